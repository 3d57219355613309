"""The workers' examples under BATCON, and their work with the operator and the other daemons."""

import shutil

import pytest

from gcos import card, deck, one_file
from harness import ROOT, until


def submit_example(galaxy, name):
    shutil.copytree(ROOT / "examples" / name, galaxy.work, dirs_exist_ok=True)
    return galaxy.submit(f"{name}.ctl")


@pytest.mark.parametrize("name, facts", [
    ("tcopy", ["COPY02 VERIFIED", "Volume PAY001, IBM labels", "00108 SHIPPING   044.25"]),
    ("cosy", ["00003   INSERTED", "AREA      02       MP-60", "3.14159"]),
])
def test_an_example_runs(galaxy, name, facts):
    request = submit_example(galaxy, name)
    assert galaxy.finish(request)["state"] == "succeeded", galaxy.log(request)
    assert all(fact in galaxy.log(request) for fact in facts)


@pytest.mark.parametrize("answer, state", [("continue", "succeeded"), ("stop", "failed")])
def test_a_halt_is_answered_by_the_operator(galaxy, answer, state):
    request = submit_example(galaxy, "merge")
    question = galaxy.question()
    assert "HALT 13" in question["text"] and "'00099' follows '00155'" in question["text"]
    galaxy.opr(f"RESPOND {question['id']} {answer}")
    assert galaxy.finish(request)["state"] == state, galaxy.log(request)
    assert (galaxy.work / "all.tap").exists() == ("END OF JOB 00000006 REC PROC" in galaxy.log(request)) == (state == "succeeded")


def test_a_halt_with_no_operator_fails_the_job_and_names_the_option(galaxy):
    shutil.copytree(ROOT / "examples" / "merge", galaxy.work, dirs_exist_ok=True)
    control = galaxy.write("alone.ctl", (galaxy.work / "merge.ctl").read_text().replace("@OPERATOR\n", ""))
    request = galaxy.submit(control)
    assert galaxy.finish(request)["state"] == "failed" and "--answer 13=continue" in galaxy.log(request)


def printed(galaxy, name):
    """The text of the print request of that name, once it is in the tray."""
    request = until(lambda: [r for r in galaxy.json("queue", "--all") if r["kind"] == "print" and r["name"] == name], "a print request")[0]
    return galaxy.command("pdftotext", "-layout", galaxy.finish(request["id"])["output"][0], "-").stdout


def test_the_bmc_example_prints_through_lptspl(galaxy):
    request = submit_example(galaxy, "bmc")
    assert galaxy.finish(request)["state"] == "succeeded", galaxy.log(request)
    assert "LOCK WASHER" in galaxy.log(request) and "LOCK WASHER" in printed(galaxy, "00042")


def test_bmc_makes_a_pdf_without_the_daemons(galaxy):
    galaxy.run("bmc", galaxy.write("in", "FIRST\n" * 60 + "SECOND\n"), "out.pdf")
    pages = galaxy.command("pdftotext", "out.pdf", "-").stdout.split("\f")
    assert [page.split() for page in pages] == [["FIRST"] * 60, ["SECOND"], []] and not (galaxy.home / "state").exists()


def drop(galaxy, text):
    galaxy.run("start")
    galaxy.write("deck", text).rename(galaxy.home / "reader" / "deck")
    return until(lambda: galaxy.json("queue", "--all"), "the deck's job")[0]["id"]


def test_a_dropped_gcos_deck_asks_for_its_forms_and_prints_a_library_tape(galaxy):
    galaxy.write(galaxy.home / "tapes" / "00085.tap", one_file(card("FROM THE LIBRARY")))
    request = drop(galaxy, deck("CONVER", "TAPE IN,A1D,,85", "INPUT NMEDIA", "PRINT OT", "FORM THREE PART 11x14 PAPER"))
    question = galaxy.question()
    assert "12345-01 MNT PRT 0 01 THREE PART 11x14 PAPER" in question["text"]
    galaxy.opr(f"RESPOND {question['id']} ready")
    assert galaxy.finish(request)["state"] == "succeeded", galaxy.log(request)
    assert "FROM THE LIBRARY" in printed(galaxy, "12345")


def test_a_dropped_mpx_deck_updates_a_library(galaxy):
    (galaxy.home / "tapes").mkdir(parents=True)
    galaxy.run("cosy", "add", galaxy.home / "tapes" / "old.cosy", ROOT / "examples" / "cosy" / "area.f")
    request = drop(galaxy, (ROOT / "examples" / "cosy" / "update.job").read_text())
    assert galaxy.finish(request)["state"] == "succeeded", galaxy.log(request)
    assert "3.14159" in galaxy.run("cosy", "extract", galaxy.home / "tapes" / "NEW.tap", "AREA").stdout
