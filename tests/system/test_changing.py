"""Grids; pausing, signalling, modifying and rerunning jobs; cleaning up."""

import time
from pathlib import Path

import pytest
from harness import needs_root, until

TRAPPING = "trap 'echo caught >>signals' USR1; echo $$ >pid; until [ -e go ]; do sleep 0.02; done"


def ids(requests):
    return [each["id"] for each in requests]


def started(galaxy, *words):
    """A running job that has set its trap, and its process."""
    job = galaxy.submit(*words)
    return job, until(lambda: galaxy.lines("pid"))[0]


def is_frozen(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "T"


def test_a_grid_runs_every_combination_and_keeps_it_through_a_rerun(galaxy):
    members = galaxy.json("submit", "--wait", "--grid", "A=1,x y", "B=2,3", "-c", 'echo "$A $B"; [ $B = 2 ]', status=1)
    assert [galaxy.log(each) for each in ids(members)] == ["1 2\n", "1 3\n", "x y 2\n", "x y 3\n"]
    assert "index 2, A=1 B=3 <==" in galaxy.log(members[0]["array"])
    galaxy.kill("quasar")
    again = galaxy.json("rerun", "--wait", "--failed", members[0]["array"], "--env", "C=4", "--", "sh", "-c", 'echo "$A $B $C"')
    assert [galaxy.log(each).splitlines()[-1] for each in ids(again)] == ["1 3 4", "x y 3 4"]
    assert again[0]["variables"] == {"A": "1", "B": "3", "C": "4"} and galaxy.show(members[0]["id"])["form"] == "shell_line"
    assert [run["exit_code"] for run in galaxy.show(again[0]["id"])["runs"]] == [1, 0]
    assert "-c" in galaxy.run("submit", "--hold", "--grid", "A=1", "--", "echo", "$A").stderr


def test_a_sweep_that_was_stopped_is_taken_up_again(galaxy):
    galaxy.run("submit", "--wait", "--name", "sweep", "--array", "1-4", "--limit", 1, "--stop-after", 1,
               "-c", "[ $GALAXY_ARRAY_INDEX = 1 ]", status=1)
    assert "before the --" in galaxy.run("rerun", "--failed", "--", "./mended", status=1).stderr
    assert "2 cancelled members too; --cancelled" in galaxy.run("rerun", "--wait", "--failed", "sweep", status=1).stderr
    again = galaxy.json("rerun", "--wait", "--failed", "--cancelled", "--name", "sweep", "--limit", 3, "--", "true")
    assert [(each["array_index"], each["array_limit"]) for each in again] == [(2, 3), (3, 3), (4, 3)]
    galaxy.run("wait", "sweep")


def test_a_new_command_replaces_no_other_by_accident(galaxy):
    lines = galaxy.json("submit", "--wait", "--from", galaxy.write("list", "false\nexit 2\n"), status=1)
    script = galaxy.finish(galaxy.submit(galaxy.write("job.sh", "exit $1\n"), 3))["id"]
    for words in (["--failed"], ["--failed", "list"]):
        assert "different commands" in galaxy.run("rerun", *words, "-c", "true", status=1).stderr
    assert "job.sh -x" in galaxy.run("rerun", script, "--", "-x", status=2).stderr and galaxy.json("queue") == []
    assert "the log is empty" in galaxy.run("log", script).stderr
    galaxy.run("rerun", "--wait", script, "--", "job.sh", 0)
    galaxy.run("rerun", "--wait", *ids(lines), "-c", "true")
    assert "taken as ids" in galaxy.run("rerun", script, "--", lines[0]["id"]).stderr


def test_a_rerun_names_what_failed_for_it_and_is_left(galaxy):
    first = galaxy.finish(galaxy.submit("false"))["id"]
    second = galaxy.submit("--needs", first, "true")
    assert "failed again at once" in galaxy.run("rerun", second).stderr
    assert f"request {second} needs" in galaxy.run("rerun", "--wait", first, "--", "true").stderr
    assert galaxy.run("rerun", "--wait", first, second).stderr == ""


def test_a_pause_outlasts_a_restart_and_stops_the_clock(galaxy):
    job, pid = started(galaxy, "--wall", 1000, "-c", TRAPPING)
    assert galaxy.json("pause", job)[0]["paused"]
    until(lambda: is_frozen(pid))
    used = float(Path("/proc/uptime").read_text().split()[0]) - int(Path(f"/proc/{pid}/stat").read_text().split()[21]) / 100
    galaxy.run("modify", job, "--wall", used + 3)
    galaxy.kill("quasar", "batcon")
    galaxy.write("go", "")
    time.sleep(3.5)  # The limit has to pass.
    assert is_frozen(pid) and "paused" in galaxy.show(job)["reason"]
    assert galaxy.show(job)["runs"][0]["finished"] is None
    galaxy.run("resume", job)
    galaxy.run("wait", job)
    assert "has succeeded" in galaxy.run("pause", job, status=1).stderr


@pytest.mark.parametrize("form", ["plain", "control"])
def test_a_signal_reaches_the_jobs_programs_once(galaxy, form):
    galaxy.write("trap.sh", TRAPPING)
    job, _ = started(galaxy, "trap.sh" if form == "plain" else galaxy.write("job.ctl", "@bash trap.sh\n"))
    assert "not paused" in galaxy.run("resume", job, status=1).stderr
    galaxy.run("signal", "usr1", job)
    until(lambda: galaxy.lines("signals"))
    galaxy.kill("quasar", "batcon")
    galaxy.run("signal", "-KILL", job)
    assert galaxy.finish(job)["state"] == "failed" and galaxy.lines("signals") == ["caught"]


def test_a_running_jobs_limits_go_down_and_up(galaxy):
    galaxy.configure("streams: 2\n")
    kept = galaxy.submit("--wall", 4, *galaxy.blocker())
    galaxy.runner(kept)
    galaxy.run("modify", kept, "--wall", "1h")
    ended = galaxy.submit(*galaxy.blocker())
    galaxy.runner(ended)
    assert "only its --time and --wall" in galaxy.run("modify", ended, "--", "true", status=1).stderr
    galaxy.run("modify", ended, "--wall", 4.5)
    assert "WALL-CLOCK" in galaxy.finish(ended)["reason"]
    galaxy.write("go", "")
    assert galaxy.json("wait", kept)[0]["wall_limit"] == 3600


def test_a_grace_is_given_in_full_unless_the_job_is_killed(galaxy):
    line = "trap 'sleep 5; echo saved >>signals; sleep 100' TERM; echo $$ >pid; while :; do sleep 0.02; done"
    job, _ = started(galaxy, "--grace", "10m", "-c", line)
    galaxy.run("modify", job, "--wall", 0.001)
    until(lambda: galaxy.lines("signals"))
    galaxy.run("signal", "KILL", job)
    assert "WALL-CLOCK" in galaxy.finish(job)["reason"]


def test_modify_changes_the_command_variables_and_directory(galaxy):
    galaxy.write("there/file", "")
    job = galaxy.submit("--hold", "--env", "GONE=1", "--env", "KEPT=2", galaxy.write("job.sh", "exit 1\n"))
    galaxy.run("modify", job, "--directory", "there", "--env", "API_TOKEN=hush", "--unset", "GONE")
    assert "cannot run in" in galaxy.run("modify", job, "--directory", "nowhere", status=1).stderr
    assert "cannot write the log" in galaxy.run("modify", job, "--log", "no/log", status=1).stderr
    galaxy.run("modify", job, "--", "sh", "-c", "echo $(ls) $API_TOKEN $KEPT ${GONE-none}")
    assert "hush" not in galaxy.run("show", job).stdout + galaxy.run("queue").stdout
    galaxy.kill("quasar")
    galaxy.run("release", job)
    assert galaxy.run("log", "--follow", job).stdout == "file hush 2 none\n"


@pytest.mark.parametrize("words", [[], ["--array", "1-2"]], ids=["job", "array"])
def test_a_prerequisite_is_dropped_for_good(galaxy, words):
    first, second = (galaxy.submit("--hold", "--", "false") for _ in range(2))
    job = int(galaxy.run("submit", "--needs", first, "--follows", second, *words, "--", "true").stdout)
    assert "no prerequisite" in galaxy.run("modify", job, "--drop", 99, status=1).stderr
    galaxy.run("modify", job, "--drop", second)
    galaxy.kill("quasar")
    assert galaxy.show(job)["follows"] == [] and galaxy.show(job)["state"] == "waiting"
    galaxy.run("release", first)
    galaxy.run("wait", job, status=1)
    galaxy.run("rerun", "--wait", job, "--drop", first)
    galaxy.run("rerun", job, "--needs", second)
    galaxy.run("modify", job, "--drop", second)
    galaxy.run("wait", job)


def test_a_rerun_that_fails_at_once_leaves_nothing_waiting_for_it(galaxy):
    good, bad = (galaxy.finish(galaxy.submit(program))["id"] for program in ("true", "false"))
    follower, needer = (galaxy.submit("--hold", option, good, "true") for option in ("--follows", "--needs"))
    assert galaxy.json("rerun", good, "--needs", bad)[0]["state"] == galaxy.show(needer)["state"] == "failed"
    galaxy.run("release", follower)
    galaxy.run("wait", "--timeout", 60, follower)


def test_an_arrays_limit_counts_the_members_that_already_run(galaxy):
    def counts():
        return galaxy.show(array)["counts"]

    galaxy.configure("streams: 4\n")
    array = int(galaxy.run("submit", "--hold", "--array", "1-5", *galaxy.blocker()).stdout)
    galaxy.run("release", array + 1, array + 2)
    galaxy.run("modify", array, "--limit", 2)
    galaxy.run("release", array)
    assert counts() == {"running": 2, "waiting": 3}
    galaxy.run("modify", array, "--limit", 3)
    assert counts() == {"running": 3, "waiting": 2}
    assert "whole array" in galaxy.run("modify", array + 5, "--limit", 1, status=1).stderr


def test_the_exit_code_is_the_jobs_own(galaxy):
    for option in ("--wait", "--follow"):
        galaxy.run("submit", option, "--exit-code", "-c", "exit 7", status=7)
    galaxy.run("wait", "--exit-code", 1, status=7)
    galaxy.run("rerun", "--wait", "--exit-code", 1, "-c", "kill $$", status=143)
    galaxy.run("cancel", galaxy.submit("--hold", "--", "true"))
    galaxy.run("wait", "--exit-code", 3, status=1)


def test_clean_removes_only_what_is_chosen_and_keeps_the_verdicts(galaxy):
    good, named, bad = (galaxy.finish(galaxy.submit(*words)) for words in (["true"], ["--log", "kept", "echo"], ["false"]))
    held = galaxy.submit("--hold", "true")
    assert galaxy.json("clean", "--older", "1h") == []
    assert ids(galaxy.json("clean", "--succeeded")) == ids([good, named])
    assert [Path(each["log"]).exists() for each in (good, named, bad)] == [False, True, True]
    assert "it is held" in galaxy.run("clean", bad["id"], held, status=1).stderr
    galaxy.kill("quasar")
    assert ids(galaxy.json("queue", "--all")) == [held] and galaxy.submit("true") == held + 1
    galaxy.run("wait", good["id"])
    galaxy.run("wait", bad["id"], status=1)


def test_a_bare_wait_forgets_failures_that_were_cleaned_or_reported_by_a_rerun(galaxy):
    galaxy.reach(galaxy.submit("false"), "failed")
    galaxy.run("clean")
    galaxy.run("wait")
    galaxy.run("submit", "--wait", "--array", "1-3", "-c", "[ $GALAXY_ARRAY_INDEX = 1 ]", status=1)
    galaxy.run("rerun", "--wait", "--failed", status=1)
    galaxy.run("wait")


def test_clean_takes_a_large_array_in_steps(galaxy):
    array = int(galaxy.run("submit", "--hold", "--array", "1-5001", "true").stdout)
    galaxy.run("cancel", array)
    assert galaxy.run("clean", array).stdout == "[5001 requests removed]\n" and galaxy.json("queue", "--all") == []


@needs_root
def test_the_rights_of_strangers_and_operators(site):
    site.start("streams: 1\n")
    owner, stranger, operator = site.first, site.second, site.operator
    done = owner.json("submit", "--wait", "--", "./secret", status=1)["id"]
    operator.opr("SET BATCH-STREAM 0 TIME-LIMITS 0:10")
    job, _ = started(owner, "--wall", "5m", "-c", TRAPPING)
    held = owner.submit("--hold", "--needs", job, "--stderr", "secret", "true")
    for words in (["pause", job], ["signal", "TERM", job], ["modify", job, "--wall", 1], ["clean", done], ["clean", "--user", owner.name]):
        assert "belongs to" in stranger.run(*words, status=1).stderr
    assert stranger.json("clean") == [] and "secret" not in stranger.run("show", "--json", held).stdout
    assert stranger.show(done)["runs"][0]["reason"] == ""
    for words in (["signal", "TERM", job], ["modify", held, "-c", "id"], ["modify", held, "--env", "A=1"],
                  ["modify", held, "--directory", "/"], ["modify", held, "--drop", job], ["modify", held, "--stderr", "/dev/null"]):
        assert "only its owner" in operator.run(*words, status=1).stderr
    assert "10 minutes at most" in owner.run("modify", job, "--wall", "1h", status=1).stderr
    owner.run("pause", job)
    operator.run("pause", job)
    assert "only an operator" in owner.run("resume", job, status=1).stderr
    operator.run("resume", job)
