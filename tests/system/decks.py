"""Making decks, and following them through an instance."""

import json
import re

from printouts import pages_of, printed

JOB = "$JOB USER/ACCOUNT:1/JOBNAME:T/LOGDISP:PRESERVE/OUTPUT:NOLOG"


def deck(cards, switches=""):
    return f"{JOB}{switches}\n{cards}$EOJ\n"


def read(galaxy, content, *options, status=0):
    """Returns the batch and print requests that the deck made."""
    galaxy.write("job.deck", content)
    made = json.loads(galaxy.run("read", "--json", *options, "job.deck", status=status).stdout)
    return made if isinstance(made, list) else [made]


def run(galaxy, content, status=0):
    """Returns the first job's log."""
    return galaxy.log(read(galaxy, content, "--wait", status=status)[0]["id"])


def folder(galaxy):
    (only,) = (galaxy.home / "decks").iterdir()
    return only


def problems(galaxy, content):
    galaxy.write("job.deck", content)
    return [(each["line"], each["message"]) for each in galaxy.json("check", "job.deck", status=None)["problems"]]


def requests(galaxy, kind="batch"):
    return [request for request in galaxy.json("queue", "--all") if request["kind"] == kind]


def all_printed(galaxy):
    galaxy.run("wait", status=None)
    galaxy.run("wait", status=None)  # For the logs that the first found still to come.
    texts = {}
    for request in requests(galaxy, "print"):
        texts[request["name"]] = texts.get(request["name"], "") + printed(request)
    return texts


def reports(galaxy):
    """The pages of what each program printed, without the separator pages."""
    galaxy.run("wait", status=None)
    printouts = [pages_of(request["output"][0]) for request in sorted(requests(galaxy, "print"), key=lambda each: each["id"])]
    return [pages[2:-1] for pages in printouts if ".LPT" in pages[1]]


def submit_control(galaxy, text, status=0):
    """Runs a control file, and returns its log."""
    return galaxy.log(galaxy.json("submit", "--wait", "--output", "nolog", galaxy.write("test.ctl", text), status=status)["id"])


def said(log):
    """The lines that the job's programs wrote, but for the notices of their printouts."""
    return re.findall(r"^\d\d:\d\d:\d\d USER\t(?!\[Printer job)(.*)$", log, re.M)


def punched(*cards):
    """Text as a deck in which a list of columns stands for a card's punches."""
    return "".join((card if isinstance(card, str) else "~raw" + "".join(f"{column:04o}" for column in card)) + "\n" for card in cards)
