"""Each example in the BATCH manual, by its section, with programs and data of our own."""

import datetime
import re

import pytest

from decks import all_printed, deck, folder, problems, punched, read, requests, run, said, submit_control
from harness import BIN, until

PROGRAM = "      TYPE 1, 6*7\n    1 FORMAT (7H ANSWER,I3)\n      END\n"


@pytest.mark.parametrize("command", ["LIST MYPROG.FOR", "COPY (FROM) MYPROG.FOR (TO) LPT:", "PRINT MYPROG.FOR"])
def test_1_1_4_three_ways_to_the_printer(galaxy, command):
    galaxy.write("MYPROG.FOR", PROGRAM)
    submit_control(galaxy, f"@{command}\n")
    assert "TYPE 1, 6*7" in all_printed(galaxy)["MYPROG"]


def test_2_1_the_typical_job_compiles_lists_and_runs(galaxy):
    (request,) = read(galaxy, f"$JOB BATCH-USER/JOBNAME:TEST/ACCOUNT:1\n$PASSWORD ABCD\n$FORTRAN\n{PROGRAM}$EXECUTE\n$EOJ\n", "--wait")
    printed = all_printed(galaxy)["TEST"]
    assert all(part in printed for part in ("TEST.CTL", "TEST.LOG", "TYPE 1, 6*7", "ANSWER 42")) and "ABCD" not in printed
    until(lambda: not list(folder(galaxy).iterdir()), "the log to go")
    assert [text[:7] for _, text in problems(galaxy, "$JOB BATCH-USER/JOBNAME:TEST\n$EOJ\n")] == ["?SPTACR"]


@pytest.mark.parametrize("command, name, log", [("SUBM JOB.CTL", "JOB", "JOB.log"), ("SUBMIT NIGHT = JOB.CTL, MY.LOG", "NIGHT", "MY.LOG")])
def test_2_2_a_control_file_from_the_editor_is_submitted(galaxy, command, name, log):
    galaxy.write("PROG.FOR", PROGRAM)
    galaxy.write("JOB.CTL", "00100\t@EXECUTE /COMPILE PROG.FOR /LIST\n")
    submit_control(galaxy, f"@{command}\n")
    assert "TYPE 1, 6*7" in all_printed(galaxy)[name] and "ANSWER 42" in (galaxy.work / log).read_text()


def test_2_3_a_job_changes_anothers_dependency_count(galaxy):
    (waiting,) = read(galaxy, deck("$TOPS20\n@true\n", "/JOBNAME:LATER/DEPEND:1"))
    for change, count in [("+2", 3), ("5", 5), ("-9", 0)]:
        run(galaxy, deck(f"$TOPS20\n@QUEUE INP:LATER=/MODIFY/DEPEND:{change}\n"))
        assert galaxy.show(waiting["id"])["depend"] == count
    assert galaxy.finish(waiting["id"])["state"] == "succeeded"


@pytest.mark.parametrize("cards", ["/ASCII-\n/SUPPRESS", "-!THIS IS A COMMENT\n/ASCII/SUPPRESS", "/SUPPRESS !A COMMENT THAT\n$EOD\n!GOES ON\n$CRE MYFIL.DAT/SUP"])
def test_3_1_comments_and_continuation(galaxy, cards):
    read(galaxy, deck(f"$CREATE MYFIL.DAT{cards}\nDATA   \n"))
    assert (folder(galaxy) / "MYFIL.DAT").read_text() == "DATA\n"


@pytest.mark.parametrize("first, goes_on", [(PROGRAM, True), ("      WRONG\n", False)])
def test_3_1_error_cards_skip_to_a_label(galaxy, first, goes_on):
    files = f"$CREATE TEST1.FOR\n{first}$CREATE TEST2.FOR\n{PROGRAM.replace('6*7', '99')}"
    log = run(galaxy, deck(files + "$FORTRAN TEST1\n$ERROR @GOTO A\n$DATA TEST1.DAT\n1\n$ERROR @GOTO A\n$TOPS20\nA:: !RESUME HERE\n$FORTRAN TEST2\n$EXECUTE\n"))
    assert ("ANSWER 42" in log) == goes_on and "ANSWER 99" in log


