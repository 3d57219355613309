"""Scheduling, and the commands that steer requests."""

import json
import os

import pytest
from harness import BIN, Terminal, until


def mark(galaxy, name, *options):
    return galaxy.submit("--name", name, *options, "--", "sh", "-c", f"echo {name} >>order")


def test_priority_deadline_and_arrival_decide_the_order(galaxy):
    galaxy.configure("streams: 1\n")
    galaxy.opr("SHUTDOWN BATCH-STREAM 0")
    mark(galaxy, "low", "--priority", 1)
    mark(galaxy, "first")
    mark(galaxy, "second")
    mark(galaxy, "urgent", "--deadline", "+10m")
    mark(galaxy, "high", "--priority", 62)
    galaxy.run("modify", mark(galaxy, "raised"), "--priority", 11)
    galaxy.opr("START BATCH-STREAM 0")
    galaxy.run("wait")
    assert galaxy.lines("order") == ["high", "urgent", "raised", "first", "second", "low"]


def test_each_waiting_request_says_why(galaxy):
    galaxy.configure("streams: 2\n")
    galaxy.write("job.ctl", "@until [ -e go ]; do sleep 0.02; done\n")
    running = galaxy.submit("job.ctl")
    reasons = {"held": ["--hold"], "after 2099-01-01": ["--after", "2099-01-01"], "dependency count, 2": ["--depend", 2],
               f"request {running} to end": ["--needs", running], "UNIQUE": []}
    for reason, options in reasons.items():
        assert reason in galaxy.json("submit", *options, "--", "true")["reason"]
    assert all(reason in galaxy.run("queue").stdout for reason in reasons)


def test_after_delays_a_start_and_a_missed_deadline_is_reported(galaxy):
    galaxy.run("start")
    late = galaxy.submit("--hold", "--deadline", "+4", "--", "true")
    request = galaxy.finish(galaxy.submit("--after", "+5", "--", "true"))
    assert request["started"] >= request["after"] > request["submitted"]
    assert "deadline has been missed" in galaxy.show(late)["reason"] and "missed its deadline" in galaxy.opr("SHOW MESSAGES /ALL")


def test_jobs_count_down_a_dependency(galaxy):
    report = mark(galaxy, "REPORT", "--depend", 1)
    galaxy.command(BIN / "QUEUE", "INP:report=/MOD/DEP:+1")
    galaxy.write("step.ctl", "@echo step >>order\n@QUEUE/MODIFY/DEPEND:-1 REPORT ! one less\n")
    galaxy.run("submit", "--wait", "step")
    assert galaxy.show(report)["depend"] == 1
    galaxy.run("submit", "--wait", "step")
    galaxy.run("wait", report)
    assert galaxy.lines("order") == ["step", "step", "REPORT"]


def test_more_than_127_jobs_run_at_once(galaxy):
    galaxy.configure("streams: 130\n")
    os.mkfifo(galaxy.work / "gate")
    gate = os.open(galaxy.work / "gate", os.O_RDWR)
    galaxy.write("job.ctl", "@{ echo >>here; read x; } <gate\n")
    galaxy.run("submit", "--array", "1-130", "job.ctl")
    until(lambda: len(galaxy.lines("here")) == 130)
    os.write(gate, b"\n" * 130)
    galaxy.run("wait")
    os.close(gate)


def test_finished_requests_are_pruned_and_ids_are_not_reused(galaxy):
    galaxy.configure("most_finished: 2\n")
    logs = [galaxy.json("submit", "--wait", "--", "true")["log"] for _ in range(3)]
    assert "any longer" in galaxy.run("show", 1, status=1).stderr
    galaxy.configure("keep_finished: 1\n")
    galaxy.run("reload")
    until(lambda: galaxy.json("queue", "--all") == [])
    assert not any(map(os.path.exists, logs))
    galaxy.kill("quasar")
    assert galaxy.submit("--", "true") == 4


@pytest.mark.parametrize("options, cause", [
    (["--after", "+2h", "--deadline", "+1h"], "not before"), (["--priority", 63], "1 to 62"), (["--directory", "absent"], "absent"),
    (["--log", "absent/x.log"], "absent/x.log"), (["--after", "03-04-2031"], "ambiguous"), (["--deadline", "2001-01-01"], "has passed"),
    (["--needs", 77], "no request 77"), (["--cores", 9999], "can never run"), (["--gpus", 1], "can never run"),
    (["--on", "slurm"], "slurm:"), (["--notify"], "notify:"), (["--cron", "0 0 30 2 *"], "never comes"), (["--tag", "X"], "control file"),
    (["--array", "1-100001"], "100000"), (["--name", "x" * 256], "255"), (["--depend", 10**7], "QUESVT")])
