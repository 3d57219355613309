"""Print requests through QUASAR and LPTSPL, to trays and commands."""

import re

import pytest

from harness import BIN, until
from printouts import numbered_pages, pages_of, printed

TEXT_TRAY = "printers: [{name: lp0, device: 'directory:printer', format: text, %s}]"
PACED = TEXT_TRAY % "pages_per_minute: 1200"


def queue(galaxy, content, *options):
    galaxy.write("report.txt", content)
    return galaxy.json("print", *options, "report.txt")["id"]


def page_numbers(request):
    return [int(number) for number in re.findall(r"this is page (\d+)\.", printed(request))]


def messages(galaxy):
    return galaxy.opr("SHOW MESSAGES /ALL")


def stopped_midway(galaxy, pages, *options):
    """A request whose printer has been stopped within its first file. Returns its id."""
    galaxy.configure(PACED)
    request = queue(galaxy, numbered_pages(pages), *options)
    until(lambda: "printed" in (galaxy.show(request)["reason"] or ""), "a checkpoint")
    galaxy.opr("STOP PRINTER lp0")
    until(lambda: "Stopped" in galaxy.opr("SHOW STATUS PRINTER"), "the printer to stop")
    return request


def test_a_request_becomes_one_pdf_in_the_tray(galaxy):
    galaxy.write("report.txt", "first file\n")
    request = galaxy.json("print", "--wait", "--copies", 2, "report.txt", "-", input="from the pipe\n")
    assert (request["kind"], request["state"], request["pages"]) == ("print", "succeeded", 10)
    assert request["output"] == [str(path) for path in (galaxy.home / "printer").iterdir()]
    assert request["output"][0].endswith(f"/report-{request['id']}.pdf")
    assert [page.strip() for page in pages_of(request["output"][0])[2:9:2]] == ["first file"] * 2 + ["from the pipe"] * 2


def test_the_printout_is_of_the_file_as_it_was(galaxy):
    request = queue(galaxy, "as it was\n" + "filler\n" * 300_000, "--hold", "--no-banner", "--limit", 1, "--delete")
    galaxy.write("report.txt", "changed\n")
    galaxy.run("modify", request, "--limit", 6000)
    galaxy.run("release", request)
    assert galaxy.finish(request)["pages"] == 5001
    assert "as it was" in galaxy.command("pdftotext", "-l", 1, galaxy.show(request)["output"][0], "-").stdout
    assert (galaxy.work / "report.txt").read_text() == "changed\n"


def test_delete_waits_for_the_printout(galaxy):
    request = queue(galaxy, "text\n", "--hold", "--delete")
    assert (galaxy.work / "report.txt").exists()
    galaxy.run("release", request)
    until(lambda: not (galaxy.work / "report.txt").exists(), "the deletion")
    assert "text" in printed(galaxy.show(request))


def test_refusals_queue_nothing(galaxy):
    galaxy.write("good.txt", "text\n")
    assert "QUECPB" in galaxy.run("print", "good.txt", "/bin/ls", status=1).stderr
    assert "missing.txt" in galaxy.run("print", "good.txt", "missing.txt", status=1).stderr
    assert "lp0" in galaxy.run("print", "--printer", "none", "good.txt", status=1).stderr
    assert "QUENFI" in galaxy.run("print", status=2).stderr
    assert galaxy.json("queue", "--all") == []


def test_the_dec_form(galaxy):
    galaxy.configure(TEXT_TRAY % "")
    galaxy.write("A.DAT", "1top\n0below\n")
    galaxy.write("b.txt", "one\ntwo\n")
    galaxy.command(BIN / "PRINT", "TWO=/NOHEADER/NOTE:HI", f"A.DAT/COP:2,{galaxy.work}/b.txt/SPACING:DOUBLE")
    request = galaxy.finish(1)
    assert request["name"] == "TWO"
    assert pages_of(request["output"][0])[1:-1] == ["top\n\nbelow\n"] * 2 + ["one\n\ntwo\n"]
    assert "BOGUS" in galaxy.command(BIN / "PRINT", "b.txt/BOGUS", status=None).stderr


