"""A limit, an option or a right holds by whichever route a request comes or is changed."""

import os
import subprocess
from datetime import datetime

import pytest
from harness import needs_root, until


def test_a_new_interval_takes_effect_at_once(galaxy):
    job = galaxy.submit("--every", "24h", "--", "sh", "-c", "echo >>runs")
    until(lambda: galaxy.show(job)["last_outcome"])
    galaxy.run("modify", job, "--every", "48h")
    request = galaxy.show(job)
    assert (datetime.fromisoformat(request["next_run"]) - datetime.fromisoformat(request["started"])).total_seconds() == 48 * 3600
    galaxy.run("modify", job, "--every", 1)
    until(lambda: len(galaxy.lines("runs")) > 2)


def test_cron_is_in_the_machines_zone_and_not_that_of_whoever_started_the_instance(galaxy):
    galaxy.run("start", env={**galaxy.env, "TZ": "XYZ-7:13"})
    assert "T12:00:00" in galaxy.json("submit", "--cron", "0 12 * * *", "--", "true")["after"]


def test_supersede_replaces_the_log_for_each_run_but_not_for_a_retry(galaxy):
    job = galaxy.submit("--log", "out", "--supersede", "--retries", 1, "--retry-delay", 0, "--", "sh", "-c", "echo try $GALAXY_ATTEMPT; false")
    galaxy.finish(job)
    galaxy.run("rerun", "--wait", job, status=1)
    assert [line for line in galaxy.lines("out") if line.startswith("try")] == ["try 3", "try 4"]
    assert "try 3" in galaxy.log(job)


def test_unique_knows_a_directory_by_any_name(galaxy):
    galaxy.configure("streams: 4\n")
    (galaxy.work / "link").symlink_to(".")
    galaxy.submit("--unique", *galaxy.blocker())
    for name in ("link", ".", "../work/"):
        assert "UNIQUE" in galaxy.json("submit", "--directory", name, "--", "true")["reason"]


def test_a_key_has_one_holder_through_rerun(galaxy):
    array = int(galaxy.run("submit", "--wait", "--key", "once", "--array", "1-2", "--", "true").stdout)
    holder = galaxy.submit("--hold", "--key", "once", "--", "true")
    assert f"request {holder} now has its key" in galaxy.run("rerun", array, status=1).stderr
    galaxy.run("cancel", holder)
    galaxy.opr("SHUTDOWN BATCH-STREAM *")
    galaxy.run("rerun", array, holder, status=1)
    assert [each["id"] for each in galaxy.json("queue")] == [array + 1, array + 2]


def test_spool_space_holds_for_arrays_and_reruns(galaxy):
    galaxy.configure("limits: {spool: 500K}\n")
    galaxy.write("large.sh", "true\n" + "#" * 300_000)
    done = [galaxy.json("submit", "--wait", "large.sh")["id"] for _ in range(2)]
    galaxy.opr("SHUTDOWN BATCH-STREAM *")
    assert "spool space" in galaxy.run("rerun", *done, status=1).stderr and galaxy.json("queue") == []
    array = int(galaxy.run("submit", "--array", "1-20", "large.sh").stdout)
    galaxy.run("cancel", *range(array + 2, array + 21))
    for words in (["submit", "large.sh"], ["rerun", done[0]]):
        assert "spool space" in galaxy.run(*words, status=1).stderr
    galaxy.run("rerun", array)


def test_a_recurring_jobs_logs_do_not_pile_up_past_the_limit(galaxy):
    galaxy.configure("limits: {waiting: 2}\n")
    galaxy.opr("SHUTDOWN PRINTER 0")
    job = galaxy.submit("--every", 1, "--output", "log", "--", "echo", "run")
    until(lambda: "kept and not printed" in galaxy.show(job)["reason"])
    assert len(galaxy.json("queue")) == 3


