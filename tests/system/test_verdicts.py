"""wait, --needs, notices and rerun give one answer, whenever requests ended and whatever has been pruned."""

import json

from harness import until

FIRST_FAILS = "--", "sh", "-c", "echo >>ran; [ $GALAXY_ARRAY_INDEX != 1 ] || [ -e mended ]"


def submit(galaxy, *words):
    return int(galaxy.run("submit", *words).stdout)


def test_an_array_has_one_verdict_by_id_and_by_name(galaxy):
    galaxy.configure("streams: 2\n")
    array = submit(galaxy, "--name", "sweep", "--array", "1-3", "--", "sh", "-c",
                   "[ $GALAXY_ARRAY_INDEX != 1 ] && until [ -e go ]; do sleep 0.02; done")
    galaxy.reach(array + 1, "failed")
    assert "request 2 (sweep) failed" in galaxy.run("wait", "sweep", "--timeout", 0.1, status=124).stderr
    galaxy.write("go", "")
    for name in ("sweep", array, "SW*", "sweep"):
        assert [each["state"] for each in galaxy.json("wait", name, status=1)] == ["failed", "succeeded", "succeeded"]


def test_pruning_changes_no_verdict(galaxy):
    galaxy.configure("streams: 1\nmost_finished: 3\n")
    galaxy.run("submit", "--wait", "--array", "1-10", "--", "true")
    array = submit(galaxy, "--name", "sweep", "--array", "1-10", *FIRST_FAILS)
    for name in (array, "sweep", array + 1):
        assert "pruned" in galaxy.run("wait", name, status=1).stderr
    assert galaxy.show(array)["counts"] == {"succeeded": 9, "failed": 1}
    for words in ([array], ["sweep"]):
        assert "1 member of array 12: already pruned" in galaxy.run("rerun", "--failed", *words, status=1).stderr

    galaxy.run("submit", "--wait", "--array", "1-4", "--", "true")
    galaxy.run("show", array, status=1)
    assert galaxy.json("wait", 1, array, status=1) == [{"id": 1, "state": "succeeded", "pruned": True}, {"id": array, "state": "failed", "pruned": True}]
    galaxy.run("submit", "--wait", "--needs", 1, "--follows", array, "--", "true")
    assert f"needs request {array}, which failed" in galaxy.run("submit", "--wait", "--needs", array, "--", "true", status=1).stderr


def test_a_bare_wait_reports_each_failure_once(galaxy):
    galaxy.reach(galaxy.submit("--name", "early", "--", "false"), "failed")
    galaxy.run("cancel", galaxy.submit("--hold", "--", "true"))
    galaxy.submit(*galaxy.blocker())
    galaxy.run("wait", "--timeout", 0.1, status=124)
    galaxy.write("go", "")
    galaxy.kill("quasar")
    assert galaxy.run("wait", status=1).stderr == "?request 1 (early) failed: exit status 1\n"
    galaxy.run("submit", "--wait", "--", "false", status=1)
    galaxy.run("wait")


def test_a_name_means_its_latest_request_and_a_pattern_means_all(galaxy):
    for name in ("step1", "build"):
        galaxy.reach(galaxy.submit("--name", name, "--", "false"), "failed")
    for name in ("step2", "build"):
        galaxy.submit("--name", name, "--", "true")
    assert "earlier request 2" in galaxy.run("wait", "build").stderr
    assert "step1" in galaxy.run("wait", "step*", status=1).stderr
    assert "no request named none" in galaxy.run("wait", "build", "none", status=1).stderr


def test_a_name_means_the_request_that_was_run_again_last(galaxy):
    first = galaxy.json("submit", "--wait", "--name", "build", "--", "sh", "-c", "[ $GALAXY_ATTEMPT = 1 ]")["id"]
    galaxy.run("submit", "--wait", "--name", "build", "--", "true")
    galaxy.run("rerun", "--wait", first, status=1)
    assert f"request {first} (build) failed" in galaxy.run("wait", "build", status=1).stderr