def test_other_forms_wait_for_the_operator(galaxy):
    request = queue(galaxy, "text\n", "--forms", "a4")
    assert galaxy.finish(queue(galaxy, "text\n"))["state"] == "succeeded"
    assert galaxy.show(request)["state"] == "waiting" and "A4" in galaxy.show(request)["reason"]
    assert "A4" in messages(galaxy)
    galaxy.opr("SET PRINTER 0 FORMS-TYPE A4")
    assert "(A4)" in galaxy.command("pdfinfo", galaxy.finish(request)["output"][0]).stdout


@pytest.mark.parametrize(
    "action, answer, state, last",
    [("ABORT", None, "failed", 2), ("PROCEED", None, "succeeded", 5), ("ASK", "proceed", "succeeded", 5), ("ASK", "abort", "failed", 2)],
)
def test_page_limit_actions(galaxy, action, answer, state, last):
    galaxy.opr(f"SET PRINTER lp0 LIMIT-EXCEEDED-ACTION {action}")
    request = queue(galaxy, numbered_pages(5), "--limit", 2)
    if answer:
        until(lambda: galaxy.json("opr", "SHOW MESSAGES"), "the question")
        galaxy.kill("lptspl")
        for text in ("what?", answer):
            (question,) = until(lambda: galaxy.json("opr", "SHOW MESSAGES"), "the question")
            galaxy.opr(f"RESPOND {question['id']} {text}")
    request = galaxy.finish(request)
    assert (request["state"], page_numbers(request)) == (state, list(range(1, last + 1)))
    assert ("LPTPLE" in printed(request)) == (state == "failed") == ("LPTPLE" in (request["reason"] or ""))


@pytest.mark.parametrize("daemons", [["lptspl"], ["quasar"], ["lptspl", "quasar"]], ids="+".join)
def test_a_crash_loses_and_repeats_no_page(galaxy, daemons):
    galaxy.configure("printers: [{name: lp0, device: 'directory:printer', pages_per_minute: 10000}]")
    request = queue(galaxy, "Grüße\f" + numbered_pages(900))
    until(lambda: "printed" in (galaxy.show(request)["reason"] or ""), "a checkpoint")
    assert list((galaxy.home / "printer").iterdir()) == []
    galaxy.kill(*daemons)
    request = galaxy.finish(request)
    assert page_numbers(request) == list(range(1, 901)) and "Grüße" in printed(request)
    assert ("Resumed after page" in printed(request)) == ("lptspl" in daemons)
    assert len(list((galaxy.home / "printer").iterdir())) == 1
    until(lambda: not list((galaxy.home / "state/lptspl").iterdir()), "the checkpoint to go")


@pytest.mark.parametrize("position, repeats", [("", False), ("BEGINNING-OF COPY", True), ("BEGINNING-OF JOB", False)])
def test_requeue(galaxy, position, repeats):
    request = stopped_midway(galaxy, 120)
    galaxy.opr(f"REQUEUE PRINTER lp0 {position} /REASON:jam")
    galaxy.reach(request, "held")
    galaxy.opr("CONTINUE PRINTER lp0")
    galaxy.run("release", request)
    request = galaxy.finish(request)
    numbers = page_numbers(request)
    assert numbers[-120:] == list(range(1, 121)) and (len(numbers) > 120) == repeats
    assert ("LPTRBO Job requeued by the operator: jam" in printed(request)) == ("JOB" not in position)


@pytest.mark.parametrize("order, jump", [("BACKSPACE PRINTER lp0 /PAGES:5", -4), ("FORWARDSPACE PRINTER 0 /PAGES:20", 21)])
def test_spacing_by_pages(galaxy, order, jump):
    request = stopped_midway(galaxy, 120)
    galaxy.opr(order)
    galaxy.opr("CONTINUE PRINTER lp0")
    numbers = page_numbers(galaxy.finish(request))
    assert [b - a for a, b in zip(numbers, numbers[1:]) if b - a != 1] == [jump] and numbers[-1] == 120


@pytest.mark.parametrize(
    "order, code, whole_copies",
    [("FORWARDSPACE PRINTER lp0 /FILE", "LPTOSF", 0), ("FORWARDSPACE PRINTER lp0 /COPIES:1", "LPTOSC", 0), ("BACKSPACE PRINTER lp0 /COPIES:1", "LPTORC", 2)],
)
def test_spacing_by_copies_and_files(galaxy, order, code, whole_copies):
    request = stopped_midway(galaxy, 100)
    galaxy.opr(order)
    galaxy.opr("CONTINUE PRINTER lp0")
    request = galaxy.finish(request)
    assert page_numbers(request).count(100) == whole_copies and code in printed(request)


