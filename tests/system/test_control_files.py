"""BATCON with a real shell, real terminals and real programs."""

import re
from datetime import datetime

import pytest
from harness import PYTHON, alive, require_programs, until


class Job:
    def __init__(self, galaxy, text, *options):
        galaxy.write("job.ctl", text)
        request = galaxy.finish(galaxy.submit("--output", "nolog", *options, "job.ctl"))
        self.state, self.reason, self.exit_code = request["state"], request["reason"], request["exit_code"]
        self.log = (galaxy.work / "job.log").read_text(errors="replace")
        self.entries = re.findall(r"^\d\d:\d\d:\d\d (\w+)\t(.*)$", self.log, re.M)
        self.output = [text for tag, text in self.entries if tag == "USER"]


def succeeds(galaxy, text, *options):
    job = Job(galaxy, text, *options)
    assert job.state == "succeeded", job.reason + "\n" + job.log
    return job


def fails(galaxy, text, *options):
    job = Job(galaxy, text, *options)
    assert job.state == "failed", job.log
    return job


def test_the_log_has_the_form_of_the_manual(galaxy):
    job = succeeds(galaxy, "!note\nA:: @read -p 'Name? ' n\n*Ada\n@IF (ERROR) @GOTO A\n@IF (NOERROR) @GOTO B\nB::\n@echo hi $n\n")
    assert [tag for tag, _ in job.entries[:4]] == ["BAJOB", "BAFIL", "BAFIL", "BASUM"]
    assert job.entries[4:-1] == [
        ("BLABL", "A::"), ("MONTR", "@read -p 'Name? ' n"), ("USER", "Name? *Ada"), ("FALSE", "@IF (ERROR) @GOTO A"),
        ("TRUE", "@IF (NOERROR)"), ("BATCH", "@GOTO B"), ("BLABL", "B::"), ("MONTR", "@echo hi $n"), ("USER", "hi Ada")]
    assert "\n\t\t!note\n" in job.log and "Time:0:05:00   Unique:YES   Restart:NO" in job.log


