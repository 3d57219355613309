"""The drop directory: each deck exactly once, and none lost."""

import os
import random
import time

import pytest

from decks import all_printed, deck, folder, read, requests
from harness import until

COUNTING = deck("$TOPS20\n@echo ran >>RUNS\n")


@pytest.fixture
def reader(galaxy):
    galaxy.configure("readers: [{name: cr0, directory: reader, settle: 2}]")
    galaxy.run("start")
    return galaxy.home / "reader"


def is_empty(reader):
    return not [path for path in [*reader.iterdir(), *reader.glob(".claimed/*.deck")] if not path.is_dir()]


def runs(galaxy, reader):
    until(lambda: is_empty(reader), "the reader to empty")
    galaxy.run("wait")
    return (folder(galaxy) / "RUNS").read_text().split()


def test_a_dropped_deck_is_printed_and_its_log_then_deleted(galaxy, reader):
    (reader / "my deck\n'.txt").write_text("$JOB ANYONE/ACCOUNT:1\n$TOPS20\n@echo by $(id -u)\n$EOJ\n")
    until(lambda: requests(galaxy), "the job")
    assert f"by {os.getuid()}" in all_printed(galaxy)["JB001A"]
    until(lambda: not (folder(galaxy) / "JB001A.LOG").exists(), "the log to go")


def test_a_deck_that_is_still_open_waits(galaxy, reader):
    with open(reader / "slow", "w") as slow:
        slow.write(COUNTING)
        slow.flush()
        (reader / "quick").write_text(COUNTING)
        until(lambda: requests(galaxy), "the other deck")
        assert (reader / "slow").exists()
        slow.write(COUNTING)
    assert runs(galaxy, reader) == ["ran"] * 3


def test_a_deck_that_grows_by_appending_is_read_whole(galaxy):
    galaxy.configure("readers: [{name: cr0, directory: reader, settle: 1h}]")
    for line in COUNTING.splitlines(keepends=True):
        read(galaxy, deck(""))  # By its end, the reader has looked at the other deck too.
        with open(galaxy.home / "reader/slow", "a") as slow:
            slow.write(line)
    assert runs(galaxy, galaxy.home / "reader") == ["ran"]


def test_decks_without_eoj_run_once_renamed_or_settled(galaxy, reader):
    galaxy.write("moved", COUNTING.replace("$EOJ\n", "")).rename(reader / "moved")
    (reader / "written").write_text(COUNTING.replace("$EOJ\n", ""))
    assert runs(galaxy, reader) == ["ran"] * 2
    assert all("%SPTNEF" in galaxy.log(request["id"]) for request in requests(galaxy))


def test_a_deck_dropped_while_sprint_is_down(galaxy, reader):
    galaxy.run("stop")
    (reader / "deck").write_text(COUNTING)
    galaxy.run("start")
    assert runs(galaxy, reader) == ["ran"]


def test_temporary_files_are_left_alone(galaxy, reader):
    names = [".deck.swp", ".deck.Xy12Ab", "deck~", "#deck#", "deck.part", "deck.tmp"]
    for name in names:
        (reader / name).write_text(COUNTING)
    read(galaxy, COUNTING, "--wait")
    assert len(requests(galaxy)) == 1 and all((reader / name).exists() for name in names)


def test_killing_the_daemons_repeats_and_loses_no_job(galaxy, reader):
    rng = random.Random(6)
    jobs = [f"{number}-{part}" for number in range(12) for part in range(5)]
    for number in range(12):
        cards = "".join(deck(f"$CREATE IN\n{job}\n$TOPS20\n@cat IN >>RUNS\n") for job in jobs[number * 5 :][:5])
        (reader / f"deck{number}").write_text(cards)
        time.sleep(rng.uniform(0, 0.08))
        galaxy.kill("sprint" if number % 4 else "quasar")
    assert sorted(runs(galaxy, reader)) == sorted(jobs) and not (reader / "rejected").exists()