def test_suppress_drops_page_ejects(galaxy):
    request = stopped_midway(galaxy, 200)
    galaxy.opr("SUPPRESS PRINTER lp0 /JOB")
    galaxy.opr("CONTINUE PRINTER lp0")
    request = galaxy.finish(request)
    assert page_numbers(request) == list(range(1, 201)) and "this is page 199.\nthis is page 200." in printed(request)


def test_abort_purge_and_cancel(galaxy):
    request = stopped_midway(galaxy, 500)
    galaxy.opr("ABORT PRINTER lp0 /REASON:runaway")
    request = galaxy.finish(request)
    assert request["state"] == "failed" and "?LPTKBO Job killed by the operator: runaway" in printed(request)
    galaxy.opr("CONTINUE PRINTER lp0")
    for words, state in [(["opr", "ABORT PRINTER lp0 /PURGE"], "failed"), (["cancel", 3], "cancelled")]:
        request = queue(galaxy, numbered_pages(500))
        galaxy.reach(request, "running")
        galaxy.run(*words)
        assert galaxy.finish(request)["state"] == state
    assert "LPTCBU" in galaxy.show(3)["reason"]
    assert len(list((galaxy.home / "printer").iterdir())) == 1


def test_align_works_on_a_stopped_printer(galaxy):
    galaxy.configure(TEXT_TRAY % "")
    galaxy.opr("STOP PRINTER lp0")
    galaxy.opr("ALIGN PRINTER lp0 /REPEAT-COUNT:2")
    (path,) = until(lambda: list(galaxy.home.glob("printer/ALIGN*")), "the pattern")
    first, second = pages_of(path)
    assert first == second and [len(line) for line in first.splitlines()] == [132] * 60


def test_a_failed_printer_recovers_and_holds_up_no_other(galaxy):
    command = f"cd {galaxy.work}; echo >>tries; test -e paper || {{ echo out of paper >&2; exit 3; }}; cat >$GALAXY_PRINT_ID.txt"
    galaxy.configure(f"printers: [{{name: bad, device: 'command:{command}', format: text}}, {{name: good, device: 'directory:printer'}}]")
    request = queue(galaxy, "text\n", "--no-banner")
    until(lambda: (galaxy.work / "tries").exists() and len((galaxy.work / "tries").read_text()) >= 3, "three tries")
    assert "out of paper" in galaxy.show(request)["reason"] and "out of paper" in galaxy.opr("SHOW STATUS PRINTER")
    assert galaxy.finish(queue(galaxy, "other\n", "--printer", "good"))["state"] == "succeeded"
    galaxy.write("paper", "")
    assert galaxy.finish(request)["state"] == "succeeded"
    assert (galaxy.work / f"{request}.txt").read_text() == "text\n"
    assert messages(galaxy).count("is off line") == messages(galaxy).count("is on line again") == 1


def test_a_command_that_outlives_lptspl_is_not_run_again(galaxy):
    command = f"cd {galaxy.work}; echo >>runs; until test -e go; do sleep 0.05; done"
    galaxy.configure(f"printers: [{{name: lp0, device: 'command:{command}'}}]")
    request = queue(galaxy, "text\n")
    until((galaxy.work / "runs").exists, "the command")
    galaxy.kill("lptspl")
    galaxy.pid("lptspl")
    galaxy.write("go", "")
    assert galaxy.finish(request)["state"] == "succeeded" and (galaxy.work / "runs").read_text() == "\n"


def test_an_older_printout_of_the_same_name_is_kept(galaxy):
    (galaxy.home / "printer").mkdir(parents=True)
    (galaxy.home / "printer/report-1.pdf").write_text("old")
    galaxy.command("touch", "-d", "yesterday", galaxy.home / "printer/report-1.pdf")
    assert galaxy.finish(queue(galaxy, "text\n"))["output"][0].endswith("report-1.2.pdf")
    assert (galaxy.home / "printer/report-1.pdf").read_text() == "old"


