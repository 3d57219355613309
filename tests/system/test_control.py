"""Orders and limits hold whatever a job does to its runner or its spool folder."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from harness import alive, needs_root, until

KEEPS_STOPPING = "(trap '' TERM; while :; do kill -STOP $PPID; done) &\n"
SPOILERS = {
    "write-protected": 'chmod -R a-w "$jobs"',
    "closed": 'chmod 0 "$jobs"/* "$jobs"',
    "emptied": 'rm -f "$jobs"/*',
    "removed": 'rm -rf "$jobs"',
    "renamed": 'mv "$jobs" "$jobs.mine"',
    "made a file": 'rm -rf "$jobs"; echo >"$jobs"',
    "overwritten": 'for file in "$jobs"/*.journal; do yes | head -c 99999 >"$file"; done',
    "obstructed": 'for type in orders new wake journal; do rm -f "$stem.$type"; mkdir -p "$stem.$type/x"; done',
    "logs closed": 'chmod 0 "${jobs%.jobs}.logs"',
    "logs removed": 'rm -rf "${jobs%.jobs}.logs"',
}


@pytest.fixture(params=["personal", pytest.param("shared", marks=needs_root)])
def user(request):
    """A user who is not root, whom file modes would not bind. `owner` is whoever may kill the daemons."""
    if os.geteuid() != 0:
        galaxy = request.getfixturevalue("galaxy")
        galaxy.owner = galaxy
        yield galaxy
        return
    site = request.getfixturevalue("site")
    first = site.first
    if request.param == "shared":
        site.start()
        first.owner = site.root
    else:
        first.home = first.work.parent / "home"
        first.env["GALAXY_HOME"] = str(first.home)
        first.owner = first
    yield first
    first.owner.close()


def start(galaxy, text, *options, name="job.sh"):
    """Returns the request and its process, once the script `text` has run and the job has gone on to sleep."""
    request = galaxy.submit(*options, galaxy.write(name, f"{text}\necho $$ >{name}.pid\nexec sleep 1000\n"))
    return request, int(until(lambda: galaxy.lines(f"{name}.pid"), "the job to start")[0])


def state_of(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0]


def restart_batcon(galaxy):
    galaxy.owner.kill("batcon")
    galaxy.owner.pid("batcon")


def assert_cancels(galaxy, request, process):
    galaxy.run("cancel", request)
    assert galaxy.finish(request)["state"] == "cancelled" and not alive(process)
    assert galaxy.run("submit", "--follow", galaxy.write("next.sh", "echo next")).stdout == "next\n"


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("harm", ["kill -STOP $PPID", KEEPS_STOPPING, "ulimit -x 9\n" + KEEPS_STOPPING], ids=["once", "always", "unmarked"])
def test_a_job_that_suspends_its_runner_is_cancelled(user, harm, restart):
    request, process = start(user, harm)
    if restart:
        restart_batcon(user)
    assert_cancels(user, request, process)


def test_a_job_that_is_ended_without_its_runner_gets_sigterm_first(galaxy):
    request = galaxy.submit("--", "sh", "-c", f"trap 'touch tidied; exit' TERM\n{KEEPS_STOPPING}echo >began; sleep 1000 & wait")
    until(lambda: galaxy.lines("began"))
    galaxy.run("cancel", request)
    assert galaxy.finish(request)["state"] == "cancelled" and (galaxy.work / "tidied").exists()


@pytest.mark.parametrize("harm", ["kill -STOP $PPID\n", KEEPS_STOPPING], ids=["once", "always"])
@pytest.mark.parametrize("limit, work, words", [
    (["--wall", "1"], "sleep 1000", "?WALL-CLOCK TIME LIMIT EXCEEDED"),
    (["--time", "1"], "while :; do :; done", "?TIME LIMIT EXCEEDED"),
    (["--memory", "30M"], "(head -c 90000000 /dev/zero; sleep 1000) | tail", "?MEMORY LIMIT EXCEEDED")], ids=["wall", "time", "memory"])
def test_limits_hold_while_the_runner_is_suspended(user, harm, limit, work, words):
    ended = user.finish(user.submit(*limit, user.write("job.sh", f"echo $$ >pid\n{harm}{work}\n")))
    assert ended["state"] == "failed" and ended["reason"].startswith(words) and not alive(int(user.lines("pid")[0]))


def test_a_limit_holds_across_a_restart_of_batcon(user):
    request, process = start(user, KEEPS_STOPPING, "--wall", 3)
    restart_batcon(user)
    assert "WALL-CLOCK" in user.finish(request)["reason"] and not alive(process)


def test_a_job_that_leaves_its_runner_suspended_ends_as_it_should(galaxy):
    assert galaxy.finish(galaxy.submit("--", "sh", "-c", "kill -STOP $PPID; exit 7"))["exit_code"] == 7


def test_the_time_for_which_the_operator_stops_a_job_does_not_count(galaxy):
    request = galaxy.submit("--wall", 3, *galaxy.blocker())
    galaxy.runner(request)
    galaxy.opr("STOP BATCH-STREAM 0")
    galaxy.run("wait", request, "--timeout", 9, status=124)
    galaxy.write("go", "")
    galaxy.opr("CONTINUE BATCH-STREAM 0")
    assert galaxy.finish(request)["state"] == "succeeded"


@pytest.mark.parametrize("order, state", [("ABORT", "failed"), ("REQUEUE", "held")])
def test_the_operators_orders_reach_a_job_that_keeps_suspending_its_runner(galaxy, order, state):
    request = galaxy.submit(galaxy.write("job.ctl", f"@{KEEPS_STOPPING}@echo\n".replace("&\n@echo", "& echo $$ >pid; sleep 1000")))
    process = int(until(lambda: galaxy.lines("pid"))[0])
    galaxy.opr("STOP BATCH-STREAM 0")
    until(lambda: state_of(process) == "T", "the job to stop")
    galaxy.opr("CONTINUE BATCH-STREAM 0")
    until(lambda: state_of(process) != "T", "the job to go on")
    galaxy.opr(f"{order} BATCH-STREAM 0")
    galaxy.reach(request, state)
    assert not alive(process) and "by the operator" in galaxy.show(request)["reason"]


@pytest.mark.parametrize("options, state", [([], "cancelled"), (["--wall", "1"], "failed")])
def test_a_runner_that_is_held_up_by_its_log_is_done_without(galaxy, options, state):
    os.mkfifo(galaxy.work / "log")
    unread = os.open(galaxy.work / "log", os.O_RDWR)
    request = galaxy.submit(*options, "--log", "log", galaxy.write("job.ctl", "@echo $$ >pid; yes\n"))
    process = int(until(lambda: galaxy.lines("pid"))[0])
    until(lambda: "pipe_write" in Path(f"/proc/{galaxy.runner(request)}/wchan").read_text(), "the runner to block")
    if not options:
        galaxy.run("cancel", request)
    assert galaxy.finish(request)["state"] == state and not alive(process)
    os.close(unread)


def test_a_suspended_idle_runner_holds_no_job_up(galaxy):
    runner = int(galaxy.run("submit", "--follow", "--", "sh", "-c", "echo $PPID").stdout)
    os.kill(runner, signal.SIGSTOP)
    assert galaxy.finish(galaxy.submit("--", "true"))["state"] == "succeeded"


def test_a_runner_that_is_frozen_before_its_claim_is_replaced_and_the_job_runs_once(galaxy):
    runner = int(galaxy.run("submit", "--follow", "--", "sh", "-c", "echo $PPID").stdout)
    attach = f"import ctypes, sys; print(ctypes.CDLL(None).ptrace(16, {runner}, 0, 0), flush=True); sys.stdin.read()"
    with subprocess.Popen(["python3", "-c", attach], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as debugger:
        if debugger.stdout.readline() != b"0\n":
            pytest.skip("needs ptrace")
        assert galaxy.finish(galaxy.submit("--", "sh", "-c", "echo >>runs"))["state"] == "succeeded"
    until(lambda: not alive(runner), "the late runner to leave")
    assert len(galaxy.lines("runs")) == 1


def test_a_suspended_watcher_neither_delays_nor_harms_the_next_attempt(galaxy):
    script = "echo >began$GALAXY_ATTEMPT; until [ -e end$GALAXY_ATTEMPT ]; do sleep 0.02; done; [ $GALAXY_ATTEMPT = 2 ]"
    request = galaxy.submit("--retries", 1, "--retry-delay", 0.1, "--", "sh", "-c", script)
    until(lambda: galaxy.lines("began1"))
    galaxy.kill("batcon")
    watcher = int(until(lambda: galaxy.command("pgrep", "-P", galaxy.pid("batcon"), "galaxy-watcher", status=None).stdout))
    os.kill(watcher, signal.SIGSTOP)
    galaxy.write("end1", "")
    until(lambda: galaxy.lines("began2") and not alive(watcher))
    galaxy.write("end2", "")
    ended = galaxy.finish(request)
    assert (ended["state"], ended["attempts"]) == ("succeeded", 2)


def spoiling(kind):
    return f'jobs=$(echo "$GALAXY_HOME"/state/spool/$(id -u).jobs); stem=$jobs/$GALAXY_JOB_ID.1\n{SPOILERS[kind]}'


@pytest.mark.parametrize("kind", SPOILERS)
def test_a_job_that_spoils_its_spool_folder_is_cancelled_and_later_jobs_run(user, kind):
    request, process = start(user, 'until [ -e "$GALAXY_HOME"/state/spool/$(id -u).jobs/*.wake ]; do sleep 0.01; done\n' + spoiling(kind))
    assert_cancels(user, request, process)


@pytest.mark.parametrize("kind", ["write-protected", "closed"])
def test_such_a_job_goes_on_through_a_restart_of_batcon(user, kind):
    request, process = start(user, spoiling(kind))
    restart_batcon(user)
    user.run("wait", request, "--timeout", 2, status=124)
    assert_cancels(user, request, process)


@pytest.mark.parametrize("kind", ["removed", "obstructed", "overwritten"])
def test_a_job_that_has_destroyed_its_journal_is_ended_as_lost_by_the_next_batcon(user, kind):
    request = user.submit(user.write("job.sh", f"{spoiling(kind)}\necho $$ >pid\nexec sleep 1000\n"))
    process = int(until(lambda: user.lines("pid"), "the job to spoil its folder")[0])
    restart_batcon(user)
    assert "lost" in user.finish(request)["reason"] and not alive(process)


def test_a_job_that_removes_its_journal_and_kills_batcon_at_once_runs_once(galaxy):
    script = f'echo >>runs; kill -STOP {galaxy.json("start")["daemons"]["batcon"]["pid"]}\n{spoiling("removed")}\necho >done'
    request = galaxy.submit(galaxy.write("job.sh", script))
    until(lambda: galaxy.lines("done"))
    galaxy.kill("batcon")
    assert "lost" in galaxy.finish(request)["reason"] and len(galaxy.lines("runs")) == 1


@pytest.mark.parametrize("kind", ["write-protected", "closed", "removed", "logs closed"])
def test_a_job_that_spoils_its_folder_and_ends_has_its_own_verdict(user, kind):
    assert user.finish(user.submit(user.write("job.sh", spoiling(kind) + "\nsleep 0.1; exit 7")))["exit_code"] == 7
    assert user.run("submit", "--follow", user.write("next.sh", "echo next")).stdout == "next\n"


@pytest.mark.parametrize("output", ["nolog", "log"])
@pytest.mark.parametrize("kind", ["fifo", "link", "ordinary"])
def test_delete_log_removes_only_an_ordinary_file(galaxy, kind, output):
    log, target = galaxy.work / "log", galaxy.write("target", "")
    if kind == "fifo":
        os.mkfifo(log)
    elif kind == "link":
        log.symlink_to(target)
    reader = os.open(log, os.O_RDWR | os.O_CREAT)
    said = galaxy.run("submit", "--wait", "--log", log, "--delete-log", "--output", output, "--", "echo", "text").stderr
    os.close(reader)
    if kind == "ordinary":
        until(lambda: not log.exists(), "the deletion")
        assert not said and not galaxy.show(1)["reason"]
        return
    # Deletions are made in order, so when this one is done the log's has had its turn.
    galaxy.run("wait")
    galaxy.run("print", "--delete", galaxy.write("later", "text\n"))
    until(lambda: not (galaxy.work / "later").exists(), "a later deletion")
    assert os.path.lexists(log) and target.exists() and "not be deleted" in said and "is not deleted" in galaxy.show(1)["reason"]


def test_delete_log_leaves_a_file_that_has_taken_the_logs_place(galaxy):
    ended = galaxy.json("submit", "--wait", "--log", "log", "--delete-log", "--", "sh", "-c", "echo result >new; mv new log")
    assert galaxy.lines("log") == ["result"] and "another file has taken its place" in ended["reason"]


@needs_root
def test_four_notices_run_at_once_for_each_user(site):
    site.start("notify: 'echo $GALAXY_JOB_ID >>began; until [ -e go ]; do sleep 0.05; done'\n")
    slow, other = site.first, site.second
    other.write("go", "")
    requests = [slow.submit("--hold", "--notify", "--", "true") for _ in range(10)]
    slow.run("cancel", "--all")
    until(lambda: len(slow.lines("began")) >= 4)
    other.run("submit", "--wait", "--notify", "--", "true")
    until(lambda: other.lines("began"), "the other user's notice")
    site.root.kill("quasar")
    other.run("submit", "--wait", "--", "true")
    assert len(slow.lines("began")) == 4
    slow.write("go", "")
    until(lambda: len(slow.lines("began")) >= 10)
    assert sorted(map(int, slow.lines("began"))) == requests
