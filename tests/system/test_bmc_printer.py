"""`galaxy bmc`: slews, editing, page ranges and the printer's buttons."""

import pytest

from gcos import ascii9, block, bmc, card, line, one_file, record, words_of
from media import at_terminal, items_of


def printed(galaxy, image, *words, **options):
    galaxy.write("in", image)
    galaxy.done = bmc(galaxy, "-f", "in", "out.lst", *words, **options)
    return galaxy.done.returncode or (galaxy.work / "out.lst").read_bytes().decode()


def test_printer_controls(galaxy):
    lines = ["! ", "A?B!2IGNORED", "OVER!0", "____!1", "!JX!!!!!?!+!1", "END! ", "NEXT!1"]
    assert printed(galaxy, one_file(*map(line, lines), card("NOT A PRINT LINE"))) == "AB\n\nOVER\r____\n        X!?\nEND\n\fNEXT\n"
    assert galaxy.done.counts == [8, 7, 1]


def test_ascii_print_lines_and_their_slews_in_bcd(galaxy):
    image = one_file(*[record(ascii9(text), 7) for text in ["a\37\2b\t\10c\13\20", "d\13\100", "e\14\0"]])
    assert printed(galaxy, image) == "a  b   c" + "\n" * 16 + "d" + "\n" * 64 + "e\n\f"
    assert printed(galaxy, image, "--output", "GBCD") == "A  B   C" + "\n" * 15 + "D\n\fE\n\f"
    bmc(galaxy, galaxy.write("bcd", one_file(line("A!2"))), "out.tap", "--output", "ASCII")
    assert words_of(items_of(galaxy.work / "out.tap")[2]) == block(1, [0o000001_600700, *ascii9("A\13\2")])


def test_nmedia_edits_and_neprt_does_not(galaxy):
    image = one_file(card("A!2"), record([0o212121212121] * 30, 0))
    assert printed(galaxy, image, "--input", "NMEDIA", "--output", "SLEW3") == "A!2\n\n\n" + "A" * 160 + "\n\n\n"
    assert printed(galaxy, image, "--input", "NMEDIA/NEPRT") == "A\n\n" + "A" * 180 + "\n" and "LINE TOO LONG" in galaxy.done.stdout
    assert printed(galaxy, b"ABCDEFGH\n" * 61, "--output", "F1") == "ABCDEF\n" * 60 + "\fABCDEF\n"


def test_editp_makes_a_report_whose_pages_can_be_chosen(galaxy):
    bmc(galaxy, galaxy.write("cards", "".join(f"L{n}!\n" for n in range(9))), "out.tap", "--output", "EDITP/4")
    words = words_of(items_of(galaxy.work / "out.tap")[2])
    assert words[1:4] == [0o000001_000300, 0o772017171717, 0o000024_000300]
    assert words[4 + 17:4 + 20] == [0o204721272520, 0o202020202001, 0o770217171717]
    image = (galaxy.work / "out.tap").read_bytes()
    pages = [f"{'':103}PAGE {n + 1:6}\n\n" + "".join(f"L{k}!\n" for k in (2 * n, 2 * n + 1) if k < 9) for n in range(5)]
    assert printed(galaxy, image) == "\f".join(pages)
    for ranges in ("P2/2,P4", "Q2/2,Q4/9"):
        assert printed(galaxy, image, "--input", ranges) == "\f".join([pages[1], *pages[3:]])
    assert printed(galaxy, image, "--input", "Q5,Q1/2") == pages[4] and "out of sequence" in galaxy.done.stderr


def test_p_needs_a_slew_in_every_hundred_records(galaxy):
    assert printed(galaxy, one_file(*[line("X!1")] * 100), "--input", "P0") == "X\n" * 100
    printed(galaxy, one_file(*[line("X!1")] * 101), "--input", "P2", abort=8)


REPORT = one_file(*map(line, ["A!1", "B! ", "C!1", "D!1", "E! ", "F!1"]))


@pytest.mark.parametrize("buttons, rest", [
    (["forward-space"], "OPERATOR KILLED THIS REPORT\n\f"), (["forward-top"], "FORWARD SPACE TO TOP OF PAGE\n\fF\n"),
    (["invalid-line"], "INVALID LINE\nD\nE\n\fF\n"), (["backspace"], "BACKSPACE\nC\nD\nE\n\fF\n"),
    (["rewind"], "OPERATOR RESTARTED THIS REPORT\n\fA\nB\n\fC\nD\nE\n\fF\n"),
    (["backspace-top"], "BACKSPACE TO TOP OF PAGE\n\fC\nD\nE\n\fF\n"),
    (["backspace-top"] * 2, "BACKSPACE TO TOP OF PAGE\n\f" * 2 + "A\nB\n\fC\nD\nE\n\fF\n"),
])
def test_printer_buttons(galaxy, buttons, rest):
    assert printed(galaxy, REPORT, *[f"--button=4={name}" for name in buttons]) == "A\nB\n\fC\n" + rest
    assert rest.splitlines()[0] in galaxy.done.stdout


def test_the_operator_presses_buttons_at_a_halt(galaxy):
    galaxy.write("in", REPORT)
    at_terminal(galaxy, "bmc", "in", "out.lst", "--button=3=halt", answers=["print", "invalid", "normal"])
    assert (galaxy.work / "out.lst").read_text() == "A\nB\n\fC\nINVALID LINE\nD\nE\n\fF\n"