def test_a_rejected_job_is_set_aside_without_its_password(galaxy, reader):
    content = deck("$PASSWORD HUSH1\n$BOGUS\n") + deck("$PASWORD HUSH2\n") + deck("$PASSWORD HUSH3\n$TOPS20\n@echo ran >>RUNS\n")
    for _ in range(2):
        assert len(read(galaxy, content, status=1)) == 1
    assert runs(galaxy, reader) == ["ran"] * 2
    assert sorted(path.name for path in reader.glob("rejected/*")) == ["job.deck", "job.deck.2", "job.deck.2.reason", "job.deck.reason"]
    reason = (reader / "rejected/job.deck.reason").read_text()
    assert "?SPTICC Illegal control card $BOGUS - card #3" in reason and "at card 8 is request 1" in reason
    assert "$BOGUS\n" in (reader / "rejected/job.deck").read_text()
    assert not [path for path in galaxy.home.rglob("*") if path.is_file() and b"HUSH" in path.read_bytes()]


@pytest.mark.parametrize("kind, words", [("link", "symbolic link"), ("pipe", "regular file"), ("binary", "SPTJCM"), ("empty", "empty")])
def test_what_is_no_deck_is_set_aside(galaxy, reader, kind, words):
    content = b"\x7fELF\x02\x01\x01\0\0\0" * 99 if kind == "binary" else b""
    if kind == "link":
        (reader / "x").symlink_to(galaxy.write("deck", COUNTING))
    else:
        os.mkfifo(reader / "x") if kind == "pipe" else (reader / "x").write_bytes(content)
    until(lambda: os.path.lexists(reader / "rejected/x"), "the rejection")
    assert words in (reader / "rejected/x.reason").read_text() and requests(galaxy) == []
    assert kind != "binary" or (reader / "rejected/x").read_bytes() == content


def test_a_file_that_cannot_be_written_rejects_its_job(galaxy):
    read(galaxy, deck("$TOPS20\n@mkdir TAKEN\n"), "--wait")
    galaxy.write("job.deck", deck("$CREATE TAKEN\nx\n"))
    assert "SPTLKE" in galaxy.run("read", "job.deck", status=1).stderr


def test_the_operator_stops_and_starts_a_reader(galaxy, reader):
    galaxy.opr("SHUTDOWN READER cr0")
    galaxy.kill("sprint")
    (reader / "deck").write_text(COUNTING)
    galaxy.pid("sprint")
    assert "Not Started" in galaxy.opr("SHOW STATUS READER") and (reader / "deck").exists()
    assert "no deck" in galaxy.run("opr", "ABORT READER cr0", status=1).stderr
    galaxy.opr("START READER 0")
    assert runs(galaxy, reader) == ["ran"]


def test_the_operator_stops_continues_and_aborts_a_job(galaxy):
    galaxy.configure("readers: [{name: cr0, directory: reader, cards_per_minute: 1200}]")
    galaxy.run("start")
    reader = galaxy.home / "reader"
    (reader / "deck").write_text(deck("$CREATE LONG\n" + "card\n" * 5000, "/OUTPUT:ERROR") + COUNTING)

    def status():
        return galaxy.opr("SHOW STATUS READER")

    until(lambda: "Reading job T" in status(), "the reading")
    galaxy.opr("STOP READER cr0")
    assert "Stopped" in status()
    galaxy.opr("ABORT READER cr0")
    until(lambda: requests(galaxy, "print"), "the aborted job's log")
    galaxy.opr("CONTINUE READER cr0")
    assert runs(galaxy, reader) == ["ran"] and not (folder(galaxy) / "LONG").exists()
    reason = (reader / "rejected/deck.reason").read_text()
    assert reason.index("STOPR  [SPTSBO") < reason.index("?SPTABO")
    assert "STOPR  [SPTCBO" in galaxy.log(requests(galaxy)[0]["id"])


def test_a_deck_that_cannot_be_read_to_its_end_is_kept_without_its_password(galaxy):
    content = deck("$PASSWORD HUSH\n$CREATE A\n" + "x" * (17 << 20) + "\n")
    galaxy.write("job.deck", content)
    assert "SPTRDE" in galaxy.run("read", "job.deck", status=1).stderr
    assert (galaxy.home / "reader/rejected/job.deck").read_text() == content.replace(" HUSH", "")
