"""Starting, stopping and surviving."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from harness import BIN, Galaxy, alive, until


def test_twenty_first_commands_start_one_instance(galaxy):
    clients = [subprocess.Popen([BIN / "galaxy", "submit", "--", "true"], env=galaxy.env, cwd=galaxy.work, stdout=subprocess.PIPE)
               for _ in range(20)]
    assert sorted(int(client.communicate(timeout=100)[0]) for client in clients) == list(range(1, 21))
    galaxy.run("wait")
    assert (galaxy.home / "state/quasar.log").read_text().count("is ready") == 1


def test_a_very_long_home_works(tmp_path):
    galaxy = Galaxy(tmp_path, tmp_path / ("h" * 200) / ("o m" * 70))
    try:
        assert galaxy.run("submit", "--follow", "--", "echo", "deep").stdout == "deep\n"
    finally:
        galaxy.close()


def test_without_galaxy_home_the_instance_is_in_the_xdg_folders(galaxy, tmp_path):
    if Path("/run/galaxy").exists():
        pytest.skip("this machine has a system instance")
    del galaxy.env["GALAXY_HOME"]
    galaxy.home = tmp_path / ".local/share/galaxy"
    (tmp_path / ".config/galaxy").mkdir(parents=True)
    (tmp_path / ".config/galaxy/galaxy.yaml").write_text("commands: {priority: 7}\n")
    nested = galaxy.run("submit", "--follow", "--", "galaxy", "submit", "--json", "--", "true").stdout
    assert json.loads(nested)["priority"] == 7 and galaxy.json("status")["home"] == str(galaxy.home)


def test_the_daemons_hold_no_descriptor_of_the_first_command(galaxy):
    reader, writer = os.pipe()
    galaxy.run("start", pass_fds=[writer])
    os.close(writer)
    os.set_blocking(reader, False)
    assert os.read(reader, 1) == b""
    os.close(reader)


def test_a_faulty_configuration_is_named_with_its_line(galaxy):
    galaxy.configure("streams: 2\nstreems: 3\n")
    errors = galaxy.run("submit", "--", "true", status=3).stderr
    assert errors.startswith("?") and "galaxy.yaml:2" in errors


def test_reload_takes_a_sound_configuration_only(galaxy):
    galaxy.configure("streams: 0\n")
    request = galaxy.submit("--", "true")
    galaxy.configure("streams: lots\n")
    assert "galaxy.yaml:1" in galaxy.run("reload", status=1).stderr
    galaxy.configure("streams: 1\n")
    galaxy.run("reload")
    assert galaxy.finish(request)["state"] == "succeeded"


def test_stop_says_what_runs_and_start_collects_it(galaxy):
    request = galaxy.submit("--name", "slow", "--", "sh", "-c", "until [ -e go ]; do sleep 0.02; done; echo >>runs; exit 4")
    runner, quasar = galaxy.runner(request), galaxy.pid("quasar")
    assert f"Request {request} (slow) is still running" in galaxy.run("stop").stdout
    assert not alive(quasar) and "not running" in galaxy.run("status", status=3).stderr
    galaxy.write("go", "")
    until(lambda: not alive(runner))
    assert galaxy.finish(request)["exit_code"] == 4 and len(galaxy.lines("runs")) == 1


def test_a_job_has_its_submitters_surroundings(galaxy):
    odd = "a b'\"\n$x\udcff"
    galaxy.env["ODD"] = odd
    script = 'printf "%s|%s|%s|%s|%s" "$1" "$ODD" "$(umask)" "$PWD" "$GALAXY_JOB_ID"; cat; ls /proc/$$/fd >fds; test ! -t 1'
    output = galaxy.run("submit", "--follow", "--", "sh", "-c", script, "sh", odd, umask=0o027).stdout
    assert output == f"{odd}|{odd}|0027|{galaxy.work}|1"
    assert galaxy.run("submit", "--follow", "--", "ls", "/proc/self/fd").stdout.split() == ["0", "1", "2", "3"]


@pytest.mark.parametrize("text", ["#!/usr/bin/env python3\nimport sys; print(sys.argv[1])\n", "echo $1\n", "#!/bin/sh\r\necho $1\r\n"])
def test_a_script_is_copied_when_it_is_submitted(galaxy, text):
    request = galaxy.submit("--hold", galaxy.write("script", text), "argument")
    galaxy.write("script", "exit 1")
    galaxy.run("release", request)
    galaxy.run("wait", request)
    assert galaxy.log(request).endswith("the submitted version runs]\nargument\n")


def test_exit_statuses(galaxy):
    assert galaxy.json("submit", "--wait", "--", "sh", "-c", "exit 9", status=1)["exit_code"] == 9
    assert galaxy.json("submit", "--wait", "--", "nosuchprogram", status=1)["exit_code"] == 127
    assert "SIGSEGV" in galaxy.json("submit", "--wait", "--", "sh", "-c", "kill -SEGV $$", status=1)["reason"]
    galaxy.run("wait", galaxy.submit("--hold", "--", "true"), "--timeout", 0.1, status=124)
    assert "no request 99" in galaxy.run("show", 99, status=1).stderr
    assert "did you mean --priority" in galaxy.run("submit", "--priorty", 3, "--", "true", status=2).stderr
    assert "did you mean queue" in galaxy.run("qeue", status=2).stderr


@pytest.mark.parametrize("daemons", [["quasar"], ["batcon"], ["quasar", "batcon"]])
def test_killing_daemons_does_not_disturb_a_job(galaxy, daemons):
    galaxy.write("job.ctl", "@echo >>runs\n@until [ -e go ]; do sleep 0.02; done\n@exit 5\n")
    request = galaxy.submit("job.ctl")
    waiter = subprocess.Popen([BIN / "galaxy", "wait", str(request)], env=galaxy.env, stderr=subprocess.DEVNULL)
    until(lambda: galaxy.lines("runs"))
    galaxy.kill(*daemons)
    galaxy.write("go", "")
    ended = galaxy.finish(request)
    assert (ended["exit_code"], ended["attempts"], len(galaxy.lines("runs")), waiter.wait(60)) == (5, 1, 1, 1)


def test_an_adopted_job_can_be_cancelled(galaxy):
    request = galaxy.submit(*galaxy.blocker())
    galaxy.runner(request)
    os.kill(int(Path(f"/proc/{galaxy.pid('quasar')}/stat").read_text().split()[3]), signal.SIGKILL)
    galaxy.run("start")
    galaxy.run("cancel", request)
    assert galaxy.finish(request)["state"] == "cancelled"


@pytest.mark.parametrize("options, checkpoint, state, runs", [
    ([], "", "failed", ["top", "middle"]),
    (["--restart"], "", "succeeded", ["top", "middle", "top", "middle"]),
    ([], "@CHKPNT MID\n", "succeeded", ["top", "middle", "middle"])])
def test_a_job_whose_runner_is_killed_follows_the_restart_rules(galaxy, options, checkpoint, state, runs):
    galaxy.write("job.ctl", f"@echo top >>runs\n{checkpoint}MID:: @echo middle >>runs\n"
                            "@if [ -e pid ]; then flock -n lock true; else\n"
                            "@  setsid env -i /usr/bin/flock lock /bin/sh -c 'echo $$ >p; /bin/mv p pid; exec /bin/sleep 1000' & wait\n@fi\n")
    request = galaxy.submit(*options, "job.ctl")
    until((galaxy.work / "pid").exists)
    os.kill(galaxy.runner(request), signal.SIGKILL)
    assert (galaxy.finish(request)["state"], galaxy.lines("runs")) == (state, runs)
    assert not alive(int(galaxy.lines("pid")[0])) and ("BTNJNR" in galaxy.log(request)) == (state == "failed")


def test_idle_daemons_never_wake(galaxy):
    galaxy.run("submit", "--wait", "--", "true")
    pids = [each["pid"] for each in galaxy.json("start")["daemons"].values() if each["pid"]]

    def switches():
        return [line for pid in pids for task in Path(f"/proc/{pid}/task").iterdir()
                for line in (task / "status").read_text().splitlines() if "ctxt" in line]

    def still():
        before = switches()
        subprocess.run(["sleep", "1.5"])
        return switches() == before

    until(still, "the daemons to be still")