def submit_job(galaxy, commands, switches=""):
    galaxy.write("JOB.CTL", commands)
    galaxy.command(BIN / "SUBMIT", "JOB.CTL" + switches)
    job = galaxy.finish(max(request["id"] for request in galaxy.json("queue", "--all") if request["kind"] == "batch"))
    galaxy.run("wait", status=None)
    return galaxy.show(job["id"]), [request for request in galaxy.json("queue", "--all") if request["kind"] == "print"]


@pytest.mark.parametrize(
    "command, switch, count", [("true", "LOG", 1), ("false", "NOLOG", 0), ("true", "ERROR", 0), ("false", "ERROR", 1)]
)
def test_a_jobs_log_is_printed_as_asked(galaxy, command, switch, count):
    job, prints = submit_job(galaxy, f"@echo hello\n@{command}\n", f"/OUTPUT:{switch}")
    assert len(prints) == count and all("hello" in printed(request) for request in prints)
    assert len(job.get("output") or []) == count


def test_a_log_is_deleted_only_once_it_is_printed(galaxy):
    galaxy.opr("STOP PRINTER lp0")
    galaxy.write("JOB.CTL", "@echo hello\n")
    galaxy.command(BIN / "SUBMIT", "JOB.CTL/LOGDISP:DELETE")
    galaxy.finish(1)
    assert (galaxy.work / "JOB.log").exists()
    galaxy.opr("CONTINUE PRINTER lp0")
    until(lambda: not (galaxy.work / "JOB.log").exists(), "the deletion")
    assert "hello" in printed(galaxy.show(2))


def test_pages_limits_all_that_a_job_prints(galaxy):
    galaxy.write("three.txt", numbered_pages(3))
    job, prints = submit_job(galaxy, "@PRINT three.txt\n@galaxy print three.txt\n", "/PAGES:5/LOGDISP:DELETE")
    assert [page_numbers(request) for request in prints] == [[1, 2, 3], [1, 2], []]
    assert [request["state"] for request in prints] == ["succeeded", "failed", "failed"]
    assert len(job["output"]) == 3 and (galaxy.work / "JOB.log").exists()


def test_modifying_a_waiting_request(galaxy):
    galaxy.configure(TEXT_TRAY % "")
    request = queue(galaxy, numbered_pages(3), "--hold", "--delete", "--forms", "a4")
    galaxy.run("modify", request, "--begin", 3, "--forms", "normal")
    galaxy.command(BIN / "QUEUE", "LPT:report=/MODIFY/COPIES:2/PRESERVE")
    galaxy.run("release", request)
    assert page_numbers(galaxy.finish(request)) == [3, 3]
    galaxy.command(BIN / "PRINT", "report.txt/HOLD")
    galaxy.command(BIN / "PRINT", "report=/KILL")
    assert galaxy.show(2)["state"] == "cancelled" and (galaxy.work / "report.txt").exists()


@pytest.fixture
def small_disk(galaxy):
    """A full file system of 1 MB. Removing its file `filler` makes room."""
    disk = galaxy.work / "disk"
    disk.mkdir()
    if galaxy.command("mount", "-t", "tmpfs", "-o", "size=1m", "none", disk, status=None).returncode != 0:
        pytest.skip("needs the right to mount")
    (disk / "filler").write_bytes(bytes(1 << 20))
    yield disk
    galaxy.close()
    galaxy.command("umount", "-l", disk)


def test_a_full_tray_recovers(galaxy, small_disk):
    galaxy.configure(f"printers: [{{name: lp0, device: 'directory:{small_disk}'}}]")
    request = queue(galaxy, numbered_pages(300))
    until(lambda: "No space left" in galaxy.show(request)["reason"], "the fault")
    assert [path.name for path in small_disk.iterdir()] == ["filler"]
    (small_disk / "filler").unlink()
    assert page_numbers(galaxy.finish(request)) == list(range(1, 301))


def test_a_full_disk_rejects_a_deck_and_keeps_it(galaxy, small_disk):
    galaxy.configure(f"decks: {{directory: {small_disk}}}")
    cards = "$JOB U/ACCOUNT:1\n$CREATE A\ntext\n$EOJ\n"
    assert "SPTQTA" in galaxy.run("read", "-", input=cards, status=1).stderr
    assert (galaxy.home / "reader/rejected/stdin").read_text() == cards
