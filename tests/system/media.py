"""Tape images built and taken apart in Python, as a check on media/, and ways to run the workers."""

import csv
import json
import os
import pty
import resource
import struct
import subprocess

import pytest
from harness import BIN, SAMPLES

MARK = None


class Bad(bytes):
    """A record with the error flag."""


def simh(*items, pad=b"\0"):
    image = []
    for item in items:
        word = struct.pack("<I", 0 if item is MARK else len(item) | isinstance(item, Bad) << 31)
        image.append(word if item is MARK else word + item + pad * (len(item) % 2) + word)
    return b"".join(image)


def e11(*items):
    return simh(*items, pad=b"")


def tpc(*items):
    return b"".join(struct.pack("<H", len(item or b"")) + (item or b"") + bytes(len(item or b"") % 2) for item in items)


def aws(*items, chunk=65535):
    image, previous = b"", 0
    for item in items:
        pieces = [b""] if item is MARK else [item[at:at + chunk] for at in range(0, len(item), chunk)]
        for number, piece in enumerate(pieces):
            flags = 0x40 if item is MARK else (number == 0) << 7 | (number == len(pieces) - 1) << 5
            image += struct.pack("<HHH", len(piece), previous, flags) + piece
            previous = len(piece)
    return image


def frames(codes, odd):
    record = bytearray(code | (bin(code).count("1") % 2 != odd) << 6 for code in codes)
    record[0] |= 0x80
    return bytes(record)


def items_of(path):
    """The records and marks of a SIMH image."""
    image, at, items = path.read_bytes(), 0, []
    while at < len(image) and (word := struct.unpack_from("<I", image, at)[0]) != 0xFFFFFFFF:
        length = word & 0xFFFFFF
        items.append((Bad if word >> 31 else bytes)(image[at + 4:at + 4 + length]) if word else MARK)
        at += length + length % 2 + 8 if word else 4
    return items


def table(name):
    """The rows of one of the reference tables."""
    spelled = {"SP": " ", "QUOTE": '"', "BACKSLASH": "\\"}
    with open(SAMPLES.parent / "reference" / "tables" / name, newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [{key: spelled.get(value, value) for key, value in row.items()} for row in rows]


def punches(names):
    """A column's bits, from '12-3-8'."""
    rows = [] if names == "none" else names.split("-")
    return sum({"12": 0o4000, "11": 0o2000}.get(row) or 0o1000 >> int(row) for row in rows)


def column_binary(*cards):
    return b"".join(struct.pack("<80H", *[column << 4 for column in [*card, *[0] * 80][:80]]) for card in cards)


def columns_of(path):
    return [[word >> 4 for word in card] for card in struct.iter_unpack("<80H", path.read_bytes())]


def command_of(worker):
    return [BIN / "galaxy", worker]


def work(galaxy, worker, *words, **options):
    """Runs a worker. A failure must come with a `?` line."""
    done = galaxy.command(*command_of(worker), *words, **options)
    errors = done.stderr if isinstance(done.stderr, str) else done.stderr.decode()
    assert (done.returncode != 0) == any(line.startswith("?") for line in errors.splitlines()), errors
    return done


def listing(galaxy, image, *words, **options):
    return json.loads(work(galaxy, "tape", "list", "--json", image, *words, **options).stdout)


def small_files(limit):
    """For preexec_fn: writing past `limit` fails, as on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))


def peak_megabytes(galaxy, worker, *words, status=0):
    """Measured by GNU time, since a child of Python would inherit Python's peak."""
    if "ASAN_OPTIONS" in galaxy.env:
        pytest.skip("the sanitizers' own memory would be measured")
    galaxy.command("time", "-o", "peak", "-f", "%M", *command_of(worker), *words, status=status)
    return int((galaxy.work / "peak").read_text().split()[-1]) / 1024


def at_terminal(galaxy, worker, *words, answers, status=0):
    """Runs a worker whose standard input is a terminal, on which `answers` have been typed."""
    master, slave = pty.openpty()
    try:
        os.write(master, "".join(answer + "\n" for answer in answers).encode() + b"\4")
        return work(galaxy, worker, *words, stdin=slave, status=status)
    finally:
        os.close(master)
        os.close(slave)


def start(galaxy, worker, *words, **options):
    return subprocess.Popen([*command_of(worker), *words], cwd=galaxy.work, env=galaxy.env, **options)
