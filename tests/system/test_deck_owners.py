"""Decks and trays in an instance that serves several users, with throwaway accounts."""

import os
import pwd
import secrets
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from decks import requests
from harness import needs_root, require_library, until
from throwaway_site import administer

pytestmark = needs_root
PASSWORD = "Pass " + secrets.token_hex(8)
needs_pam = pytest.mark.usefixtures("pam")


@pytest.fixture
def pam():
    require_library("galaxy-deck", "libpam")


@pytest.fixture
def galaxy(site):
    hashed = subprocess.check_output(["openssl", "passwd", "-6", "-stdin"], input=PASSWORD, text=True).strip()
    administer("usermod", "-p", hashed, site.second.name)
    site.start("readers: [{name: cr0, directory: reader, settle: 1}]")
    return site.root


def job(user, password=None, cards="$CREATE MADE\n$TOPS20\n@id -un >WHO\n"):
    return f"$JOB {user.upper()}/ACCOUNT:1\n" + (f"$PASSWORD {password}\n" if password else "") + cards + "$EOJ\n"


def can_read(user, path):
    return user.command("cat", path, status=None).returncode == 0


def test_a_dropped_deck_is_its_owners_and_so_is_its_printout(galaxy, site):
    site.first.command("sh", "-c", f"umask 077; cat >{galaxy.home}/reader/deck", input=job(site.first.name))
    (printout,) = galaxy.finish(until(lambda: requests(galaxy, "print"), "the log's request")[0]["id"])["output"]
    directory = galaxy.home / "decks" / site.first.name
    assert (directory / "WHO").read_text() == site.first.name + "\n" and (directory / "MADE").owner() == site.first.name
    assert can_read(site.first, printout) and not can_read(site.second, printout)
    assert not can_read(site.second, directory / "MADE")
    for daemon in ("sprint", "lptspl"):
        assert f"Uid:\t{pwd.getpwnam(site.service).pw_uid}\t" in Path(f"/proc/{galaxy.pid(daemon)}/status").read_text()


@needs_pam
def test_the_right_password_runs_a_job_as_another_user(galaxy, site):
    site.first.run("read", "--wait", "-", input=job(site.second.name, PASSWORD))
    assert (galaxy.home / "decks" / site.second.name / "WHO").read_text() == site.second.name + "\n"
    galaxy.run("wait")
    assert not [path for path in galaxy.home.rglob("*") if path.is_file() and PASSWORD.encode() in path.read_bytes()]


@pytest.mark.parametrize("case", ["missing", "wrong", "root", "unknown"])
@needs_pam
def test_without_it_nothing_is_made(galaxy, site, case):
    user = {"root": "root", "unknown": "gxnobody"}.get(case, site.second.name)
    password = {"missing": None, "wrong": "guess"}.get(case, PASSWORD)
    start = time.monotonic()
    errors = site.first.run("read", "-", input=job(user, password), status=1).stderr
    assert ("SPTPWR" if case == "missing" else "SPTIDP") in errors
    assert case == "missing" or time.monotonic() - start >= 2
    assert requests(galaxy) == [] and not list(galaxy.home.glob("decks/*/*"))
    for kept in (galaxy.home / "reader/rejected").iterdir():
        assert can_read(site.first, kept) and not can_read(site.second, kept)


@needs_pam
def test_a_deck_gets_one_guess(galaxy, site):
    cards = job(site.second.name, "guess") + job(site.second.name, PASSWORD) + job(site.first.name)
    assert site.first.run("read", "-", input=cards, status=1).stderr.count("SPTIDP") == 2
    assert [request["owner"] for request in requests(galaxy)] == [site.first.name]


@needs_pam
def test_a_files_only_directory_takes_files_and_no_job(galaxy, site):
    administer("usermod", "-s", "/usr/sbin/nologin", site.second.name)
    cards = job(site.second.name, PASSWORD, "$CREATE KEPT\n") + job(site.second.name, PASSWORD)
    assert "SPTBMN" in site.first.run("read", "-", input=cards, status=1).stderr
    assert [path.name for path in (galaxy.home / "decks" / site.second.name).iterdir()] == ["KEPT"]


@pytest.mark.parametrize("kind, words", [("symbolic", "symbolic link"), ("hard", "hard link"), ("open", "can write")])
def test_a_deck_that_another_could_have_placed_is_refused(galaxy, site, kind, words):
    deck, dropped = galaxy.write("deck", job(site.second.name)), galaxy.home / "reader/deck"
    shutil.chown(deck, site.second.name, site.second.name)
    if kind == "symbolic":
        site.first.command("ln", "-s", deck, dropped)
    elif kind == "hard":
        os.link(deck, dropped)
    else:
        deck.chmod(0o666)
        deck.rename(dropped)
    until(lambda: os.path.lexists(galaxy.home / "reader/rejected/deck"), "the rejection")
    assert words in (galaxy.home / "reader/rejected/deck.reason").read_text() and galaxy.json("queue", "--all") == []


def test_a_link_in_the_jobs_directory_leads_nowhere(galaxy, site):
    secret = galaxy.write("secret", "root's\n")
    site.first.run("read", "--wait", "-", input=job(site.first.name, cards=f"$TOPS20\n@ln -s {secret} MADE\n"))
    site.first.run("read", "--wait", "-", input=job(site.first.name))
    assert secret.read_text() == "root's\n"