@pytest.mark.parametrize("typed, seconds", [("30", 30), ("45:00", 2700), ("1:15:00", 4500)])
def test_3_1_times_are_aligned_to_the_right(galaxy, typed, seconds):
    assert read(galaxy, deck("$TOPS20\n@true\n", f"/DEPEND:1/TIME:{typed}"))[0]["time_limit"] == seconds


def test_3_1_dates_mean_their_next_occurrence(galaxy):
    galaxy.env["TZ"] = "UTC"
    now = datetime.datetime.now(datetime.timezone.utc).replace(tzinfo=None)

    def coming(*parts):
        return min(moment for year in (now.year, now.year + 1) if (moment := datetime.datetime(year, *parts)) > now).isoformat()

    for switch, moment in [("AFTER:17-OCT-75", "1975-10-17T00:00:00"), ("AFTER:17-OCT", coming(10, 17)), ("DEADLINE:3-JAN 18:00", coming(1, 3, 18))]:
        assert read(galaxy, deck("$TOPS20\n@true\n", f"/DEPEND:1/{switch}"))[0][switch.split(":")[0].lower()].startswith(moment)


def test_3_2_2_the_messages_and_the_summary_of_a_job_that_is_read(galaxy):
    log = run(galaxy, "$SEQUENCE 7\n" + deck(punched("$CREATE A.DAT", [0o770] * 4, "$TOPS20", "@true")))
    lines = [line[9:] for line in log.splitlines() if re.match(r"\d\d:\d\d:\d\d ST[A-Z]{3}  ", line)]
    assert [line[:12] for line in lines[1:3]] == ["STCRD  $SEQU", "STCRD  $JOB "] and lines[0].startswith("STDAT")
    assert "STMSG  A.DAT Created - 1 Card read - 1 Page written" in lines
    summary = [line[7:] for line in lines if line.startswith("STSUM") and "Written" not in line]
    assert summary == ["End of Job Encountered", "7 Cards Read", "4 Hollerith Errors", "Batch Input Request Created"]


def test_3_2_2_and_3_2_3_the_summary_of_a_job_that_is_aborted(galaxy):
    read(galaxy, deck(punched("$CREATE A.DAT", [0o770] * 10)), status=1)
    lines = [line[9:] for line in (folder(galaxy) / "T.LOG").read_text().splitlines()]
    assert lines[-4:] == ["STERR  ?SPTTMH Too many Hollerith errors", "STSUM  Job Aborted due to Fatal Error", "STSUM  4 Cards Read", "STSUM  10 Hollerith Errors"]


@pytest.mark.parametrize("lines, received", [("=FOO/\n*BAR", b"FOO/BAR\n"), ("*2^3", b"2^3\n"), ("*^A", b"\x01\n"), ("*^^C", b"^C\n"), ("*^^^A", b"^\x01\n"), ("*^[^]^_", b"\x1b\x1d\x1f\n")])
def test_4_1_1_the_equals_sign_and_the_circumflex(galaxy, lines, received):
    submit_control(galaxy, f"@head -1 >got\n{lines}\n")
    assert (galaxy.work / "got").read_bytes() == received


def test_4_1_1_circumflex_c_interrupts(galaxy):
    assert said(submit_control(galaxy, "@cat >got\n*^C\n*never\n@IF (ERROR)\n@echo on\n"))[-1] == "on" and galaxy.lines("got") == []


@pytest.mark.parametrize(
    "control, output, message",
    [
        ("@true\n%ERR::@echo E\n%TERR::@echo T\n%FIN::@echo F\n", "F", None),
        ("@false\n@echo A\n%ERR::@echo E\n%FIN::@echo F\n", "E F", None),
        ("@false\n%FIN::@echo F\n%ERR::@echo E\n", "F", "BTNFFS"),
        ("@false\n@echo A\n", "", "BTNECF"),
        ("@false\n@IF (ERROR) @GOTO A !SKIP THE FOLLOWING IF ERRORS\n@echo B\nA:: !BEGIN OWN ERROR ROUTINE\n@echo A\n", "A", None),
        ("A::@BACKTO A\n", "", "BTNBPL"),
        ("@GO TO A\nA::@echo A\n", "", "BTNCNF COULD NOT FIND LABEL TO"),
        ("@BACKTO ABCD\nABCD::@echo A\n", "", "BTNCNF COULD NOT FIND LABEL ABCD"),
    ],
)
def test_4_3_to_5_1_paths_through_labels(galaxy, control, output, message):
    log = submit_control(galaxy, control, status=None)
    assert " ".join(said(log)) == output and (message in log if message else "BTN" not in log)


