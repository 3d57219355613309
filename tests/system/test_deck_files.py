"""How long the files of a deck's job live, and what the job and `galaxy check` report."""

import os

import pytest

from decks import JOB, all_printed, deck, folder, problems, read, run
from harness import require, until

READER = "$PYTHON/NOLIST\nprint(input().strip(), file=open('OUT', 'a'))\n$DATA\nA CARD\n"


def release(galaxy, request):
    galaxy.run("modify", request["id"], "--depend", 0)
    return galaxy.finish(request["id"])


def private_files(galaxy):
    return [path for path in galaxy.home.rglob("*") if path.name.startswith("LN") or path.suffix in (".CDR", ".files")]


@pytest.mark.parametrize("commands", ["@mkdir D\n@CONNECT D", "@LOGOUT", "@false", '@chmod 0 "$GALAXY_JOB_FILES"', "@kill -9 $PPID"])
def test_private_files_go_whatever_the_job_does(galaxy, commands):
    run(galaxy, deck(f"{READER}$TOPS20\n{commands}\n", "/NORESTART"), status=None)
    assert (folder(galaxy) / "OUT").read_text() == "A CARD\n" and private_files(galaxy) == []


def test_no_other_job_harms_a_waiting_one_and_a_rerun_has_its_cards(galaxy):
    (waiting,) = read(galaxy, deck(f"$CREATE IN/SUPPRESS\nMINE\n{READER}$TOPS20\n@cat IN >>OUT\n@rm IN\n", "/DEPEND:1/JOBNAME:W"))
    run(galaxy, deck("$TOPS20\n@find . -type f ! -name T.LOG -delete\n"))
    assert release(galaxy, waiting)["state"] == "succeeded"
    galaxy.run("rerun", waiting["id"])
    assert galaxy.finish(waiting["id"])["state"] == "succeeded"
    assert (folder(galaxy) / "OUT").read_text() == "A CARD\nMINE\n" * 2


def test_a_large_data_deck_arrives_whole(galaxy):
    cards = "$PYTHON/NOLIST\nimport sys\nprint('got', len(sys.stdin.read()))\n$DATA\n" + "x\n" * 300_000
    assert f"got {81 * 300_000}\n" in run(galaxy, deck(cards))


def test_a_source_on_cards_finds_the_files_that_cards_create(galaxy):
    cards = '$CREATE n.h/SUPPRESS\n#define N 0\n$CREATE helper.py/SUPPRESS\nN = 7\n$C/NOLIST\n#include "n.h"\nint main(void) { return N; }\n$EXECUTE\n'
    assert "42\n" in run(galaxy, deck(cards + "$PYTHON/NOLIST\nimport helper\nprint(6 * helper.N)\n$EXECUTE\n"))


def require_marks(galaxy):
    try:
        os.setxattr(galaxy.work, "user.test", b"1")
    except OSError:
        require(False, "a file system with extended attributes")


@pytest.mark.parametrize("later_job", ["", "$TOPS20\n@true\n"])
@pytest.mark.parametrize("changes", [False, True])
def test_an_older_deck_has_its_own_file_and_leaves_the_later_one(galaxy, later_job, changes):
    require_marks(galaxy)
    (older,) = read(galaxy, deck("$CREATE R/SUPPRESS\nOLD\n$TOPS20\n@cp R SEEN\n" + "@echo MORE >>R\n" * changes, "/DEPEND:1"))
    read(galaxy, deck("$CREATE R/SUPPRESS\nNEW\n" + later_job), "--wait")
    reason = release(galaxy, older)["reason"] or ""
    kept = {f"R.{older['id']}": "OLD\nMORE\n"} if changes else {}
    assert {path.name: path.read_text() for path in folder(galaxy).iterdir() if path.stem != "T"} == {"SEEN": "OLD\n", "R": "NEW\n", **kept}
    assert all(name in reason for name in kept)


