"""DEC's syntax in verbs, SUBMIT, PRINT and QUEUE."""

import json

import pytest

from decks import all_printed, deck, requests, said, submit_control
from harness import BIN


def dec(galaxy, line, **options):
    name, *words = line.split()
    return galaxy.command(BIN / name, *words, **options)


def test_verbs_take_abbreviations_comments_guide_words_and_continuation(galaxy):
    for name in ("A.TMP", "B.DAT", "C.DAT"):
        galaxy.write(name, f"in {name}\n")
    log = submit_control(galaxy, "@DEL A.TMP!keep B.DAT\n@TY (FILES) DSK:B.DAT,- ! and\nc.dat\n@LIS (FILES) B.DAT!please\n")
    assert said(log)[:3] == [" A.TMP [OK]", "in B.DAT", "in C.DAT"] and "in B.DAT" in all_printed(galaxy)["B"]


def test_a_users_own_command_beats_an_abbreviation(galaxy):
    assert said(submit_control(galaxy, "@DEL() { echo mine $1; }\n@DEL X\n")) == ["mine X"]


def test_a_bare_connect_returns_to_where_the_job_began(galaxy):
    (galaxy.work / "SUB").mkdir()
    assert said(submit_control(galaxy, "@CONN (TO) <SUB>\n@pwd\n@CONNECT\n@pwd\n")) == [f"{galaxy.work}/SUB", str(galaxy.work)]


@pytest.mark.parametrize(
    "line, kind",
    [("SUBMIT DSK:J", "batch"), ("SUBMIT j.ctl", "batch"), ("QUEUE /CREATE J.CTL", "batch"), ("QUEUE INP:/CREATE J", "batch"),
     ("QUEUE INP:N=DSK:J.CTL", "batch"), ("PRINT dsk:R.TXT/COPIES:2", "print"), ("QUEUE /CRE R.TXT/COPIES:2", "print"),
     ("PRINT DSK:*.txt/PRINT:ASCII/DISPOSE:PRESERVE", "print")],
)  # fmt: skip
def test_ways_to_name_a_file(galaxy, line, kind):
    galaxy.write("J.CTL", "@true\n")
    galaxy.write("R.TXT", "text\n")
    dec(galaxy, line + "/HOLD")
    assert [request["state"] for request in requests(galaxy, kind)] == ["held"]


@pytest.mark.parametrize(
    "line, message",
    [("QUEUE INP:NONE.CTL", "QUENFI"), ("QUEUE LPT:NONE.TXT", "NONE.TXT"), ("QUEUE J.CTL", "INP: or LPT:"), ("QUEUE /CREATE", "QUENFI"),
     ("SUBMIT MTA0:J.CTL", "QUEDND"), ("PRINT XYZ:J.CTL", "QUENSD"), ("SUBMIT J/READER/TIME:0:0:7", "/TIME has no meaning with /READER"),
     ("SUBMIT NONE", "QUENFI"), ("PRINT NONE", "QUENFI"), ("SUBMIT J/PAGES:X", "/PAGES"), ("SUBMIT J/CORE:LOTS", "/CORE")],
)  # fmt: skip
def test_refusals_speak_of_what_was_typed(galaxy, line, message):
    galaxy.write("J.CTL", "@true\n")
    done = dec(galaxy, line, status=None)
    assert done.returncode != 0 and message in done.stderr and " --" not in done.stderr and requests(galaxy) == []


@pytest.mark.parametrize("size, memory", [("64K", 0), ("100P", 0), ("32768", 0), ("500M", 500 << 20)])
def test_core_sizes_of_the_time_are_no_limit(galaxy, size, memory):
    galaxy.write("J.CTL", "@true\n")
    done = dec(galaxy, f"SUBMIT J/CORE:{size} --wait --json")
    assert (json.loads(done.stdout)["memory_limit"] or 0) == memory and ("has no effect" in done.stderr) == (memory == 0)


def test_a_time_without_a_colon_is_a_time_of_day(galaxy):
    galaxy.write("J.CTL", "@true\n")
    done = dec(galaxy, "SUBMIT J/AFTER:1800/HOLD --json")
    assert "T18:00:00" in json.loads(done.stdout)["after"] and "taken as the time of day 18:00" in done.stderr


def test_reader_deletes_only_a_deck_that_was_read(galaxy):
    good, bad = galaxy.write("GOOD.CRD", deck("$TOPS20\n@true\n")), galaxy.write("BAD.CRD", deck("$BOGUS\n"))
    dec(galaxy, "SUBMIT GOOD/READER/DELETE")
    assert "not deleted" in dec(galaxy, "SUBMIT BAD/READER/DELETE", status=1).stderr
    assert not good.exists() and bad.exists() and len(requests(galaxy)) == 1


def test_a_name_that_no_request_has_is_spoken_of(galaxy):
    assert "no request here is named PAYRLO" in dec(galaxy, "QUEUE INP:PAYRLO").stderr


def test_a_device_is_never_taken_for_a_files_name(galaxy):
    galaxy.write("A.TXT", "text\n")
    log = submit_control(galaxy, "@NOERROR\n@COPY A.TXT MTA0:\n@RENAME A.TXT LPT:\n@COPY A.TXT LPT:A.LST\n")
    assert log.count("is no disk") == 2 and "text" in all_printed(galaxy)["A"] and not list(galaxy.work.glob("*:*"))
