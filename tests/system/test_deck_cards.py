"""What each card and switch means."""

import struct

import pytest

from decks import JOB, all_printed, deck, folder, problems, punched, read, requests, run
from harness import ROOT, require_programs, until

ECHO = "$PYTHON\nimport sys\nprint('got', sys.stdin.read().split())\n"


def test_check_gives_each_problem_with_its_card(galaxy):
    found = problems(galaxy, deck("$BOGUS\n", "/PRIORITY:63"))
    assert [(number, text[:7]) for number, text in found] == [(1, "%SPTSOR"), (2, "?SPTICC")]


@pytest.mark.parametrize("path", sorted((ROOT / "examples/decks").iterdir()), ids=lambda path: path.name)
def test_the_examples_run(galaxy, path):
    if "$COBOL" in path.read_text():
        require_programs("cobc")
    assert galaxy.json("check", path)["problems"] == [] and not (galaxy.home / "state").exists()
    read(galaxy, path.read_text(), "--wait")
    # 10,000 at 0.5% a month for 24 months, by the annuity formula; 35 hours at 15.75.
    expected = {"loan": "443.2", "payroll": "551.25", "recover": "2:thirty", "rainfall": "3 GAUGES REPORTED", "stock": "ALL STORES"}[path.stem]
    assert expected in " ".join(all_printed(galaxy).values())


def test_job_switches_reach_the_request(galaxy):
    card = "$SEQ 77\n$job anyone/acc:A1/jobn:first -  ! a comment\n/DEP:2/PRIO:7/TIME:45:00/PAG:9/NOREST/UNIQ:0-\n/AFTER:17-OCT-68 18:00\n"
    (request,) = read(galaxy, card + "$TOPS20\n@true\n$EOJ\n")
    expected = {"name": "FIRST", "account": "A1", "sequence": 77, "depend": 2, "priority": 7, "restart": False, "unique": False}
    assert {key: request[key] for key in expected} == expected
    assert request["after"].startswith("2068-10-17T18:00") and request["directory"] == str(folder(galaxy))


def test_the_log_and_the_control_file(galaxy):
    log = run(galaxy, deck("$PASSWORD HUSH\n$PYTHON/NOLIST\nprint('hello')\n$EXECUTE\n"))
    lines = [line[9:] for line in log.splitlines() if line[9:11] == "ST"]
    assert lines[0].startswith("STDAT  ") and lines[1] == "STCRD  " + JOB
    assert "STMSG  LN001B.PY Created - 1 Card read - 1 Page written" in lines
    assert lines[-4:-2] == ["STSUM  End of Job Encountered", "STSUM  6 Cards Read"]
    assert lines[-1] == "STSUM  Batch Input Request Created" and "hello" in log
    assert (folder(galaxy) / "T.CTL").read_text().endswith("@EXECUTE LN001B.PY\n%FIN::\n")
    assert sorted(path.name for path in folder(galaxy).iterdir()) == ["T.CTL", "T.LOG"]


def test_files_are_copied_as_their_switches_say(galaxy):
    cards = (
        "$CREATE PADDED\nab\n$$JOB\n$1\n$CREATE NULL\n$EOD\n"
        "$CREATE DOLLARS/DOL/SUP\n$FORTRAN\n$$X\n\ttab  \n$EOD\n"
        "$CREATE MODE/WIDTH:4\nab\n$MODE/WIDTH:3/SUPPRESS\ncdefg\nh\n$CREATE AFTER\nijklm\n"
    )
    assert read(galaxy, deck(cards)) == [] and requests(galaxy) == []
    assert {path.name: path.read_text() for path in folder(galaxy).iterdir() if path.name != "T.LOG"} == {
        "PADDED": "".join(f"{text:80}\n" for text in ("ab", "$JOB", "$1")),
        "NULL": "",
        "DOLLARS": "$FORTRAN\n$$X\n\ttab\n",
        "MODE": "ab  \ncde\nh\n",
        "AFTER": "ijk\n",
    }
    assert "Batch Input" not in (folder(galaxy) / "T.LOG").read_text()


def test_create_can_print(galaxy):
    read(galaxy, "$JOB U/ACCOUNT:1\n$CREATE/PRINT\nfor the printer\n$EOJ\n", "--wait")
    file, log = requests(galaxy, "print")
    assert "SPTFST" in all_printed(galaxy)[log["name"]] and file["state"] == "succeeded"
    assert [path.name for path in folder(galaxy).iterdir()] == ["CR001B"]


def test_image_mode_keeps_every_punch(galaxy):
    cards = punched("$CREATE BITS/IMAGE:3", [0o7777, 0o7777, 0o1234], "$EOJ", [0o7777, 0, 0o7777])
    read(galaxy, deck(cards))
    words = struct.unpack("<160H", (folder(galaxy) / "BITS").read_bytes())
    # $ is 11-8-3, and E is 12-5.
    assert [word >> 4 for word in words[:4] + words[80:82]] == [0o7777, 0o7777, 0o1234, 0, 0o2102, 0o4020]


def test_each_data_card_runs_the_programs_again(galaxy):
    log = run(galaxy, deck(ECHO + "$DATA\none\n$DATA\ntwo\n$PYTHON\nprint('got', open('IN').read().split())\n$DATA IN\nx\n$DATA IN\ny\n"))
    assert [line.split("got ")[1] for line in log.splitlines() if "got [" in line] == ["['one']", "['two']", "['x']", "['y']"]