def test_a_job_has_a_thousand_messages_by_all_routes_together(galaxy):
    galaxy.write("job.ctl", "@PLEASE progress^[\n" * 995 + "@until [ -e go ]; do sleep 0.02; done\n"
                 "@for n in $(seq 10); do galaxy please late $n 2>&- || echo refused; done\n@PLEASE last^[\n")
    job = galaxy.submit("--output", "nolog", "job.ctl")
    until(lambda: len(galaxy.json("opr", "SHOW MESSAGES /ALL")) == 995)
    galaxy.write("go", "")
    galaxy.finish(job)
    texts = [each["text"] for each in galaxy.json("opr", "SHOW MESSAGES /ALL")]
    assert galaxy.log(job).count("USER\trefused") == 5 and "late 6" not in texts and "last" not in texts
    assert "the rest are only in its log" in texts[-1]


def test_an_array_misses_its_deadline_in_one_message(galaxy):
    galaxy.run("start")
    galaxy.run("submit", "--hold", "--array", "1-50", "--deadline", "+3", "--", "true")
    assert len(until(lambda: galaxy.json("opr", "SHOW MESSAGES /ALL"))) == 1


def test_a_refused_change_changes_nothing(galaxy):
    galaxy.configure("streams: 2\n")
    first = galaxy.submit("--hold", "--name", "first", "--", "true")
    second = galaxy.submit("--hold", "--after", "+5h", "--", "true")
    before = galaxy.json("queue")
    for words in (["modify", first, second, "--deadline", "+1h"], ["cancel", "first", "absent"], ["release", "first", 99]):
        galaxy.run(*words, status=1)
        assert galaxy.json("queue") == before
    running = galaxy.submit(*galaxy.blocker())
    galaxy.runner(running)
    assert "no request running" in galaxy.run("opr", "ABORT BATCH-STREAM 0:1", status=1).stderr
    galaxy.write("go", "")
    galaxy.run("wait", running)


@needs_root
def test_an_operator_cannot_have_anothers_job_run_again(site):
    site.start()
    owner, operator = site.first, site.operator
    daily = owner.submit("--every", "24h", "--", "true")
    until(lambda: owner.show(daily)["last_outcome"])
    for options in (["--after", "now"], ["--restart"], ["--output", "log"], ["--retries", 1]):
        assert "only its owner" in operator.run("modify", daily, *options, status=1).stderr
    operator.run("modify", daily, "--after", "+48h")
    retrying = owner.submit("--retries", 2, "--retry-delay", "1h", "--", "false")
    until(lambda: "retry 1" in owner.show(retrying)["reason"])
    for options in (["--after", "now"], ["--retry-delay", 0]):
        assert "only its owner" in operator.run("modify", retrying, *options, status=1).stderr
    failed = owner.submit("--", "false")
    owner.reach(failed, "failed")
    assert f"request {failed} (false) did not succeed" in operator.run("wait", "--user", owner.name, "--timeout", 0.1, status=124).stderr
    mine = site.second.submit("--hold", "--", "true")
    site.second.run("cancel", mine, daily, status=1)
    assert site.second.show(mine)["state"] == "held"
    for options, status in (([], 1), (["--restart"], 0)):
        job = owner.submit(*options, *owner.blocker())
        owner.runner(job)
        operator.run("opr", f"REQUEUE {owner.show(job)['station']}", status=status)
        owner.run("cancel", job)


@pytest.mark.parametrize("length", [20, 3000, 9000])
def test_an_environment_is_stored_once_and_leaves_no_trace(galaxy, length):
    def copies(token):
        found = subprocess.run(["grep", "-rao", "-D", "skip", token, galaxy.home], capture_output=True, text=True)
        return len(found.stdout.splitlines())

    def run_with(token, *options):
        galaxy.run("submit", *options, "--", "true", env={**galaxy.env, "TOKEN": token, "FILLER": "x" * length, "LAST": token})

    galaxy.configure("notify: 'true'\n")
    kept, tokens = "kept" + os.urandom(8).hex(), ["gone" + os.urandom(8).hex() for _ in range(30)]
    for token in tokens:
        run_with(token, "--notify")
        run_with(kept, "--hold")
    galaxy.run("wait", *range(1, 60, 2))
    assert copies(tokens[0]) > 0
    galaxy.configure("notify: 'true'\nkeep_finished: 1\n")
    galaxy.run("reload")
    until(lambda: copies("gone[0-9a-f]\\{16\\}") == 0 and copies(kept) == 2, "the environments to go")
