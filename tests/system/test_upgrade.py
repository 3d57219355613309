"""What a release stored, and the programs of that release, with today's daemons."""

import contextlib
import gzip
import json
import os
import sqlite3
import subprocess
from pathlib import Path

import pytest
from decks import said
from harness import BIN, ROOT, alive, until

pytestmark = pytest.mark.xdist_group("upgrade")

RELEASED = "fde5587"
FIXTURES = sorted((ROOT / "tests/upgrade").glob("*.db.gz"))


@pytest.fixture(scope="module")
def released():
    """The folder of the released programs. $GALAXY_RELEASED_BUILD names a build that is there already."""
    if build := os.environ.get("GALAXY_RELEASED_BUILD"):
        return Path(build) / "bin"
    build = BIN.parent / "releases" / RELEASED
    done = subprocess.run([ROOT / "tests/upgrade/build-release", RELEASED, build], capture_output=True, text=True)
    if done.returncode != 0:
        assert "CI" not in os.environ, done.stdout + done.stderr
        pytest.skip(f"{RELEASED} needs the repository's history and Debian 12's libraries: {done.stderr[-200:]}")
    return build / "bin"


def install(galaxy, fixture):
    path = galaxy.home / "state/queue/galaxy.db"
    path.parent.mkdir(parents=True)
    path.write_bytes(gzip.decompress(fixture.read_bytes()))
    return path


def holds_all_of(expected, found):
    return len(found) == len(expected) and all(old.items() <= new.items() for old, new in zip(expected, found))


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_what_each_release_stored_opens_whole(galaxy, fixture):
    install(galaxy, fixture)
    expected = json.loads(fixture.with_name(fixture.name.replace(".db.gz", ".json")).read_text())
    assert holds_all_of(expected, galaxy.json("queue", "--all", env={**galaxy.env, "TZ": "UTC"}))
    assert "Not Started" in galaxy.opr("SHOW STATUS BATCH-STREAM 0") and "kept" in galaxy.opr("SHOW MESSAGES /ALL")
    if os.geteuid() == 0:  # The fixtures' requests are root's.
        galaxy.opr("START BATCH-STREAM *")
        galaxy.run("modify", "control", "--log", "control.log")
        galaxy.run("release", "control", "listing")
        galaxy.run("wait", "control", "listing")
        assert "USER\tfrom the fixture" in galaxy.log("control")


def test_a_migration_that_fails_at_its_end_changes_nothing(galaxy):
    path = install(galaxy, FIXTURES[0])

    def execute(script):
        with contextlib.closing(sqlite3.connect(path)) as connection:
            connection.executescript(script)
            return [*connection.iterdump(), connection.execute("PRAGMA user_version").fetchone()]

    before = execute("CREATE TRIGGER fault BEFORE UPDATE ON requests WHEN new.id = 7 BEGIN SELECT raise(ABORT, 'no room'); END")
    assert "no room" in galaxy.run("queue", status=3).stderr
    assert execute("") == before
    execute("DROP TRIGGER fault")
    assert galaxy.show(4)["counts"] == {"held": 3}


def test_running_jobs_arrays_and_pipelines_go_on_through_an_upgrade(galaxy, released):
    def old(*words, **options):
        return galaxy.command(released / "galaxy", *words, **options).stdout

    def submit(*words, **options):
        return int(old("submit", *words, **options))

    def without_reasons(requests):
        return [{name: value for name, value in each.items() if name not in ("reason", "line")} for each in requests]

    galaxy.configure("streams: 3\n")
    galaxy.write("status", "3")
    gate = "until [ -e go ]; do sleep 0.02; done"
    hourly = submit("--every", "1h", "--", "sh", "-c", "echo >>hourly")
    control = submit("--no-unique", "--output", "nolog", galaxy.write("job.ctl", f"@{gate}\n@read x; echo got $x\n*answer\n"))
    array = submit("--array", "1-5%2", "--log", "member.log", "--", "sh", "-c",
                   f"echo $TOKEN $GALAXY_ARRAY_INDEX; [ $GALAXY_ARRAY_INDEX = 1 ] && exit $(cat status); {gate}",
                   env={**galaxy.env, "TOKEN": "kept"})
    lines = submit("--needs", control, "--follows", array, "--from", "-", input="echo first\necho second\n")
    last = submit("--needs", lines, "--", "true")
    old("modify", lines + 2, "--priority", 20, "--needs", array + 5)

    def settled():
        requests = json.loads(old("queue", "--all", "--json"))
        return sum(each["runner_pid"] is not None for each in requests) == 3 and requests[0]["last_outcome"] and requests

    before = until(settled)
    old("stop")
    galaxy.run("start")
    assert holds_all_of(without_reasons(before), galaxy.json("queue", "--all"))
    assert galaxy.show(array)["counts"] == {"waiting": 2, "running": 2, "failed": 1}
    assert f"request {control}, {array} to end" in galaxy.show(lines + 1)["reason"]

    galaxy.write("go", "")
    assert "locked memory" not in galaxy.json("wait", last)[0]["reason"]
    assert "got answer" in galaxy.log(control) and galaxy.log(lines + 2) == "second\n"
    assert [galaxy.lines(f"member.{index}.log") for index in range(1, 6)] == [[f"kept {index}"] for index in range(1, 6)]
    galaxy.run("wait", array, status=1)
    galaxy.write("status", "0")
    galaxy.run("rerun", "--failed", "--wait", array)
    galaxy.run("wait", array)
    assert galaxy.show(hourly)["next_run"] == before[0]["next_run"] and len(galaxy.lines("hourly")) == 1


