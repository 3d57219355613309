"""`galaxy cards`, against decks built in Python and the reference tables."""

import json
import random

import pytest

from harness import needs_samples
from media import column_binary, columns_of, frames, punches, table, work


def cards(galaxy, *words, **options):
    return work(galaxy, "cards", *words, **options)


A1 = [0o4400, 0o400] + [0] * 78
DECKS = {
    "text": b"A1\r\n" * 2,
    "binary": column_binary(A1, A1),
    "cbn": frames([half for column in A1 for half in divmod(column, 64)], True) * 2,
    "bcd": frames([0o61, 1] + [0o20] * 78, False) * 2,
    "h80": b"H80" + (b"\x80\x80\x80\x90\x01\x00" + bytes(117)) * 2,
}


@pytest.mark.parametrize("container", DECKS)
def test_each_container_is_recognised_read_and_written(galaxy, container):
    galaxy.write("in.dck", DECKS[container])
    report = json.loads(cards(galaxy, "list", "--json", "in.dck").stdout)
    assert (report["container"], report["cards"]) == (container, 2)
    assert cards(galaxy, "list", "in.dck").stdout.startswith("     1  A1\n     2  A1\n")
    cards(galaxy, "convert", "in.dck", "out.bin")
    assert columns_of(galaxy.work / "out.bin") == [A1, A1]
    cards(galaxy, "convert", "out.bin", "back", "--container", container)
    assert (galaxy.work / "back").read_bytes() == DECKS[container].replace(b"\r", b"")


@needs_samples
@pytest.mark.parametrize("code, name, glyph, holes", [
    ("ascii", "ascii-to-punch.tsv", "glyph", "ascii_029"), ("026", "keypunch-026-029.tsv", "ibm026_fortran", "punches"),
    ("026-commercial", "keypunch-026-029.tsv", "ibm026_commercial", "punches"),
    ("029-ibm", "keypunch-026-029.tsv", "ibm029", "punches"), ("gbcd", "gbcd.tsv", "glyph", "punches"),
    ("cdc", "cdc3000-bcd.tsv", "ascii", "punches_026"),
])
def test_punch_codes_match_the_tables(galaxy, code, name, glyph, holes):
    rows = [row for row in table(name) if len(row[glyph] or "") == 1 and row[holes]]
    assert len(rows) >= 48
    galaxy.write("in.txt", "".join(f"1{row[glyph]}\n" for row in rows))
    cards(galaxy, "convert", "in.txt", "out.bin", "--code", code)
    assert [card[1] for card in columns_of(galaxy.work / "out.bin")] == [punches(row[holes]) for row in rows]


def test_any_punches_pass_through_every_container_that_has_them(galaxy):
    chance = random.Random(3)
    deck = [[chance.getrandbits(12) for _ in range(80)] for _ in range(30)] + [[0o7] + [0] * 79, [0] * 80]
    galaxy.write("0.bin", column_binary(*deck))
    names = ["0.bin", "a.cbn", "a.txt", "a.h80", "a.pcd", "a.h82", "1.bin"]
    for source, target in zip(names, names[1:]):
        assert cards(galaxy, "convert", source, target).stderr == ""
    assert columns_of(galaxy.work / "1.bin") == deck
    assert "card 1, column 1: BCD has no code" in cards(galaxy, "convert", "0.bin", "a.bcd", status=1).stderr


def test_a_deck_is_punched_again_in_another_code(galaxy):
    galaxy.write("in.bin", column_binary([punches("0-4-8")]))
    cards(galaxy, "convert", "in.bin", "out.bin", "--code", "026", "--to-code", "029")
    assert columns_of(galaxy.work / "out.bin")[0][0] == punches("12-5-8")


def test_cards_from_tape_may_have_84_columns(galaxy):
    galaxy.write("a", frames([0o61] + [0o20] * 83, False) + b"\x8f")
    galaxy.write("b", frames([0o44] + [0] * 167, True))
    assert [cards(galaxy, "convert", name, "-").stdout for name in "ab"] == ["A\n~\n", "A\n"]


def test_losses_and_faults_name_the_card(galaxy):
    galaxy.write("long.txt", "A\n\n" + "B" * 81 + "\n")
    assert "past column 80 is lost (card 3)" in cards(galaxy, "convert", "long.txt", "a.bin").stderr
    galaxy.write("odd.txt", "A\nB;\n")
    assert "?odd.txt: card 2, column 2" in cards(galaxy, "convert", "odd.txt", "b.bin", "--code", "026", status=1).stderr
    galaxy.write("torn", DECKS["binary"][:-6])
    assert "?torn: card 2, byte 160" in cards(galaxy, "convert", "torn", "c.txt", status=1).stderr
    assert cards(galaxy, "convert", "torn", "-", "--salvage").stdout == "A1\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_text_as_editors_save_it(galaxy, encoding):
    text = "      PROGRAM MAIN\n" * 9
    assert cards(galaxy, "convert", galaxy.write("in", text.replace("\n", "\r\n").encode(encoding)), "-").stdout == text
