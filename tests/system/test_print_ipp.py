"""What a printer's answers mean for a request."""

import pytest
from harness import require_library, until
from ipp_printer import CANCELED, COMPLETED, PENDING, STOPPED, StandInPrinter


@pytest.fixture
def printer(galaxy):
    require_library("lptspl", "libcups")
    with StandInPrinter() as server:
        galaxy.configure(f"printers: [{{name: lp0, device: '{server.uri}', format: text}}]")
        yield server
        galaxy.close()
        server.shutdown()


def queue(galaxy, text):
    return galaxy.json("print", "--no-banner", "--delete", galaxy.write(text, text + "\n"))["id"]


@pytest.mark.parametrize("state", [COMPLETED, STOPPED])
def test_a_job_that_ends_with_errors_fails_and_keeps_its_file(galaxy, printer, state):
    printer.new_job = {"job-state": state, "job-state-reasons": "job-completed-with-errors"}
    request = galaxy.finish(queue(galaxy, "only"))
    assert request["state"] == "failed" and "job-completed-with-errors" in request["reason"]
    assert (galaxy.work / "only").exists() and printer.jobs[1]["job-state"] in (COMPLETED, CANCELED)


@pytest.mark.parametrize("status", [413, 0x0408, 0x040A, 0x0411])
def test_a_refused_document_holds_up_no_other(galaxy, printer, status):
    printer.refusals[b"bad"] = status
    bad, good = queue(galaxy, "bad"), queue(galaxy, "good")
    assert galaxy.finish(good)["state"] == "succeeded" and len(printer.offers) == 2
    assert "refused the document" in galaxy.show(bad)["reason"] and (galaxy.work / "bad").exists()


@pytest.mark.parametrize("status", [0x0404, 0x040A, 0x0507])
def test_a_printer_that_takes_no_job_is_tried_again(galaxy, printer, status):
    printer.refusals[b""] = printer.validation = status
    request = queue(galaxy, "text")
    until(lambda: "did not take the job" in (galaxy.show(request)["reason"] or ""))
    printer.refusals.clear()
    assert galaxy.finish(request)["state"] == "succeeded" and len(printer.jobs) == 1


@pytest.mark.parametrize("state", [COMPLETED, PENDING])
def test_a_strangers_job_with_the_same_number_is_neither_believed_nor_cancelled(galaxy, printer, state):
    printer.new_job = {"job-state": PENDING}
    request = queue(galaxy, "only")
    until(lambda: any(path.read_bytes().endswith(b"job\x01") for path in galaxy.home.glob("state/lptspl/*/checkpoint")))
    printer.jobs[1] = {"job-id": 1, "job-name": "minutes", "job-state": state}
    if state == PENDING:
        galaxy.run("cancel", request, status=None)
    assert galaxy.finish(request)["state"] != "succeeded"
    assert printer.jobs[1]["job-state"] == state and (galaxy.work / "only").exists()


def test_a_printer_may_shorten_the_jobs_name(galaxy, printer):
    printer.new_job = {"job-state": COMPLETED, "job-name": "tex"}
    assert galaxy.finish(queue(galaxy, "text"))["state"] == "succeeded"
