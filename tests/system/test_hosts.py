"""An instance whose folder several hosts see.

A host here has its own name, boot id and processes. Each mounts the folder through FUSE, which like an NFS mount
with `nolock` shares neither locks nor sockets nor events. Hosts that use one mount share its locks, and Linux gives
the holder as 0, as NFS 4 does.
"""

import json
import os
import sqlite3
import subprocess
import uuid
from pathlib import Path

import pytest
from harness import Galaxy, needs_root, require, require_programs, until

pytestmark = needs_root


class Host(Galaxy):
    def __init__(self, folder, name, mounted):
        super().__init__(folder, folder / "mounted/home")
        (folder / f"{name}.boot").write_text(str(uuid.uuid4()))
        script = (f"hostname {name}; mount --bind {name}.boot /proc/sys/kernel/random/boot_id; "
                  + ("" if mounted else "bindfs server mounted; ") + "echo ready; while :; do sleep 1000 || :; done")
        self.process = subprocess.Popen(["unshare", "--mount", "--uts", "--pid", "--mount-proc", "--kill-child", "sh", "-ec", script],
                                        cwd=folder, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout.readline() == "ready\n"
        self.init = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().strip()

    def command(self, *words, **options):
        return super().command("nsenter", "-t", self.init, "-m", "-u", "-p", f"--wdns={self.work}", *words, **options)

    def processes(self):
        return self.command("ps", "-eo", "stat=,comm=").stdout

    def runs(self, name):
        return any(line.split()[1] == name and line[0] != "Z" for line in self.processes().splitlines())

    def crash(self):
        if self.process.poll() is None:
            os.kill(int(self.init), 9)
            self.process.communicate()


@pytest.fixture
def hosts(tmp_path):
    """Makes hosts, which with `one_mount` see the folder as it is."""
    require_programs("bindfs", "unshare", "nsenter")
    require(os.path.exists("/dev/fuse"), "FUSE")
    for name in ("server", "mounted"):
        (tmp_path / name).mkdir()
    made = []

    def make(*names, one_mount=False):
        made.extend(Host(tmp_path, name, one_mount) for name in names)
        return made[-len(names):]

    yield make
    for host in made:
        host.crash()


def test_a_host_that_sees_the_locks_starts_and_signals_nothing(hosts):
    first, second = hosts("login1", "login2", one_mount=True)
    request = first.submit(*first.blocker())
    for socket in first.home.glob("state/*.socket"):  # NFS would not connect them.
        second.command("mount", "--bind", "/dev/null", socket)
    for words in (["queue"], ["submit", "--", "true"], ["start"], ["status"], ["stop"], ["stop", "--cancel"], ["reload"]):
        assert "running on the host login1" in second.run(*words, status=3).stderr
    assert "still hold their locks" in second.run("start", "--take-over", status=1).stderr
    assert json.loads(second.run("status", "--json", status=3).stdout)["host"] == "login1" and not second.runs("galaxyd")
    first.runner(request)
    first.run("stop")
    assert f"request {request} still runs on login1" in second.run("start", "--take-over", status=1).stderr


def test_an_instance_that_was_stopped_with_no_job_running_starts_anywhere(hosts, tmp_path):
    first, second = hosts("login1", "login2")
    held, running = first.submit("--hold", "--", "hostname"), first.submit(*first.blocker())
    first.runner(running)
    first.run("stop")
    assert "belongs to the host login1" in second.run("queue", status=3).stderr
    first.write("go", "")
    first.run("wait", running)
    first.run("stop")
    second.run("release", held)
    assert second.finish(held)["state"] == "succeeded" and second.log(held) == "login2\n"
    second.run("backup", "copy.db")
    assert sorted(os.listdir(tmp_path / "server/home/state/queue")) == ["galaxy.db", "galaxy.db-journal"]


def test_one_command_takes_over_from_a_host_that_is_gone(hosts):
    first, second = hosts("login1", "login2")
    script = "hostname >>runs-$GALAXY_JOB_ID; [ $GALAXY_ATTEMPT = 2 ] || sleep 1000"
    first.run("streams", 2)
    once, again = (first.submit(*options, "--", "sh", "-c", script) for options in ([], ["--restart"]))
    until(lambda: first.lines(f"runs-{once}") and first.lines(f"runs-{again}"))
    first.crash()
    assert "galaxy start --take-over" in second.run("queue", status=3).stderr
    second.run("start", "--take-over")
    assert "its host, login1, has gone" in second.finish(once)["reason"] and second.finish(again)["state"] == "succeeded"
    assert (first.lines(f"runs-{once}"), first.lines(f"runs-{again}")) == (["login1"], ["login1", "login2"])


def test_a_host_that_only_seemed_gone_takes_no_more_requests(hosts):
    first, second = hosts("login1", "login2")
    first.run("start")
    quasar = first.json("status")["daemons"]["quasar"]["pid"]
    second.run("start", "--take-over")
    first.command("sh", "-c", f"kill -HUP {quasar} 2>&- || :")  # Anything that wakes it.
    until(lambda: not first.runs("quasar") and not first.runs("galaxyd"), "the first host's daemons to leave")
    assert "belongs to the host login2" in first.run("submit", "--", "true", status=3).stderr
    assert second.json("submit", "--wait", "--", "true")["id"] == 1


def test_a_queue_with_a_write_ahead_log_moves_to_a_shared_folder_whole(hosts, tmp_path):
    (host,) = hosts("login1")
    local = Galaxy(tmp_path, tmp_path / "server/home")
    request = local.submit("--hold", "--", "true")
    local.run("stop")
    database = local.home / "state/queue/galaxy.db"
    assert database.read_bytes()[18] == 2  # The file format's mark of that log.
    host.run("start", "--take-over")
    assert host.show(request)["state"] == "held" and database.read_bytes()[18] == 1
    assert sqlite3.connect(database).execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_deck_from_another_machine_is_read(hosts, tmp_path):
    (host,) = hosts("login1")
    host.command("sh", "-c", f"mkdir {host.home}; echo 'readers: [{{name: cr0, directory: reader, settle: 0.2}}]' >{host.home}/galaxy.yaml")
    host.run("read", "--wait", "-", input="$JOB root/ACCOUNT:1/JOBNAME:NEAR\n$TOPS20\n@true\n$EOJ\n")
    (tmp_path / "server/home/reader/far").write_text("$JOB root/ACCOUNT:1/JOBNAME:FAR\n$TOPS20\n@true\n$EOJ\n")
    until(lambda: "FAR" in host.run("queue", "--all").stdout)