def test_a_bare_wait_inside_a_job_is_for_what_the_job_submitted(galaxy):
    galaxy.configure("streams: 2\n")
    galaxy.submit("--hold", "--", "true")
    galaxy.run("submit", "--wait", "--", "sh", "-ec", "galaxy submit -- touch made; galaxy wait; test -e made")
    galaxy.run("submit", "--wait", "--", "sh", "-c", "galaxy submit -- false; galaxy wait", status=1)


def test_an_array_gives_one_notice(galaxy):
    galaxy.configure("notify: echo $GALAXY_JOB_ID $GALAXY_STATE $GALAXY_REASON $TOKEN >>notices\n")
    galaxy.run("submit", "--notify", "--array", "1-3", *FIRST_FAILS, env={**galaxy.env, "TOKEN": "own"})
    assert until(lambda: galaxy.lines("notices")) == ["1 failed 2 succeeded, 1 failed own"]
    later = submit(galaxy, "--hold", "--array", "1-200", "--", "true")
    galaxy.run("modify", later, "--notify")
    galaxy.run("cancel", later)
    assert until(lambda: galaxy.lines("notices")[1:]) == [f"{later} cancelled 200 cancelled"]


def test_every_notice_is_given_though_only_a_few_are_sent_ahead(galaxy):
    galaxy.configure("notify: echo $GALAXY_JOB_ID >>notices\n")
    ids = [galaxy.submit("--hold", "--notify", "--", "true") for _ in range(30)]
    galaxy.run("cancel", "--all")
    until(lambda: sorted(map(int, galaxy.lines("notices"))) == ids)


def test_a_rerun_keeps_a_pipelines_order_whatever_its_ids_and_names(galaxy):
    galaxy.configure("streams: 2\n")
    for name in ("report", "build"):
        galaxy.submit("--hold", "--name", name, "--", "sh", "-c", f"[ {name} = report ] || sleep 0.2; echo {name} >>order")
    galaxy.run("modify", "report", "--needs", 2)
    galaxy.run("release", "--all")
    galaxy.run("wait")
    galaxy.run("rerun", "--wait", "report", "build")
    assert galaxy.lines("order") == ["build", "report"] * 2


def test_what_has_not_started_waits_again_for_a_rerun(galaxy):
    galaxy.write("go", "")
    first = galaxy.json("submit", "--wait", "--", "sh", "-c", "until [ -e go ]; do sleep 0.02; done; [ $GALAXY_ATTEMPT = 1 ]")["id"]
    second = galaxy.submit("--hold", "--needs", first, "--", "true")
    (galaxy.work / "go").unlink()
    galaxy.run("rerun", first)
    galaxy.run("release", second)
    assert galaxy.show(second)["reason"] == f"waiting for request {first} to end"
    galaxy.write("go", "")
    assert galaxy.finish(second)["reason"] == f"it needs request {first}, which failed"


def test_requests_that_are_cancelled_together_are_all_cancelled(galaxy):
    first, second = (galaxy.submit("--hold", "--", "true") for _ in range(2))
    galaxy.run("modify", first, "--needs", second)
    galaxy.submit("--needs", first, "--", "true")
    assert {each["state"] for each in json.loads(galaxy.run("cancel", "--json", "--all").stdout)} == {"cancelled"}


def test_rerunning_all_failures_tells_of_members_that_have_been_pruned(galaxy):
    galaxy.configure("{streams: 1, most_finished: 2}")
    galaxy.run("submit", "--wait", "--array", "1-4", "--", "sh", "-c", "[ $GALAXY_ARRAY_INDEX != 1 ]", status=1)
    assert "1 member of array 1 cannot be run again" in galaxy.run("rerun", "--failed").stderr


def test_a_retry_does_not_answer_for_the_children_of_the_attempt_before(galaxy):
    galaxy.configure("streams: 2\n")
    script = """child=$(galaxy submit -- test $GALAXY_ATTEMPT = 2)
                [ $GALAXY_ATTEMPT = 1 ] || exec galaxy wait
                until galaxy show --json $child | grep -q '"failed"'; do sleep 0.02; done; exit 1"""
    ended = galaxy.finish(galaxy.submit("--retries", 1, "--retry-delay", 0.1, "--", "sh", "-c", script))
    assert (ended["state"], ended["attempts"]) == ("succeeded", 2)
