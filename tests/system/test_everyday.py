"""Arrays, pipelines, retries, recurrence, resources, memory, keys, notices and the views."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from harness import BIN, PYTHON, Terminal, needs_root, until
from prometheus_client.parser import text_string_to_metric_families

HOG = "import os, time\nfor _ in range(2): os.fork()\nkept = bytearray(b'x') * (40 << 20)\ntime.sleep(100)\n"


def array(galaxy, *words):
    return int(galaxy.run("submit", *words).stdout)


def test_an_array_keeps_its_limit_and_is_awaited_as_one(galaxy):
    galaxy.configure("streams: 4\n")
    whole = array(galaxy, "--array", "1-9:2,20%1", "--", "flock", "-n", "lock", "sh", "-c", "echo $GALAXY_ARRAY_INDEX >>order; sleep 0.05")
    assert len(galaxy.json("wait", whole)) == 6 and galaxy.lines("order") == ["1", "3", "5", "7", "9", "20"]
    assert galaxy.show(whole)["counts"] == {"succeeded": 6}


def test_a_large_array_is_one_line_and_is_cancelled_as_one(galaxy):
    whole = array(galaxy, "--array", "1-10000", *galaxy.blocker())
    galaxy.kill("quasar", "batcon")
    assert galaxy.run("queue").stdout.count("sh[]") == 1
    galaxy.run("cancel", whole)
    assert galaxy.show(whole)["counts"] == {"cancelled": 10000}


def test_each_control_file_of_an_array_has_its_own_log(galaxy):
    members = galaxy.json("submit", "--wait", "--array", "1-2", galaxy.write("job.ctl", "@echo index $GALAXY_ARRAY_INDEX\n"))
    assert [Path(each["log"]).name for each in members] == ["job.1.log", "job.2.log"] and "index 2" in galaxy.log(members[1]["id"])


def test_a_list_as_windows_saves_it(galaxy):
    galaxy.write("list", "touch a\r\n\r\n# note\r\necho $((6 * 7)) >b  \r\nexit 3\r\n".encode("utf-16"))
    assert [each["exit_code"] for each in galaxy.json("submit", "--wait", "--from", "list", status=1)] == [0, 0, 3]
    assert (galaxy.work / "a").exists() and galaxy.lines("b") == ["42"]


def test_a_failure_runs_down_a_pipeline_and_rerun_mends_it(galaxy):
    first = galaxy.submit("--hold", "--", "test", "-e", "fixed")
    second = galaxy.submit("--needs", first, "--", "true")
    third = galaxy.submit("--needs", first, second, "--", "true")
    tidy = galaxy.submit("--follows", third, "--", "true")
    assert "cycle" in galaxy.run("modify", first, "--needs", tidy, status=1).stderr
    galaxy.kill("quasar")
    galaxy.run("release", first)
    assert galaxy.finish(tidy)["state"] == "succeeded"
    late = galaxy.submit("--needs", first, "--", "true")
    assert all(f"request {first}, which failed" in galaxy.show(each)["reason"] for each in (second, third, late))
    galaxy.write("fixed", "")
    assert [each["id"] for each in galaxy.json("rerun", "--failed", "--wait")] == [first, second, third, late]


def test_two_thousand_prerequisites(galaxy):
    members = galaxy.json("submit", "--hold", "--array", "1-2000", "--", "true")
    by_member = galaxy.submit("--needs", *[each["id"] for each in members], "--", "true")
    by_array = galaxy.submit("--needs", members[0]["array"], "--", "true")
    galaxy.run("release", *[each["id"] for each in members[1:]])
    galaxy.run("wait", *[each["id"] for each in members[1:]])
    assert galaxy.show(by_member)["state"] == galaxy.show(by_array)["state"] == "waiting"
    galaxy.run("release", members[0]["id"])
    galaxy.run("wait", by_member, by_array)


def test_retries_back_off_and_are_logged(galaxy):
    request = galaxy.json("submit", "--wait", "--retries", 5, "--retry-delay", 0.2, "--", "sh", "-c", "date +%s.%N >>times; [ $GALAXY_ATTEMPT = 3 ]")
    times = [float(line) for line in galaxy.lines("times")]
    assert request["attempts"] == 3 and times[1] - times[0] >= 0.2 and times[2] - times[1] >= 0.4
    assert "attempt 3" in galaxy.log(request["id"])
    request = galaxy.json("submit", "--wait", "--retries", 1, "--retry-delay", 0, galaxy.write("job.ctl", "@false\n"), status=1)
    assert galaxy.log(request["id"]).count("BAJOB") == 2


def test_recurring_runs_do_not_overlap(galaxy):
    request = galaxy.submit("--every", 1, "--", "sh", "-c", "flock -n lock sleep 1.2; echo $? >>runs")
    until(lambda: galaxy.lines("runs"))
    galaxy.kill("quasar")
    until(lambda: len(galaxy.lines("runs")) >= 3)
    galaxy.run("cancel", request)
    assert set(galaxy.lines("runs")) == {"0"} and len(galaxy.json("queue", "--all")) == 1
    nightly = galaxy.json("submit", "--cron", "30 2 * * *", "--", "true", env={**galaxy.env, "TZ": "Asia/Tokyo"})
    assert nightly["next_run"].endswith("T02:30:00+09:00") and "next run at" in nightly["reason"]
    assert "not a file" in galaxy.run("submit", "--cron", "@daily", "--", "true", env={**galaxy.env, "TZ": ":/tmp/x"}, status=1).stderr
    galaxy.run("wait")


def test_devices_are_shared_out_and_named(galaxy):
    galaxy.configure("streams: 8\nresources:\n  gpu: {devices: [3, 5], shares: 2}\n")
    job = ["--gpus", 1, "--", "sh", "-c", "echo $CUDA_VISIBLE_DEVICES >>given; until [ -e go ]; do sleep 0.02; done"]
    ids = [galaxy.submit(*job) for _ in range(3)]
    galaxy.kill("quasar")
    ids += [galaxy.submit(*job) for _ in range(2)]
    until(lambda: len(galaxy.lines("given")) == 4)
    assert sorted(galaxy.lines("given")) == ["3", "3", "5", "5"] and "resource gpu" in galaxy.show(ids[-1])["reason"]
    assert "only 4" in galaxy.run("submit", "--gpus", 5, "--", "true", status=1).stderr


def test_a_large_job_does_not_starve(galaxy):
    galaxy.configure("streams: 2\n")
    galaxy.submit(*galaxy.blocker())
    galaxy.submit("--cores", 2, "--", "sh", "-c", "sleep 0.1; echo large >>order")
    small = galaxy.submit("--", "sh", "-c", "echo small >>order")
    assert "needs more room" in galaxy.show(small)["reason"]
    galaxy.write("go", "")
    galaxy.run("wait")
    assert galaxy.lines("order") == ["large", "small"]


@pytest.mark.parametrize("form", ["plain", "control"])
def test_the_memory_limit_is_on_the_whole_tree(galaxy, form):
    galaxy.write("hog.py", HOG)
    job = ["--", sys.executable, "hog.py"] if form == "plain" else [galaxy.write("job.ctl", f"@{PYTHON} hog.py\n")]
    assert "MEMORY LIMIT EXCEEDED" in galaxy.json("submit", "--wait", "--memory", "100M", *job, status=1)["reason"]


@needs_root
def test_a_delegated_cgroup_enforces_the_memory_limit(galaxy):
    own = {line.split(":")[1]: line.split(":", 2)[2] for line in Path("/proc/self/cgroup").read_text().splitlines()}
    parent = Path("/sys/fs/cgroup/memory" + own["memory"] if "memory" in own else "/sys/fs/cgroup") / f"galaxy-test-{os.getpid()}"
    try:
        parent.mkdir()
        if "memory" not in own:
            (parent / "cgroup.subtree_control").write_text("+memory")
    except OSError as error:
        pytest.skip(f"no memory cgroup can be made here: {error}")
    galaxy.configure(f"cgroup: {parent}\n")
    galaxy.write("hog.py", "print(open('/proc/self/cgroup').read(), flush=True)\n" + HOG)
    request = galaxy.json("submit", "--wait", "--memory", "100M", "--", sys.executable, "hog.py", status=1)
    parent.rmdir()
    assert "MEMORY LIMIT EXCEEDED" in request["reason"] and parent.name in galaxy.log(request["id"])


def test_a_cgroup_that_cannot_be_used_leaves_the_limit_to_measuring(galaxy):
    galaxy.configure(f"cgroup: {galaxy.work}/absent\n")
    assert "no group can be made" in galaxy.json("submit", "--wait", "--memory", "100M", "--", "true")["reason"]
    request = galaxy.json("submit", "--wait", "--memory", "100M", "--", sys.executable, "-c", HOG, status=1)
    assert "MEMORY LIMIT EXCEEDED" in request["reason"]


def test_a_key_makes_one_request_from_ten_clients(galaxy):
    words = [BIN / "galaxy", "submit", "--key", "nightly", "--hold", "--", "true"]
    clients = [subprocess.Popen(words, env=galaxy.env, cwd=galaxy.work, stdout=subprocess.PIPE) for _ in range(10)]
    assert {int(client.communicate(timeout=100)[0]) for client in clients} == {1}
    galaxy.run("cancel", 1)
    assert galaxy.submit(*words[2:]) == 2


def test_a_notice_has_the_outcome_and_delays_nothing(galaxy):
    hook = 'echo "$GALAXY_JOB_NAME $GALAXY_STATE $GALAXY_EXIT_CODE" >>notices; until [ -e go ]; do sleep 0.1; done'
    galaxy.configure(f"streams: 1\nnotify: {json.dumps(hook)}\n")
    try:
        galaxy.submit("--notify", "--name", "$(bad)", "--", "false")
        galaxy.run("submit", "--wait", "--notify", "--", "true")
        until(lambda: sorted(galaxy.lines("notices")) == ["$(bad) failed 1", "true succeeded 0"])
    finally:
        galaxy.write("go", "")


def test_wait_and_top_are_live_on_a_terminal(galaxy):
    galaxy.configure("streams: 1\n")
    array(galaxy, "--name", "sweep", "--array", "1-3", *galaxy.blocker())
    with Terminal(galaxy, "wait") as wait, Terminal(galaxy, "top", "--interval", 0.1) as top:
        wait.expect("0 of 3 finished")
        assert "BATCH-STREAM 0  Active" in top.expect("sweep[]")
        galaxy.write("go", "")
        top.expect("nothing queued")
        top.type("q")
        assert (wait.process.wait(60), top.process.wait(60)) == (0, 0)


def test_usage_and_metrics(galaxy):
    spin = "import time\nkept = bytearray(b'x') * (50 << 20)\nwhile time.process_time() < 0.3: pass"
    galaxy.run("submit", "--wait", "--account", 'a"\\b', "--", sys.executable, "-c", spin)
    galaxy.submit("--hold", "--", "true")
    [row] = galaxy.json("usage")
    assert row["account"] == 'a"\\b' and 0.29 <= row["cpu_seconds"] <= row["elapsed_seconds"] + 0.01 and row["peak_memory"] > 50 << 20
    samples = [(each.name, each.labels, each.value) for family in text_string_to_metric_families(galaxy.run("metrics").stdout)
               for each in family.samples]
    assert ("galaxy_requests", {"kind": "batch", "state": "held"}, 1) in samples
    assert ("galaxy_runs_total", {"user": row["user"], "account": 'a"\\b'}, 1) in samples