def test_an_impossible_request_is_refused(galaxy, options, cause):
    done = galaxy.run("submit", *options, "--", "true", status=None)
    assert done.returncode in (1, 2) and done.stderr.startswith("?") and cause in done.stderr
    assert galaxy.json("queue", "--all") == []


def test_submit_in_the_dec_form(galaxy):
    galaxy.write("JOB.CTL", "@echo top\nMID:: @echo middle\n")
    line = f"NIGHT={galaxy.work}/JOB,OUT/TIM:1:00/AFT:17-OCT-2099 18:00/PRI:12/REST/UNIQ:0/OUT:NOLOG/SEQ:77/ACC:CF/TAG:MID"
    assert galaxy.command(BIN / "SUBMIT", *line.split()).stdout == "[Batch job NIGHT queued, request 1]\n"
    expected = {"name": "NIGHT", "time_limit": 60, "priority": 12, "restart": True, "unique": False, "sequence": 77, "account": "CF",
                "log": str(galaxy.work / "OUT.LOG")}
    assert expected.items() <= galaxy.show(1).items() and galaxy.show(1)["after"].startswith("2099-10-17T18:00")
    assert "NIGHT" in galaxy.command(BIN / "QUEUE").stdout
    galaxy.command(BIN / "SUBMIT", "=/MODIFY/SEQ:77/AFTER:+0")
    galaxy.run("wait", 1)
    assert "middle" in galaxy.log(1) and "top" not in galaxy.log(1)
    galaxy.command(BIN / "SUBMIT", "JOB/BEGIN:2", "--wait")
    assert "BTNBLI BEGINNING PROCESSING ON LINE 2" in galaxy.log(2)
    request = json.loads(galaxy.command(BIN / "SUBMIT", "/HOLD", "JOB.CTL", "--json").stdout)["id"]
    galaxy.command(BIN / "QUEUE", "INP:JOB=/KILL")
    assert galaxy.show(request)["state"] == "cancelled"


@pytest.mark.parametrize("line, code", [
    ("SUBMIT", "QUEFRI"), ("SUBMIT NONE", "QUENFI"), ("SUBMIT JOB,JOB.CTL", "QUEFND"), ("SUBMIT JOB,A,B", "QUEINF"),
    ("SUBMIT *.CTL", "QUEWIQ"), ("SUBMIT JOB.*", "QUEWIE"), ("SUBMIT */JOB.CTL", "QUEWDI"), ("SUBMIT A.B=JOB", "QUEOEI"),
    ("SUBMIT A*=JOB", "QUEOWI"),
    ("SUBMIT JOB/USER:daemon", "QUEICF"), ("SUBMIT /dev/null", "QUEDND"), ("SUBMIT /KILL", "QUENSR"),
    ("QUEUE JOB=/KILL", "QUENQS"), ("QUEUE PTP:", "QUEIQN"), ("QUEUE INP:=JOB/KILL", "QUESJN"), ("SUBMIT JOB/PAPER:1", "QUEPSI")])
def test_the_que_messages(galaxy, line, code):
    galaxy.write("JOB.CTL", "@true\n")
    program, *words = line.split()
    done = galaxy.command(BIN / program, *words, status=None)
    assert done.returncode != 0 and done.stderr.startswith("?") and code in done.stderr


def test_requests_are_picked_by_name_and_user(galaxy):
    ids = [galaxy.submit("--depend", 1, "--name", name, "--", "true") for name in ("sweep1", "sweep2", "other")]
    galaxy.run("hold", "SWEEP*")
    assert [galaxy.show(each)["state"] for each in ids] == ["held", "held", "waiting"]
    assert "no request named none" in galaxy.run("cancel", "none", status=1).stderr
    assert len(galaxy.json("cancel", "--user", galaxy.show("other")["owner"])) == 3
    assert "is cancelled" in galaxy.run("hold", ids[0], status=1).stderr


def test_the_table_fits_the_terminal_and_shows_controls_as_text(galaxy):
    galaxy.submit("--after", "2099-01-01", "--name", "\x1b[2Jwipe\n" + "long" * 30, "--", "true")
    with Terminal(galaxy, "queue", columns=60) as terminal:
        screen = terminal.expect("1 waiting")
    assert "^[[2J" in screen and "\x1b" not in screen and "2099-01-01" in screen and max(map(len, screen.splitlines())) <= 60


def test_every_command_has_help_with_examples(galaxy):
    overview = galaxy.run("--help").stdout
    for line in overview.partition("Commands:\n")[2].partition("\n\n")[0].splitlines():
        assert "Example" in galaxy.run(line.split()[0], "--help").stdout
    assert not galaxy.home.exists()
