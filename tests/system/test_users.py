"""Nobody acts with another user's rights, reads their data or changes their requests."""

import json
import os
import pwd
import re
import signal
import sys
from pathlib import Path

import pytest
from harness import needs_root, until

pytestmark = needs_root

CALL = """import json, sys, msgpack, zmq
dealer = zmq.Context().socket(zmq.DEALER)
dealer.connect("ipc://" + sys.argv[1] + "/state/quasar.socket")
dealer.send(msgpack.packb({"version": 1, "op": sys.argv[2], "token": "", "body": json.loads(sys.argv[3])}))
print(json.dumps(msgpack.unpackb(dealer.recv())))
"""


def call(user, op, body):
    return json.loads(user.command(sys.executable, "-c", CALL, user.home, op, json.dumps(body)).stdout)


def test_a_job_has_its_owners_rights_and_nothing_of_a_daemons(site):
    site.start()
    user = site.operator
    status = user.run("submit", "--follow", "--", "cat", "/proc/self/status").stdout
    fields = {name: value.split() for name, value in re.findall(r"^(\w+):(.*)$", status, re.M)}
    assert fields["Uid"] == [str(user.uid)] * 4 and fields["Gid"] == [str(user.gid)] * 4
    assert set(map(int, fields["Groups"])) == set(os.getgrouplist(user.name, user.gid)) and len(fields["Groups"]) == 2
    assert int(fields["CapEff"][0], 16) == int(fields["CapPrm"][0], 16) == int(fields["SigBlk"][0], 16) == 0
    assert user.run("submit", "--follow", "--", "ls", "/proc/self/fd").stdout.split() == ["0", "1", "2", "3"]
    request = user.submit(*user.blocker(), env={**user.env, "SECRET": "1"})
    assert Path(f"/proc/{user.runner(request)}/environ").read_bytes() == b""
    for daemon in ("quasar", "batcon", "lptspl"):
        assert f"Uid:\t{pwd.getpwnam(site.service).pw_uid}\t" in Path(f"/proc/{user.pid(daemon)}/status").read_text()


def test_only_its_owner_types_at_a_job_or_sees_what_it_awaits(site):
    site.start()
    owner = site.first
    request = owner.submit(owner.write("job.ctl", '@head -1\n@AWAIT "hunter2"\n'))
    until(lambda: "hunter2" in owner.show(request)["reason"])
    assert "hunter2" not in site.second.run("queue", "--json").stdout
    for other in (site.second, site.operator):
        assert "belongs to" in other.run("send", request, "hunter2", status=1).stderr
    owner.run("send", request, "hunter2")
    owner.run("wait", request)


def test_users_see_the_queue_but_not_each_others_data(site):
    site.start()
    owner, other = site.first, site.second
    owner.write("job.ctl", "@echo hunter2\n@PLEASE hunter2\n")
    asking, plain = owner.submit("job.ctl"), owner.submit("--no-unique", "--directory", "..", "--", "echo", "hunter2")
    owner.run("wait", plain)
    question = site.operator.question()
    seen = other.run("queue", "--all", "--json").stdout
    assert [each["owner"] for each in json.loads(seen)] == [owner.name] * 2
    assert "hunter2" not in seen and str(owner.work) not in seen and other.json("opr", "SHOW MESSAGES") == []
    assert "belongs to" in other.run("log", plain, status=1).stderr and "belongs to" in call(other, "fetch", {"id": asking})["error"]
    for reader in (other, site.operator):
        reader.command("cat", owner.show(plain)["log"], status=1)
        reader.command("cat", other.home / "state/queue/galaxy.db", status=1)
        assert reader.command("grep", "-rls", "hunter2", other.home, status=None).stdout == ""
    assert "only an operator" in other.run("opr", f"RESPOND {question['id']} no", status=1).stderr
    site.operator.opr(f"RESPOND {question['id']} yes")
    owner.run("wait", asking)
    assert other.json("usage") == [] and site.operator.json("usage")[0]["user"] == owner.name