def test_jobs_that_name_one_file_each_get_their_own(galaxy):
    cards = "$CREATE IN/SUPPRESS\n%s\n$TOPS20\n@cat IN >>OUT\n"
    first, second = read(galaxy, deck(cards % "first", "/DEPEND:1") + deck(cards % "second"))
    galaxy.finish(second["id"])
    galaxy.run("modify", first["id"], "--depend", 0)
    galaxy.finish(first["id"])
    assert (folder(galaxy) / "OUT").read_text() == "second\nfirst\n"
    assert [galaxy.log(job["id"]).count("STDAT") for job in (first, second)] == [1, 1]


def test_error_cards(galaxy):
    cards = "$FORTRAN/NOLIST\n      NONSENSE\n$ERROR @echo caught$((1+1))\n$TOPS20\n@true\n$NOERROR @echo fine$((1+2)) ! why\n"
    log = run(galaxy, deck(cards))
    assert "caught2" in log and "fine3\n" in log


def test_messages_reach_the_operator_as_text(galaxy):
    text = "mount $(touch owned) `touch owned` ^C; now"
    (request,) = read(galaxy, deck(f"$MESSAGE just so you know\n$MESSAGE/WAIT {text}\n"))
    (question,) = until(lambda: galaxy.json("opr", "SHOW MESSAGES"), "the question")
    assert text in question["text"]
    galaxy.opr(f"RESPOND {question['id']} done")
    assert galaxy.finish(request["id"])["state"] == "succeeded" and not (folder(galaxy) / "owned").exists()


def test_names_and_processor_switches_are_never_code(galaxy):
    cards = "$CREATE $HOME#.C\nint main(void) { return 0; }\n$C $HOME#.C(-DX;touch owned)/NOLIST\n$EXECUTE\n"
    assert "LNKXCT" in run(galaxy, deck(cards)) and not (folder(galaxy) / "owned").exists()


GREETING = deck("$PYTHON/NOLIST\nprint(input().strip() + '.')\n$DATA\nGrüße\n")


@pytest.mark.parametrize(
    "content",
    [
        GREETING.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
        GREETING.encode("utf-16"),
        GREETING.replace("\n", "  \r").encode("latin-1"),
        ("\n \n" + GREETING.replace("$DATA", "$data").replace(JOB, JOB.lower())).rstrip().encode(),
    ],
    ids=["windows", "utf-16", "latin-1", "untidy"],
)
def test_text_as_people_save_it(galaxy, content):
    assert problems(galaxy, content) == [] and "Grüße.\n" in run(galaxy, content)


@pytest.mark.parametrize("extension", ["cbn", "h80", "bin"])
def test_card_images(galaxy, extension):
    galaxy.write("text.txt", deck("$PASSWORD HUSH\n" + ECHO + "$DATA\nfrom cards\n") + "$JOB NOBODY\n$EOJ\n")
    galaxy.run("cards", "convert", "text.txt", f"image.{extension}")
    assert "got ['from', 'cards']" in run(galaxy, (galaxy.work / f"image.{extension}").read_bytes(), status=1)
    galaxy.run("cards", "convert", galaxy.home / "reader/rejected/job.deck", "kept.txt")
    assert (galaxy.work / "kept.txt").read_text() == (galaxy.work / "text.txt").read_text().replace(" HUSH", "")


def test_installation_defaults(galaxy):
    galaxy.configure("decks: {require_account: false, priority: 3, require_sequence: true}")
    assert [text[:7] for _, text in problems(galaxy, "$JOB U\n$EOJ\n")] == ["?SPTSQR"]
    assert read(galaxy, "$SEQUENCE 1\n$JOB U\n$TOPS20\n@true\n$EOJ\n")[0]["priority"] == 3


@pytest.mark.parametrize("first, worker", [("// JOB COPY", "tcopy"), ("$      SNUMB   12345", "bmc"), ("*JOB(ID=X)", "cosy")])
def test_another_makers_deck_goes_to_its_worker(galaxy, first, worker):
    galaxy.opr("STOP BATCH-STREAM 0:99")
    (request,) = read(galaxy, first + "\n$JOB is data here\n")
    assert f'@galaxy {worker} --cards "$GALAXY_JOB_FILES"/WK001B.CRD --library {galaxy.home}/tapes\n' in (folder(galaxy) / f"{request['name']}.CTL").read_text()
    assert f"WK001B.CRD Created - 2 Cards read for {worker.upper()}" in (folder(galaxy) / f"{request['name']}.LOG").read_text()


def test_a_tape_copy_deck_finds_its_reels_in_the_library(galaxy):
    tapes = galaxy.home / "tapes"
    tapes.mkdir(parents=True)
    galaxy.run("tape", "create", tapes / "PAY001.tap", "--text", ROOT / "examples/tcopy/payroll.txt")
    read(galaxy, (ROOT / "examples/tcopy/copy.job").read_text(), "--wait")
    assert (tapes / "VAULT.tap").read_bytes() == (tapes / "PAY001.tap").read_bytes()


def test_a_deck_cannot_make_a_huge_control_file(galaxy):
    ((_, message),) = problems(galaxy, deck("$INCLUDE LIBRARY\n" * 999 + "$EXECUTE\n" * 500_000))
    assert message.startswith("?SPTTMC")
