"""Printing through a real cupsd and a real IPP printer."""

import pytest

from cups_server import Printers
from harness import needs_root, require_library, require_programs, until
from printouts import pdf_pages

pytestmark = needs_root


@pytest.fixture
def printers(galaxy):
    require_library("lptspl", "libcups")
    require_programs("cupsd", "ippeveprinter", "lpadmin", "dbus-daemon")
    servers = Printers()
    galaxy.env["CUPS_SERVER"] = servers.server
    galaxy.configure(f"printers: [{{name: lp0, device: 'cups:office'}}, {{name: direct, device: '{servers.uri}'}}]")
    galaxy.write("report.txt", "the text\n")
    yield servers
    servers.close()


def queue(galaxy, *options):
    return galaxy.json("print", "--no-banner", *options, "report.txt")["id"]


def fault(galaxy, request, words):
    until(lambda: words in (galaxy.show(request)["reason"] or ""), f"a reason with '{words}'")


@pytest.mark.parametrize("printer", ["lp0", "direct"])
def test_a_request_waits_for_its_printer_and_copies_are_made_once(galaxy, printers, printer):
    request = queue(galaxy, "--printer", printer, "--copies", 3)
    fault(galaxy, request, "cannot connect")
    printers.start_printer()
    printers.start_cups()
    assert galaxy.finish(request)["state"] == "succeeded"
    (document,) = printers.documents()
    assert [page.strip() for page in pdf_pages(document)] == ["the text"] * 3


@pytest.mark.parametrize("reply_lost", [False, True])
def test_a_job_that_cups_has_is_found_again(galaxy, printers, reply_lost):
    printers.start_printer()
    printers.start_cups()
    printers.run("cupsdisable", "-r", "toner is low", "office")
    request = queue(galaxy)
    fault(galaxy, request, "toner is low")
    galaxy.run("stop") if reply_lost else galaxy.kill("lptspl")
    if reply_lost:
        (checkpoint,) = galaxy.home.glob("state/lptspl/*/checkpoint")
        assert checkpoint.read_bytes().endswith(b"job\x01")
        checkpoint.write_bytes(checkpoint.read_bytes()[:-1] + b"\x00")
        galaxy.run("start")
    printers.run("cupsenable", "office")
    assert galaxy.finish(request)["state"] == "succeeded"
    assert printers.jobs() == ["office-1"] and len(printers.documents()) == 1


def test_cancelling_on_either_side_reaches_the_other(galaxy, printers):
    printers.start_cups()
    printers.run("cupsdisable", "office")
    request = queue(galaxy)
    fault(galaxy, request, "has stopped")
    galaxy.run("cancel", request)
    assert galaxy.finish(request)["state"] == "cancelled" and printers.jobs("not-completed") == []

    request = queue(galaxy)
    fault(galaxy, request, "has stopped")
    printers.run("cancel", "office-2")
    assert galaxy.finish(request)["state"] == "failed" and "cancelled at" in galaxy.show(request)["reason"]


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_server_that_keeps_no_history_still_tells_how_a_job_ended(galaxy, printers, cancelled):
    printers.start_printer()
    printers.start_cups("PreserveJobHistory No")
    printers.run("cupsdisable", "office")
    request = queue(galaxy)
    fault(galaxy, request, "has stopped")
    galaxy.run("stop")
    # The reply was lost as well.
    (checkpoint,) = galaxy.home.glob("state/lptspl/*/checkpoint")
    checkpoint.write_bytes(checkpoint.read_bytes()[:-1] + b"\x00")
    printers.run(*(["cancel", "office-1"] if cancelled else ["cupsenable", "office"]))
    until(lambda: not printers.jobs())
    assert galaxy.finish(request)["state"] == ("failed" if cancelled else "succeeded")
    assert len(printers.documents()) == (0 if cancelled else 1)


def test_a_user_whom_cups_will_not_serve_holds_up_no_other(galaxy, printers):
    printers.start_cups()
    printers.run("lpadmin", "-p", "office", "-u", "allow:daemon")
    assert "refused the document" in galaxy.finish(queue(galaxy))["reason"]


def test_a_missing_queue_is_named(galaxy, printers):
    printers.start_cups()
    printers.run("lpadmin", "-x", "office")
    fault(galaxy, queue(galaxy), "the CUPS queue office did not")