def test_only_owners_and_operators_change_requests(site):
    site.start()
    owner, other, operator = site.first, site.second, site.operator
    done = owner.run("submit", "--json", "--depend", 1, "--priority", 50, "--", "true")
    request = json.loads(done.stdout)["id"]
    assert owner.show(request)["priority"] == 20 and "lowered to 20" in done.stderr
    for words in (["cancel"], ["hold"], ["modify", "--depend", 0]):
        assert "belongs to" in other.run(words[0], request, *words[1:], status=1).stderr
    assert other.json("cancel", "--all") == []
    other.run("opr", "SHUTDOWN BATCH-STREAM 0", status=1)
    other.run("stop", status=1)
    assert "only its owner" in operator.run("modify", request, "--log", owner.work / ".profile", status=1).stderr
    assert operator.json("modify", request, "--priority", 50)[0]["priority"] == 50
    assert operator.json("cancel", request)[0]["state"] == "cancelled"
    operator.run("rerun", request, status=1)


def test_only_daemons_send_the_daemons_messages(site):
    site.start()
    request = site.first.submit(*site.first.blocker())
    report = {"id": request, "attempt": 1, "events": [{"kind": "outcome", "outcome": {"ending": "succeeded"}}]}
    for op, body in (("hello", {"daemon": "batcon"}), ("report", report)):
        assert "only a daemon" in call(site.operator, op, body)["error"]
    assert site.first.show(request)["state"] == "running"


def test_a_link_leads_nowhere_that_the_owner_could_not_go(site):
    site.start()
    user, secret = site.first, site.second.write("secret", "intact")
    request = user.submit("--hold", user.write("job.ctl", "@true\n"))
    (user.work / "job.log").symlink_to(secret)
    user.run("release", request)
    assert "Permission denied" in user.finish(request)["reason"] and secret.read_text() == "intact"


def test_limits_hold_for_each_user(site):
    site.start("streams: 3\nlimits: {waiting: 3, running: 1, spool: 100K}\n")
    user = site.first
    assert "spool space" in user.run("submit", user.write("big.sh", "#" * 200_000), status=1).stderr
    ids = [user.submit(*user.blocker()) for _ in range(3)]
    assert "3 unfinished requests" in user.run("submit", "--", "true", status=1).stderr
    assert "limit of 1 running job" in user.show(ids[1])["reason"]
    site.second.run("submit", "--wait", "--", "true")


def test_one_users_flood_does_not_shut_out_another(site):
    site.start("streams: 1\n")
    site.root.opr("SHUTDOWN BATCH-STREAM 0")
    site.first.run("submit", "--array", "1-10000", "--", "sh", "-c", "[ $GALAXY_ARRAY_INDEX = 1 ] || sleep 1000")
    request = site.second.submit("--", "true")
    site.root.opr("START BATCH-STREAM 0")
    site.second.run("wait", request)


def test_recovery_and_notices_work_with_the_owners_rights(site):
    site.start("notify: id -un >noticed\n")
    user = site.first
    request = user.submit("--restart", "--notify", *user.blocker())
    runner = user.runner(request)
    user.kill("batcon", "quasar")
    os.kill(runner, signal.SIGKILL)
    until(lambda: user.show(request)["attempts"] == 2)
    user.write("go", "")
    user.run("wait", request)
    until(lambda: user.lines("noticed") == [user.name])


def test_a_job_whose_owner_may_make_a_cgroup_but_not_enter_it_is_measured(site):
    mounts = [line.split() for line in Path("/proc/mounts").read_text().splitlines()]
    root = next((place for _, place, kind, *_ in mounts if kind == "cgroup2"), None)
    if root is None or not os.access(root, os.W_OK):
        pytest.skip("no cgroup of version 2 can be made here")
    parent = Path(root, f"galaxy-test-{site.first.name}")
    parent.mkdir()
    try:
        os.chown(parent, site.first.uid, -1)
        site.start(f"cgroup: {parent}\n")
        assert "may not move a process" in site.first.json("submit", "--wait", "--memory", "100M", "--", "true")["reason"]
    finally:
        until(lambda: not any(path.is_dir() for path in parent.iterdir()))
        parent.rmdir()


def test_a_personal_instance_serves_nobody_else(site):
    site.first.home = site.folder / "personal"
    site.first.home.mkdir()
    os.chown(site.first.home, site.first.uid, site.first.gid)
    for user in (site.first, site.second, site.root):
        user.env["GALAXY_HOME"] = str(site.first.home)
    try:
        site.first.run("submit", "--wait", "--", "true")
        site.second.run("submit", "--", "true", status=3)
        assert "serves no other user" in site.root.run("submit", "--", "true", status=1).stderr
    finally:
        site.first.close()
