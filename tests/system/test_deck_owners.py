"""Decks and trays in an instance that serves several users, with throwaway accounts."""

import os
import pwd
import secrets
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from decks import requests
from harness import Galaxy, needs_root, until

pytestmark = [needs_root, pytest.mark.xdist_group("deck-owners")]


def administer(*words, **options):
    """Another test may hold the lock of the password file."""
    environment = {"PATH": "/usr/sbin:/usr/bin"}
    until(lambda: subprocess.run(words, env=environment, capture_output=True, text=True, **options).returncode == 0, words[0])


@pytest.fixture(scope="module")
def users():
    names = {role: f"gx{role}{secrets.token_hex(3)}" for role in ("service", "one", "two", "files")}
    password = "Pass " + secrets.token_hex(8)
    for role, name in names.items():
        administer("useradd", "-M", "-U", "-s", "/bin/sh" if role in ("one", "two") else "/usr/sbin/nologin", name)
    administer("chpasswd", input=f"{names['two']}:{password}\n{names['files']}:{password}\n")
    yield SimpleNamespace(**names, password=password)
    for name in names.values():
        administer("userdel", "-f", name)


@pytest.fixture
def galaxy(users):
    folder = Path(tempfile.mkdtemp(prefix="galaxy-owners-", dir="/tmp"))
    folder.chmod(0o755)
    instance = Galaxy(folder)
    instance.work.chmod(0o1777)
    instance.configure(f"service_account: {users.service}\nreaders: [{{name: cr0, directory: reader, settle: 1}}]")
    instance.run("start")
    yield instance
    instance.close()
    shutil.rmtree(folder)


def as_user(name):
    return {"user": name, "group": pwd.getpwnam(name).pw_gid, "extra_groups": []}


def job(user, password=None, cards="$CREATE MADE\n$TOPS20\n@id -un >WHO\n"):
    return f"$JOB {user.upper()}/ACCOUNT:1\n" + (f"$PASSWORD {password}\n" if password else "") + cards + "$EOJ\n"


def can_read(galaxy, user, path):
    return galaxy.command("cat", path, status=None, **as_user(user)).returncode == 0


def test_a_dropped_deck_is_its_owners_and_so_is_its_printout(galaxy, users):
    galaxy.command("sh", "-c", f"umask 077; cat >{galaxy.home}/reader/deck", input=job(users.one), **as_user(users.one))
    (printout,) = galaxy.finish(until(lambda: requests(galaxy, "print"), "the log's request")[0]["id"])["output"]
    directory = galaxy.home / "decks" / users.one
    assert (directory / "WHO").read_text() == users.one + "\n" and (directory / "MADE").owner() == users.one
    assert can_read(galaxy, users.one, printout) and not can_read(galaxy, users.two, printout)
    assert not can_read(galaxy, users.two, directory / "MADE")
    for daemon in ("sprint", "lptspl"):
        assert f"Uid:\t{pwd.getpwnam(users.service).pw_uid}\t" in Path(f"/proc/{galaxy.pid(daemon)}/status").read_text()


def test_the_right_password_runs_a_job_as_another_user(galaxy, users):
    galaxy.run("read", "--wait", "-", input=job(users.two, users.password), **as_user(users.one))
    assert (galaxy.home / "decks" / users.two / "WHO").read_text() == users.two + "\n"
    galaxy.run("wait")
    assert not [path for path in galaxy.home.rglob("*") if path.is_file() and users.password.encode() in path.read_bytes()]


@pytest.mark.parametrize("case", ["missing", "wrong", "root", "unknown"])
def test_without_it_nothing_is_made(galaxy, users, case):
    user = {"root": "root", "unknown": "gxnobody"}.get(case, users.two)
    password = {"missing": None, "wrong": "guess"}.get(case, users.password)
    start = time.monotonic()
    errors = galaxy.run("read", "-", input=job(user, password), status=1, **as_user(users.one)).stderr
    assert ("SPTPWR" if case == "missing" else "SPTIDP") in errors
    assert case == "missing" or time.monotonic() - start >= 2
    assert requests(galaxy) == [] and not list(galaxy.home.glob("decks/*/*"))
    for kept in (galaxy.home / "reader/rejected").iterdir():
        assert can_read(galaxy, users.one, kept) and not can_read(galaxy, users.two, kept)


def test_a_deck_gets_one_guess(galaxy, users):
    cards = job(users.two, "guess") + job(users.two, users.password) + job(users.one)
    assert galaxy.run("read", "-", input=cards, status=1, **as_user(users.one)).stderr.count("SPTIDP") == 2
    assert [request["owner"] for request in requests(galaxy)] == [users.one]


def test_a_files_only_directory_takes_files_and_no_job(galaxy, users):
    cards = job(users.files, users.password, "$CREATE KEPT\n") + job(users.files, users.password)
    assert "SPTBMN" in galaxy.run("read", "-", input=cards, status=1, **as_user(users.one)).stderr
    assert [path.name for path in (galaxy.home / "decks" / users.files).iterdir()] == ["KEPT"]


@pytest.mark.parametrize("kind, words", [("symbolic", "symbolic link"), ("hard", "hard link"), ("open", "can write")])
def test_a_deck_that_another_could_have_placed_is_refused(galaxy, users, kind, words):
    deck, dropped = galaxy.write("deck", job(users.two)), galaxy.home / "reader/deck"
    shutil.chown(deck, users.two, users.two)
    if kind == "symbolic":
        galaxy.command("ln", "-s", deck, dropped, **as_user(users.one))
    elif kind == "hard":
        os.link(deck, dropped)
    else:
        deck.chmod(0o666)
        deck.rename(dropped)
    until(lambda: os.path.lexists(galaxy.home / "reader/rejected/deck"), "the rejection")
    assert words in (galaxy.home / "reader/rejected/deck.reason").read_text() and galaxy.json("queue", "--all") == []


def test_a_link_in_the_jobs_directory_leads_nowhere(galaxy, users):
    secret = galaxy.write("secret", "root's\n")
    galaxy.run("read", "--wait", "-", input=job(users.one, cards=f"$TOPS20\n@ln -s {secret} MADE\n"), **as_user(users.one))
    galaxy.run("read", "--wait", "-", input=job(users.one), **as_user(users.one))
    assert secret.read_text() == "root's\n"