PROGRAMS = {
    "python prompt": (f"@{PYTHON} -q\n*x = 6\n*print(x * 7)\n", [">>> *x = 6", ">>> *print(x * 7)", "42"]),
    "input": (f"@{PYTHON} -c 'print(int(input(\"n: \")) * 2)'\n*21\n", ["n: *21", "42"]),
    "getpass": (f"@{PYTHON} -c 'import getpass; print(len(getpass.getpass()))'\n*sesame\n", ["Password: *", "6"]),
    "sqlite3": ("@sqlite3 -list\n*select 6 * 7;\n*.quit\n", ["sqlite> *select 6 * 7;", "42", "sqlite> *.quit"]),
    "read -t": ("@read -t 60 x; echo got $x\n*it\n", ["*it", "got it"]),
    "node": ("@node -e 'const r = require(\"readline\").createInterface(process.stdin, process.stdout);"
             "r.question(\"a? \", a => r.question(\"b? \", b => { console.log(a * b); r.close() }))'\n*6\n*7\n",
             ["a? *6", "b? *7", "42"]),
    "pipeline": ("@cat | sort\n*b\n*a\n", ["*b", "*a", "a", "b"]),
    "no line end": ("@head -c 4 | rev; echo\n=ab\n*cd\n", ["=ab", "*cd", "dcba"]),
    "ctrl-z": ("@wc -l; read x; echo $x\n*one\n*^Z\n*two\n", ["*one", "*^Z", "1", "*two", "two"]),
    "circumflex": ("@od -An -c | tr -s ' '\n*^A^^B^1^[\n", ["*^A^^B^1^[", " 001 ^ B ^ 1 033 \\n"]),
    "unprefixed data": ("@tr a-z A-Z\ngoto x\n  5\n@5\n", ["goto x", "GOTO X", "  5", "  5", "@5", "@5"]),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_programs_get_their_input_when_they_ask(galaxy, name):
    text, expected = PROGRAMS[name]
    job = succeeds(galaxy, text + "@echo end\n")
    start = job.output.index(expected[0])
    assert job.output[start:start + len(expected)] == expected, job.log
    assert job.output[-1] == "end" and "\x1b" not in job.log and "\r" not in job.log and "sesame" not in job.log


def test_a_silent_program_gets_nothing_until_it_asks(galaxy):
    galaxy.write("slow.py", "import termios, time\na = input()\ntime.sleep(2.5)\n"
                            "termios.tcflush(0, termios.TCIFLUSH)\nprint(a + input())\ntime.sleep(1)\nprint('finished')\n")
    assert succeeds(galaxy, f"@{PYTHON} slow.py\n*x\n*y\n@echo next\n").output[-3:] == ["xy", "finished", "next"]


def test_left_over_data_is_never_run(galaxy):
    job = succeeds(galaxy, "@read x\n*one\n*touch run\n@head -c 1 >/dev/null\n*xtouch run\n@cat\n@sleep 0.1\n*touch run\n")
    assert not (galaxy.work / "run").exists() and job.log.count("\t\t*touch run") == 2 and "touch run" not in job.output


def test_the_shell_keeps_its_state_and_its_step(galaxy):
    (galaxy.work / "sub").mkdir()
    job = succeeds(galaxy, "@PS1='? '\n@cd sub\n@x=(a 'b c'); export y=1; f() { echo f$1; }\n@env >/dev/null\n@sleep 100 &\n"
                           "@exec echo replaced\n@exec 3>out\n@f $y; echo ${x[1]} ${PWD##*/}\n@NOERROR\n@(exit 7)\n@echo $?\n")
    assert job.output == ["replaced", "f1", "b c sub", "7"]


@pytest.mark.parametrize("lines, line, status", [
    ("@exit 3", 2, 3), ("@set -e\n@false; echo no", 3, 1), ("@echo )", 2, 2), ("@echo 'open", 2, 2), ("@exec false", 2, 1),
    ("@nosuchcommand", 2, 127), ("@echo '?BAD'", 2, 1), ("@kill -9 $$", 2, 137), ("@if true; then", 2, 2)])
def test_a_failure_is_charged_to_its_line(galaxy, lines, line, status):
    job = fails(galaxy, f"@v=kept\n{lines}\n@echo skipped\n%ERR:: @echo handler $v\n%FIN:: @echo last\n")
    assert job.reason.startswith(f"line {line}:") and job.exit_code == status
    assert job.output[-2:] == ["handler kept", "last"] and "skipped" not in job.output and "no" not in job.output


def test_bash_names_the_control_file_and_shows_nothing_of_ours(galaxy):
    job = fails(galaxy, "!\n@set -x\n@echo a\n@set +x\n!\n@nosuchcommand\n")
    assert job.output == ["++ echo a", "a", "++ set +x", "job.ctl: line 6: nosuchcommand: command not found"]


def test_exit_goes_to_the_end_and_traps_run(galaxy):
    assert succeeds(galaxy, "@exit 0\n@echo no\n%FIN::\n@trap 'echo bye' EXIT\n@echo fin\n").output == ["fin", "bye"]


def test_commands_span_lines(galaxy):
    job = succeeds(galaxy, "@for i in 1 2; do\n!note\n@  echo $i |\n@  cat\n@done\n@cat <<EOF\n@GOTO x\n@EOF\n@echo a \\\n@b\n"
                           "@echo ab | grep '^a'\n@go() { echo went; }\n@go build\n@if (true); then echo yes; fi\n")
    assert job.output == ["1", "2", "GOTO x", "a b", "ab", "went", "yes"]


def test_no_pager_stalls_and_a_question_gets_end_of_file(galaxy):
    require_programs("git", "less", "man")
    galaxy.env["PAGER"] = "less"
    galaxy.write("x.1", ".TH X 1\n" + "line\n.br\n" * 200 + "bottom\n")
    job = succeeds(galaxy, "@git init -q . && git -c user.name=a -c user.email=a@b commit -q --allow-empty -m \"$(seq 200)\"\n"
                           "@git log\n@man -l x.1\n@read x || echo eof\n")
    assert {"200", "bottom", "eof"} <= {line.strip() for line in job.output} and "^C" not in job.log


def test_a_program_that_ignores_end_of_file_is_interrupted_and_then_killed(galaxy):
    job = fails(galaxy, "@bash -c 'trap \"\" INT; while :; do read x; done'\n@echo no\n%FIN:: @echo last\n")
    assert "still wanted input" in job.reason and job.output[-1] == "last"


def test_an_interrupt_that_was_asked_for_is_no_error(galaxy):
    assert succeeds(galaxy, "@cat\n@^C\n@cat\n*^C\n@echo on\n").output[-1] == "on"


@pytest.mark.parametrize("reader", ["read -r x; echo ${#x}", "read -e -r x; echo ${#x}",
                                    f"{PYTHON} -c 'import readline; print(len(input()))'"])
def test_long_lines_arrive_whole(galaxy, reader):
    data = "".join(f"{n:05}" for n in range(2000))
    job = succeeds(galaxy, f"@echo -n {data} | wc -c\n@{reader}\n*{data}\n")
    assert job.output == ["10000", "*" + data, "10000"]


def test_if_handles_an_error_even_one_that_comes_at_end_of_file(galaxy):
    job = succeeds(galaxy, "@cat >/dev/null; false\n*x\n@IF (ERROR) @GOTO FIX\n@echo no\nFIX:: @echo fixed\n%ERR:: @echo no\n%FIN::\n")
    assert job.output == ["*x", "fixed"]


def test_error_characters_and_silence(galaxy):
    job = fails(galaxy, "@NOERROR\n@echo '?one'\n@ERROR %\n@SILENCE\n@echo hidden\n@REVIVE\n@echo shown\n@SIL\n@echo '%two'\n@echo no\n")
    assert job.output == ["?one", "shown", "%two"] and "hidden" not in job.log
    assert job.reason == "line 9: %two" and "BTNECF" in job.log


def test_backto_loops(galaxy):
    assert succeeds(galaxy, "@n=0\nL:: @echo $((++n))\n@[ $n = 3 ]\n@IF (ERROR) @BACKTO L\n").output == ["1", "2", "3"]


def test_the_time_limit_counts_the_whole_tree_and_extends_once(galaxy):
    spin = "@(setsid sh -c 'while :; do :; done' &); sleep 100\n"
    job = fails(galaxy, "@NOERROR\n" + spin + "@IF (ERROR) @GOTO X\n%ERR:: @echo no\n%TERR:: @echo extra\n" + spin + "%FIN:: @echo no\n",
                "--time", "1.5")
    assert job.log.count("?TIME LIMIT EXCEEDED") == 2 and job.output == ["extra"] and "TIME LIMIT" in job.reason


def test_the_wall_clock_limit(galaxy):
    galaxy.configure("extra_time_percent: 1000\n")
    job = fails(galaxy, "@sleep 100\n%FIN:: @echo last\n", "--wall", "1")
    assert "WALL-CLOCK" in job.reason and job.output == ["last"]


@pytest.mark.parametrize("form", ["control", "plain"])
@pytest.mark.parametrize("ending", ["cancel", "end"])
def test_no_process_outlives_its_job(galaxy, form, ending):
    command = "setsid env -i /bin/sh -c 'trap \"\" TERM; echo $$ >p; /bin/mv p pid; while :; do /bin/sleep 1; done' & until [ -e go ]; do sleep 0.02; done"
    galaxy.write("job.ctl", f"@{command}\n")
    request = galaxy.submit(*(["job.ctl"] if form == "control" else ["--", "bash", "-c", command]))
    until((galaxy.work / "pid").exists)
    galaxy.run("cancel", request) if ending == "cancel" else galaxy.write("go", "")
    assert galaxy.finish(request)["state"] == ("cancelled" if ending == "cancel" else "succeeded")
    assert not alive(int((galaxy.work / "pid").read_text()))
    assert ("BAUSR" in galaxy.log(request)) == (form == "control" and ending == "cancel")


def test_a_flood_of_output_leaves_memory_flat(galaxy):
    job = "@head -c 100000000 /dev/zero | tr '\\0' x\n@yes $(printf %079d 0) | head -c 100000000\n@grep VmHWM /proc/$PPID/status >peak\n"
    galaxy.write("job.ctl", job)
    assert galaxy.finish(galaxy.submit("--output", "nolog", "job.ctl"))["state"] == "succeeded"
    assert (galaxy.work / "job.log").stat().st_size > 200_000_000
    (galaxy.work / "job.log").unlink()
    assert "ASAN_OPTIONS" in galaxy.env or int((galaxy.work / "peak").read_text().split()[1]) < 20_000


def test_requeue_resumes_at_its_label(galaxy):
    galaxy.configure("requeue_delay: 0.1\n")
    job = succeeds(galaxy, "@echo first\n@REQUEUE AGAIN\n@echo no\n%FIN::\nAGAIN:: @echo second\n")
    assert job.output == ["first", "second"] and "BTNJRQ" in job.log and "BTNBLA BEGINNING PROCESSING AT LABEL AGAIN" in job.log


def test_the_tops10_dialect(galaxy):
    text = ";note\n.cat\n*a\n@b\n.5\n.false\n%CERR:: .echo caught\n"
    assert fails(galaxy, text, "--dialect", "tops10").output == ["*a", "a", "@b", "@b", ".5", ".5", "caught"]
    assert "--dialect tops10" in galaxy.run("submit", galaxy.write("old.ctl", ".R FOO\n"), status=1).stderr


def test_a_log_can_be_followed_and_shows_only_its_own_job(galaxy):
    succeeds(galaxy, "@echo earlier\n")
    galaxy.write("job.ctl", "@echo -n partial; until [ -e go ]; do sleep 0.02; done\n")
    request = galaxy.submit("job.ctl")
    until(lambda: "USER\tpartial" in galaxy.log(request))
    galaxy.write("go", "")
    followed = galaxy.run("log", "--follow", request).stdout
    assert "Job succeeded" in followed and "earlier" not in followed and "earlier" in (galaxy.work / "job.log").read_text()


def test_the_log_is_stamped_in_the_submitters_zone(galaxy):
    galaxy.run("start")
    galaxy.env["TZ"] = "Asia/Kathmandu"
    stamp, shown = re.search(r"^(\S+) USER\t(.*)$", succeeds(galaxy, "@date +%T\n").log, re.M).groups()
    assert (datetime.strptime(stamp, "%H:%M:%S") - datetime.strptime(shown, "%H:%M:%S")).seconds < 60


def test_check_reports_labels_and_problems(galaxy):
    galaxy.write("job.ctl", "A:: @GOTO B\n*x = y^n + 1\n*^C\n@IF (MAYBE)\n%FIN::\n")
    report = galaxy.json("check", "job.ctl", status=1)
    assert report["labels"] == ["A", "%FIN"] and [each["line"] for each in report["problems"]] == [1, 2, 4]
    assert not galaxy.home.exists()


def test_an_exported_shell_option_does_not_cut_the_file_short(galaxy):
    galaxy.write("job.ctl", "@echo one >>ran\n@echo 'two!!' >>ran\n")
    galaxy.run("submit", "--wait", "--env", "SHELLOPTS=onecmd:histexpand:history", "job.ctl")
    assert galaxy.lines("ran") == ["one", "two!!"]