def test_a_job_as_the_released_sprint_made_it_runs_after_an_upgrade(galaxy, released):
    """Its files lie in its directory, and its control file puts them in place and deletes them."""
    galaxy.write("LN001B.FOR", "      READ *, N\n      PRINT *, 'TWICE', 2 * N\n      END\n")
    galaxy.write("001C.CDR", "21".ljust(80) + "\n")
    galaxy.write("CP001D.TMP", "CREATED\n")
    control = (
        "@COPY CP001D.TMP IN\n@COMPILE /COMPILE LN001B.FOR /LIST\n@EXECUTE LN001B.FOR <001C.CDR\n@TYPE IN\n"
        "%FIN::\n@DELETE LN001B.*\n@DELETE 001C.*\n@DELETE CP001D.TMP\n"
    )
    request = json.loads(galaxy.command(released / "galaxy", "submit", "--json", "--hold", galaxy.write("T.CTL", control)).stdout)["id"]
    galaxy.command(released / "galaxy", "stop")
    galaxy.run("release", request)
    galaxy.run("wait", request)
    assert {"CREATED", "TWICE 42"} <= {" ".join(line.split()) for line in said(galaxy.log(request))}
    assert {path.stem for path in galaxy.work.iterdir()} == {"IN", "T"}


def test_a_released_runner_that_is_kept_suspended_can_be_cancelled(galaxy, released):
    script = "echo $$ >pid; until [ -e go ]; do sleep 0.02; done; while :; do kill -STOP $PPID; echo >stopping; done"
    request = int(galaxy.command(released / "galaxy", "submit", "--", "sh", "-c", script).stdout)
    process = int(until(lambda: galaxy.lines("pid"))[0])
    galaxy.command(released / "galaxy", "stop")
    galaxy.run("start")
    galaxy.write("go", "")
    until((galaxy.work / "stopping").exists)
    galaxy.run("cancel", request)
    assert galaxy.finish(request)["state"] == "cancelled" and not alive(process)


def test_a_released_runner_is_sent_no_line(galaxy, released):
    galaxy.write("job.ctl", "@touch begun; until [ -e go ]; do sleep 0.02; done\n")
    request = int(galaxy.command(released / "galaxy", "submit", "job.ctl").stdout)
    until((galaxy.work / "begun").exists)
    galaxy.command(released / "galaxy", "stop")
    galaxy.run("start")
    galaxy.runner(request)
    assert "upgraded" in galaxy.run("send", request, "yes", status=1).stderr
    galaxy.write("go", "")
    assert galaxy.finish(request)["state"] == "succeeded"


def test_the_released_client_works_with_these_daemons(galaxy, released):
    def old(*words, **options):
        return galaxy.command(released / "galaxy", *words, **options).stdout

    galaxy.configure("streams: 2\n")
    galaxy.run("start")
    assert old("submit", "--follow", "--", "echo", "heard") == "heard\n"
    held = int(old("submit", "--hold", "--name", "held", galaxy.write("script", "echo script")))
    array = int(old("submit", "--array", "1-3", "--needs", held, "--", "sh", "-c", "[ $GALAXY_ARRAY_INDEX != 2 ] || [ -e mended ]"))
    printout = json.loads(old("print", "--json", "--wait", "-", input="a listing"))["id"]
    old("modify", "held", "--priority", 12)
    for words in (["queue", "--all"], ["show", array], ["show", array + 1], ["show", printout], ["usage"]):
        assert holds_all_of(*([each] if isinstance(each, dict) else each
                              for each in (json.loads(old(*words, "--json")), galaxy.json(*words))))
    assert "3 waiting" in old("queue") and "Idle" in old("opr", "SHOW STATUS")
    old("release", held)
    old("wait", array, status=1)
    galaxy.write("mended", "")
    old("rerun", "--failed", "--wait")
    old("wait", array)
    assert old("log", held) == "script\n"
    assert json.loads(old("cancel", "--json", int(old("submit", *galaxy.blocker()))))[0]["state"] == "cancelled"
