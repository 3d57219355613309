"""Every waiting request starts in the end, or says truly why it cannot."""

import pytest
from harness import needs_root, until


def test_the_only_job_is_ready_to_start(galaxy):
    galaxy.run("start")
    assert galaxy.json("submit", "--", "true")["reason"] == "ready to start"


def test_a_job_that_wants_two_resources_keeps_both_from_later_jobs(galaxy):
    galaxy.configure("streams: 4\nresources: {drive: 1, seat: 2}\n")
    galaxy.submit("--resource", "drive", *galaxy.blocker())
    both = galaxy.submit("--resource", "drive,seat", "--", "true")
    galaxy.reach(galaxy.submit("--resource", "seat", *galaxy.blocker("later")), "running")
    last = galaxy.submit("--resource", "seat", "--", "true")
    assert f"behind request {both}" in galaxy.show(last)["reason"] and "resource drive" in galaxy.show(both)["reason"]
    galaxy.write("go", "")
    galaxy.run("wait", both, last)


def test_what_can_never_fit_says_so_and_keeps_nothing(galaxy):
    galaxy.configure("streams: 3\nresources: {seat: 2}\n")
    large = [galaxy.submit("--hold", *options, "--", "true") for options in (["--resource", "seat=2"], ["--cores", 3])]
    dependant = galaxy.submit("--needs", large[0], "--", "true")
    galaxy.configure("streams: 2\nresources: {seat: 1}\n")
    galaxy.run("reload")
    until(lambda: all("can never run" in galaxy.show(each)["reason"] for each in large))
    assert f"request {large[0]} can never run" in galaxy.show(dependant)["reason"]
    galaxy.run("release", "--all")
    galaxy.run("submit", "--wait", "--resource", "seat", "--", "true")
    galaxy.run("cancel", *large)
    assert "can never run" in galaxy.run("rerun", large[0], status=1).stderr


def test_a_job_that_lacks_cores_for_a_stopped_stream_says_so(galaxy):
    galaxy.configure("streams: 2\n")
    galaxy.run("start")
    galaxy.opr("SHUTDOWN BATCH-STREAM 1")
    assert "operator to start more batch streams" in galaxy.json("submit", "--cores", 2, "--", "true")["reason"]


def test_a_cycle_is_refused_also_through_finished_requests_and_arrays(galaxy):
    first = galaxy.json("submit", "--wait", "--", "true")["id"]
    second = galaxy.json("submit", "--wait", "--needs", first, "--", "true")["id"]
    array = int(galaxy.run("submit", "--hold", "--array", "1-2", "--follows", second, "--", "true").stdout)
    galaxy.opr("SHUTDOWN BATCH-STREAM *")
    galaxy.run("rerun", first)
    for waiter, awaited in ((first, second), (first, array), (first, array + 1), (array + 1, array), (array, array + 2)):
        assert "cycle" in galaxy.run("modify", waiter, "--needs", awaited, status=1).stderr
    galaxy.run("modify", array + 1, "--needs", array + 2)


def test_waiting_for_what_recurs_is_refused_or_explained(galaxy):
    array = int(galaxy.run("submit", "--hold", "--array", "1-2", "--every", "1h", "--", "true").stdout)
    assert "never ends" in galaxy.run("submit", "--needs", array, "--", "true", status=1).stderr
    first = galaxy.submit("--hold", "--name", "nightly", "--", "true")
    second = galaxy.submit("--follows", first, "--", "true")
    galaxy.run("modify", first, "--every", "1h")
    assert "never ends" in galaxy.show(second)["reason"]
    assert "recurs" in galaxy.run("wait", "nightly", "--timeout", 0.1, status=124).stderr


@pytest.mark.parametrize("settings, outer, inner", [
    ("streams: 1", [], ""), ("streams: 2", ["--unique"], ""), ("{streams: 2, resources: {seat: 1}}", ["--resource", "seat"], "--resource seat"),
    ("streams: 2", [], "--follows $GALAXY_JOB_ID"), ("streams: 1", [], "--array 1-2")])
def test_a_job_that_keeps_its_own_child_from_running_says_so(galaxy, settings, outer, inner):
    galaxy.configure(settings)
    job = galaxy.submit(*outer, "--", "sh", "-c", f"galaxy submit --wait {inner} -- true")
    until(lambda: "deadlock" in galaxy.log(job))
    assert all("deadlock" in each["reason"] for each in galaxy.json("queue"))


def test_a_deadlock_is_seen_though_the_job_has_cleared_its_environment(galaxy):
    galaxy.configure("streams: 1\n")
    job = galaxy.submit("--", "sh", "-c", 'env -i GALAXY_HOME="$GALAXY_HOME" "$(command -v galaxy)" submit --wait -- true')
    until(lambda: "deadlock" in galaxy.show(job)["reason"])


def test_further_cores_come_only_from_streams_whose_limits_allow_the_job(galaxy):
    galaxy.configure("streams: 3\n")
    galaxy.opr("SET BATCH-STREAM 2 TIME-LIMITS 0:10")
    first = galaxy.submit(*galaxy.blocker("first"))
    large = galaxy.submit("--cores", 2, *galaxy.blocker())
    assert galaxy.show(large)["reason"].startswith("waiting")
    galaxy.run("submit", "--wait", "--time", "5m", "--", "true")
    assert "whose limits allow it" in galaxy.show(galaxy.submit("--cores", 3, "--", "true"))["reason"]
    galaxy.write("first", "")
    galaxy.reach(large, "running")
    assert [each["status"] for each in galaxy.json("opr", "SHOW STATUS BATCH-STREAM")] == ["Active", "Reserved", "Idle"]
    assert galaxy.finish(first)["state"] == "succeeded"


def test_a_directory_stays_unique_when_it_is_renamed(galaxy):
    galaxy.configure("streams: 2\n")
    (galaxy.work / "old").mkdir()
    first = galaxy.submit("--unique", "--directory", "old", *galaxy.blocker())
    galaxy.runner(first)
    (galaxy.work / "old").rename(galaxy.work / "new")
    assert "same directory" in galaxy.show(galaxy.submit("--directory", "new", "--", "true"))["reason"]


def test_a_large_job_does_not_keep_a_stream_from_a_child_that_it_must_wait_for(galaxy):
    galaxy.configure("streams: 2\n")
    parent = galaxy.submit("--", "sh", "-c", "until [ -e go ]; do sleep 0.02; done; galaxy submit --wait -- true")
    large = galaxy.submit("--cores", 2, "--", "true")
    galaxy.write("go", "")
    galaxy.run("wait", parent, large)
    assert "deadlock" not in galaxy.log(parent)


@needs_root
def test_a_flood_at_a_higher_priority_does_not_shut_another_user_out(site):
    site.start("streams: 1\naging: 1\n")
    site.first.run("submit", "--priority", 11, "--array", "1-10000", "--", "sleep", "0.1")
    site.second.run("submit", "--wait", "--", "true")


def test_a_job_behind_one_that_waits_for_its_directory_says_so(galaxy):
    galaxy.configure("streams: 3\n")
    galaxy.reach(galaxy.submit(*galaxy.blocker()), "running")
    unique, behind = galaxy.submit("--unique", "--", "true"), galaxy.submit("--", "true")
    assert galaxy.show(behind)["reason"] == f"waiting behind request {unique}, which is ahead of it and is to run in the same directory (UNIQUE)"
