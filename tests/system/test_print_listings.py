"""Print files from other machines: they come out right and are named, or are refused."""

import struct

import pytest

from harness import SAMPLES, needs_samples
from printouts import pages_of

ASA = [("1", "PAGE ONE"), ("0", "SPACED OUT"), (" ", "NEXT LINE"), ("1", "PAGE TWO"), (" ", "LAST LINE")]
MACHINE = [("\x8b", ""), ("\x11", "PAGE ONE"), ("\x09", "SPACED OUT"), ("\x89", "NEXT LINE"), ("\x01", "PAGE TWO"), ("\x0b", ""), ("\x09", "LAST LINE")]
PAGES = ["PAGE ONE\n\nSPACED OUT\nNEXT LINE\n", "PAGE TWO\nLAST LINE\n"]
FRAMES = {
    "lines": lambda records, code: b"".join(record + "\n".encode(code) for record in records),
    "133": lambda records, code: b"".join(record.ljust(133, " ".encode(code)) for record in records),
    "80": lambda records, code: b"".join(record.ljust(80, " ".encode(code)) for record in records),
    "133 and Ctrl-Z": lambda records, code: FRAMES["133"](records, code) + b"\x1a",
    "121": lambda records, code: b"".join(record.ljust(121, " ".encode(code)) for record in records),
    "variable": lambda records, code: b"".join(struct.pack(">HH", len(record) + 4, 0) + record for record in records),
}


def render(galaxy, content, *options, status=0):
    done = galaxy.run("print", "--to", "out.txt", "--no-banner", *options, galaxy.write("listing", content), status=status)
    return pages_of(galaxy.work / "out.txt") if status == 0 else None, done.stderr


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("code", ["cp037", "latin-1"])
@pytest.mark.parametrize("control", ["ASA", "machine"])
def test_records_character_sets_and_carriage_controls(galaxy, frame, code, control):
    records = [first.encode(code if control == "ASA" else "latin-1") + text.encode(code) for first, text in (ASA if control == "ASA" else MACHINE)]
    pages, said = render(galaxy, FRAMES[frame](records, code), "--fortran")
    assert pages == PAGES and ("EBCDIC" in said) == (code == "cp037")
    assert control in said or (frame, code, control) == ("lines", "latin-1", "ASA")


@pytest.mark.parametrize("code", ["utf-8", "latin-1"])
def test_machine_codes_that_were_translated_with_the_text(galaxy, code):
    pages, said = render(galaxy, "".join(first.encode("latin-1").decode("cp037") + text + "\r\n" for first, text in MACHINE).encode(code))
    assert pages == PAGES and "machine" in said


def test_other_channels_are_spoken_of_and_a_bad_code_is_refused(galaxy):
    assert "1 skip to channels 2 to 12" in render(galaxy, b"\x11A\n\x91B\n\x09C\n")[1]
    assert "record 30001" in render(galaxy, b"\x11A LINE\n" * 30000 + b"B\n", status=1)[1]


def test_other_ebcdic_is_refused(galaxy):
    assert "EBCDIC" in render(galaxy, "NO CONTROL HERE".ljust(100).encode("cp037") * 3, status=1)[1]


@pytest.mark.parametrize("text", ["\tone\n\ttwo\n", "\x1b[1mbold\n\x1b[0mplain\n", "тут\nтам\n", "i one\ni two\n"])
def test_text_is_no_machine_code(galaxy, text):
    assert render(galaxy, text)[1] == ""


@pytest.mark.parametrize("lines, pages, words", [(60, 2, ""), (61, 2, "pages of 61 lines"), (80, 4, "overflow")])
def test_long_pages(galaxy, lines, pages, words):
    printed, said = render(galaxy, ("1TOP\n" + " LINE\n" * (lines - 1)) * 2, "--fortran")
    assert len(printed) == pages and words in said and bool(said) == bool(words)


def test_a_wrong_idea_of_column_one_draws_a_warning(galaxy):
    assert "--fortran" in render(galaxy, "1TOP\n" + " LINE\n" * 20)[1]
    assert "looks like text" in render(galaxy, "plain\nwords\n", "--fortran")[1]


@needs_samples
@pytest.mark.parametrize("name", ["nastran_d01000a.out", "nastran_d01002a.out"])
def test_real_listings_print_page_for_page(galaxy, name):
    content = (SAMPLES / "listings" / name).read_bytes()
    pages, said = render(galaxy, content, "--fortran")
    assert len(pages) == 1 + content.count(b"\n1") and said == ""


def test_pages_that_are_filled_with_blank_lines_keep_their_length(galaxy):
    pages, said = render(galaxy, galaxy.command("pr", "-h", "HEADING", input="line\n" * 150).stdout)
    assert [page.splitlines()[2].count("HEADING") for page in pages] == [1, 1, 1] and "66 lines" in said


@pytest.mark.parametrize("end", ["\x1a", "\x1a\r\n", "\x1a" * 100, "\f\x1a\n\n"])
def test_a_final_control_z_is_not_printed(galaxy, end):
    assert render(galaxy, "ONE\r\nTWO\r\n" + end) == (["ONE\nTWO\n"], "")


def test_carriage_return_and_dc3_move_one_line(galaxy):
    assert render(galaxy, "LINE\r\x13" * 66)[0] == ["LINE\n" * 66]


@pytest.mark.parametrize(
    "content, options, status, words",
    [(b" A LINE".ljust(133) * 3, [], 0, "records of 133 bytes"), (b"A CARD".ljust(80) * 3, [], 0, "no line ends"),
     (b"A\r\n\x1aSTALE", [], 0, "after a Ctrl-Z"), (b"12 A\n05 B\n", ["--fortran"], 0, "looks like text"),
     (b"1A\n B\n9C\n", ["--fortran"], 0, "no carriage control"), (bytes(code | 128 for code in b"A B\r\n"), [], 1, "parity")],
)  # fmt: skip
def test_what_would_come_out_wrong_is_spoken_of(galaxy, content, options, status, words):
    assert words in render(galaxy, content, *options, status=status)[1]


def test_a_size_that_two_lengths_fit_is_read_by_the_one_that_lines_up(galaxy):
    records = ["1HEADING", *[" A LINE"] * 21] * 3
    pages, said = render(galaxy, "".join(record.ljust(80) for record in records).encode("cp037"))
    assert pages == ["HEADING\n" + "A LINE\n" * 21] * 3 and "records of 80 bytes" in said
    render(galaxy, "".join(f"{1000 + number} 17".ljust(80) for number in range(30)).encode("cp037"), status=1)


def test_nuls_that_fill_words_and_blocks_are_passed_over(galaxy):
    assert render(galaxy, b"LINE ONE\r\n\0\0\0TWO\r\n" + bytes(600)) == (["LINE ONE\nTWO\n"], "")