def test_a_requeued_job_keeps_what_it_made_of_its_files(galaxy):
    cards = f"$CREATE OUT/SUPPRESS\nFIRST\n$TOPS20\n@echo SECOND >>OUT\n@REQUEUE ON\nON::\n{READER}"
    (request,) = read(galaxy, deck(cards))
    until(lambda: "REQUEUED" in galaxy.run("log", request["id"], status=None).stdout, "the requeue")
    galaxy.reach(request["id"], "waiting")
    galaxy.run("modify", request["id"], "--after", "now")
    assert galaxy.finish(request["id"])["state"] == "succeeded"
    assert (folder(galaxy) / "OUT").read_text() == "FIRST\nSECOND\nA CARD\n"


@pytest.mark.parametrize("output", ["NOLOG", "ERROR"])
def test_a_log_that_is_not_printed_is_kept(galaxy, output):
    assert "6789" in run(galaxy, f"$JOB U/ACCOUNT:1/JOBNAME:N/OUTPUT:{output}\n$TOPS20\n@expr 6000 + 789\n$EOJ\n")
    assert [path.name for path in folder(galaxy).iterdir()] == ["N.LOG"]


def test_cards_may_name_the_jobs_log_and_control_file(galaxy):
    require_marks(galaxy)
    for cards in ("$CREATE N.LOG/SUPPRESS\nLOG CARD\n$CREATE N.CTL/SUPPRESS\nCTL CARD\n", ""):
        read(galaxy, f"$JOB U/ACCOUNT:1/JOBNAME:N\n{cards}$TOPS20\n@true\n$EOJ\n", "--wait")
    assert all_printed(galaxy)["N"].count("BAJOB") == 2
    until(lambda: len(list(folder(galaxy).iterdir())) == 2, "the logs to go")
    assert {path.name: path.read_text() for path in folder(galaxy).iterdir()} == {"N.LOG": "LOG CARD\n", "N.CTL": "CTL CARD\n"}


@pytest.mark.parametrize("commands", ["@seq 400\n", "@seq 400 | galaxy print --wait - >&- 2>&- || true\n"], ids=["log", "within"])
def test_a_job_says_that_its_printout_is_cut(galaxy, commands):
    (request,) = read(galaxy, f"$JOB U/ACCOUNT:1/PAGES:2/OUTPUT:{'NOLOG' if 'print' in commands else 'LOG'}\n$TOPS20\n{commands}$EOJ\n")
    all_printed(galaxy)
    assert "is not whole: LPTPLE" in galaxy.show(request["id"])["reason"]


def test_check_finds_what_would_stop_the_job(galaxy):
    galaxy.configure("languages: [{name: cobol, compile: no-such-cobc}]")
    cards = "$COBOL\nX\n$INCLUDE NONE\n$CREATE A.FOR\n$FORTRAN A\n$ERROR @GOTO NOWHERE\n$TOPS20\n@IF (WRONG)\n@BACKTO LATER\nLATER::\n"
    found = problems(galaxy, deck(cards))
    assert [card for card, _ in found] == [2, 4, 7, 9, 10]
    for (_, message), part in zip(found, ["no-such-cobc is not installed", "NONE is not in", "NOWHERE", "BTNIIC", "LATER"]):
        assert part in message


def test_check_finds_programs_that_cannot_be_loaded(galaxy):
    found = problems(galaxy, deck("$PYTHON\npass\n$EXECUTE\n$FORTRAN\n$PYTHON\npass\n$EXECUTE\n"))
    assert [card for card, _ in found] == [5, 8] and "no source cards" in found[0][1] and "interpreted" in found[1][1]


@pytest.mark.parametrize("cards", ["OPEN-\nSESAME", "OPEN- ! MORE\n\nSES-\nSESAME"])
def test_a_continued_password_is_not_kept(galaxy, cards):
    read(galaxy, f"{JOB}\n$PASSWORD {cards}\n$BOGUS\n$EOJ\n", status=1)
    kept = "".join(path.read_text() for path in [*(galaxy.home / "reader/rejected").iterdir(), *folder(galaxy).iterdir()])
    assert "$BOGUS" in kept and "OPEN" not in kept and "SES" not in kept