def test_4_4_only_backt_abbreviates_backto_and_one_letter_is_no_batch_command(galaxy):
    log = submit_control(galaxy, "@BACK() { echo back; }; G() { echo g; }\nA::@echo x >>runs\n@BACK A\n@G A\n@test $(wc -l <runs) = 2\n@IF (ERROR) @BACKT A\n")
    assert said(log) == ["back", "g"] * 2


def test_4_4_please_with_escape_goes_on_and_operator_takes_a_character(galaxy):
    job = galaxy.submit(galaxy.write("j.ctl", "@PLEASE NO ANSWER^[\n@OPERATOR #\n@echo '#WHICH'; read tape; echo got $tape\n"))
    question = galaxy.question()
    assert "WHICH" in question["text"]
    galaxy.opr(f"RESPOND {question['id']} BLUE")
    assert galaxy.finish(job)["state"] == "succeeded" and "got BLUE" in galaxy.log(job)


def test_4_6_2_a_requeue_has_its_message(galaxy):
    job = galaxy.submit(galaxy.write("j.ctl", "@REQUEUE\n"))
    until(lambda: re.search(r"\n\s*\n\s*BTNJRQ JOB REQUEUED\n\s*\n", galaxy.run("log", job, status=None).stdout), "the message")


def test_5_the_page_limit_has_its_message(galaxy):
    read(galaxy, "$JOB U/ACCOUNT:1/JOBNAME:N/PAGES:1\n$TOPS20\n@seq 200\n$EOJ\n")
    assert "?LPTPLE" in all_printed(galaxy)["N"]


@pytest.mark.parametrize(
    "line, message",
    [("SUBMIT [10,33] = JOB.CTL", "QUEICF"), ("PRINT [30,54,A]/L", "QUELQU"), ("SUBMIT JOB.CTL[40,*]", "QUEWDI"), ("SUBMIT JOB.*", "QUEWIE"),
     ("SUBMIT *.CTL", "QUEWIQ"), ("SUBMIT JOB.CTL,JOB.CTL", "QUEFND")],
)  # fmt: skip
def test_5_3_commands_that_are_refused(galaxy, line, message):
    galaxy.write("JOB.CTL", "@true\n")
    name, *words = line.split()
    done = galaxy.command(BIN / name, *words, status=None)
    assert done.returncode != 0 and done.stderr.startswith("?") and message in done.stderr and requests(galaxy) == []


def test_5_3_a_control_file_and_its_log_may_share_a_name(galaxy):
    galaxy.write("JOB1.CTL", "@echo ran\n")
    galaxy.command(BIN / "SUBMIT", "JOB1.CTL,JOB1.LOG", "--wait")
    assert said((galaxy.work / "JOB1.LOG").read_text()) == ["ran"]


@pytest.mark.parametrize(
    "card, message",
    [("$CREATE LPT:PTP:", "?SPTDDV"), ("$CREATE DSK::FOR1.DAT", "?SPTDDV"), ("$COBOL TEST1 TEST2", "?SPTDFN"), ("$COBOL TEST3..CBL", "?SPTDFN"),
     ("$CREATE A/WIDTH:81", "%SPTSOR"), ("$CREATE A?PRINT", "%SPTUCO"), ("$WRONG", "?SPTICC"), ("$CREATE A/WRONG", "%SPTURS")],
)  # fmt: skip
def test_5_4_cards_that_are_faulted(galaxy, card, message):
    assert [(number, text[:7]) for number, text in problems(galaxy, deck(card + "\n"))] == [(2, message)]


def test_appendix_a_a_preserved_log_is_appended_to(galaxy):
    for word in ("one", "two"):
        run(galaxy, deck(f"$TOPS20\n@echo {word}\n"))
    assert said((folder(galaxy) / "T.LOG").read_text()) == ["one", "two"]
