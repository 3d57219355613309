"""What pages look like, through `galaxy print --to`, which needs no daemon."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BIN, SAMPLES, needs_samples, require
from printouts import numbered_pages, pages_of, pdf_pages

sanitized = "ASAN_OPTIONS" in os.environ


def render(galaxy, content, *options, to="out.txt", banner=False, **settings):
    galaxy.write("in.txt", content)
    galaxy.run("print", "--to", to, *([] if banner else ["--no-banner"]), *options, "in.txt", **settings)
    return pages_of(galaxy.work / to)


def lines(count, end="\n"):
    return "".join(f"line {number}{end}" for number in range(1, count + 1))


def positions(pages):
    """Each printed row's text, with its page and line."""
    rows = [(p, r, row) for p, page in enumerate(pages, 1) for r, row in enumerate(page.split("\n"), 1)]
    return {row: (p, r) for p, r, row in rows if row}


@pytest.mark.parametrize("content, count", [("", 1), (lines(61), 2), ("a" + "\n" * 125 + "b", 3)], ids=range(3))
def test_page_count(galaxy, content, count):
    assert len(render(galaxy, content, to="out.pdf")) == count
    assert not (galaxy.home / "state").exists()


def test_asa_carriage_control(galaxy):
    pages = render(galaxy, "1top\n one\n0two\n-three\n+      over\nxother\n\n last\n1next\n", "--fortran")
    expected = {"top": 1, "one": 2, "two": 4, "three over": 7, "other": 8, "last": 10}
    assert positions(pages) == {**{text: (1, line) for text, line in expected.items()}, "next": (2, 1)}


def test_the_mode_is_obeyed(galaxy):
    assert render(galaxy, b"\x00\x01\xffAB", "--mode", "octal") == ["0000000000: 000001377101 102\n"]


def test_overprinted_text_can_be_searched_for(galaxy):
    assert "bold" in render(galaxy, "b\bbo\bol\bld\bd\n", to="out.pdf")[0]


def test_spacing_copies_begin_and_report(galaxy):
    assert render(galaxy, "a\nb\n", "--spacing", "triple") == ["a\n\n\nb\n"]
    assert render(galaxy, numbered_pages(3), "--begin", 3, "--copies", 2) == ["this is page 3.\n"] * 2
    assert render(galaxy, "R1one\nR2two\nR1three\n", "--report", "R1") == ["one\nthree\n"]
    galaxy.write("in.txt", numbered_pages(3))
    assert "has 3 pages" in galaxy.run("print", "--to", "out.pdf", "--begin", 4, "in.txt", status=1).stderr


def test_forms_wrap_or_cut_long_lines(galaxy):
    galaxy.configure("forms: [{name: narrow, like: a4, width: 40, long_lines: cut}]")
    assert render(galaxy, "x" * 140 + "\n") == ["x" * 132 + "\n" + "x" * 8 + "\n"]
    assert render(galaxy, "x" * 132 + "\ny\n") == ["x" * 132 + "\ny\n"]
    assert render(galaxy, "x" * 140 + "\n", "--forms", "narrow") == ["x" * 40 + "\n"]
    assert "NARROW" in galaxy.run("print", "--to", "o.pdf", "--forms", "none", "in.txt", status=1).stderr


@pytest.mark.parametrize("forms, size", [("normal", "1071 x 792"), ("a4", "(A4)"), ("letter", "(letter)")])
def test_paper_sizes(galaxy, forms, size):
    render(galaxy, "a\n", "--forms", forms, to="out.pdf")
    assert size in galaxy.command("pdfinfo", "out.pdf").stdout


@pytest.mark.parametrize("forms, green", [("normal", True), ("a4", False)])
def test_only_the_default_forms_have_green_bars(galaxy, forms, green):
    render(galaxy, "a\n", "--forms", forms, to="out.pdf")
    pixels = subprocess.check_output(["pdftoppm", "-r", "20", galaxy.work / "out.pdf"]).split(b"\n", 3)[3]
    share = sum(g > r + 10 for r, g in zip(pixels[0::3], pixels[1::3])) / (len(pixels) / 3)
    assert (share > 0.3) == green


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_as_people_save_it(galaxy, encoding, end):
    assert render(galaxy, f"Grüße €5{end}naïve{end}\x1a".encode(encoding)) == ["Grüße €5\nnaïve\n"]


def test_any_text_stays_searchable_text_in_a_pdf(galaxy):
    text = r"Привет αβγ ┌─┐ 日本語 ) Tj \( endstream"
    pages = render(galaxy, text + "\n", "--note", "a) b\\", "--name", "(x\n", to="out.pdf", banner=True)
    assert pages[2].split() == text.split()
    require(list(Path("/usr/share/fonts").rglob("DroidSansFallback*.ttf")), "the font Droid Sans Fallback")
    assert "Fallback" in galaxy.command("pdffonts", "out.pdf").stdout


def test_a_font_is_found_in_the_users_folder_when_the_builds_is_gone(galaxy, tmp_path):
    (tmp_path / "alone").mkdir()
    render_alone = shutil.copy(BIN / "galaxy-render", tmp_path / "alone")
    galaxy.write("in.txt", "a\n")
    font = tmp_path / ".local/share/fonts/mine/DejaVuSansMono.ttf"
    font.parent.mkdir(parents=True)
    font.write_text("not a font")
    assert str(font) in galaxy.command(render_alone, "--to", "out.pdf", "in.txt", status=1).stderr
    shutil.copy(next(path for path in (BIN / "fonts").iterdir() if "Fallback" not in path.name), font)
    galaxy.command(render_alone, "--to", "out.pdf", "--no-banner", "in.txt")
    assert pdf_pages(galaxy.work / "out.pdf")[0].split() == ["a"]


def test_banner_header_and_trailer(galaxy):
    banner, header, text, trailer = render(galaxy, "body\n", "--note", "HI", banner=True)
    assert re.match(r"\*START\* +Job in .*\*START\*\n", banner) and len(banner.split("\n")[0]) == 132
    assert "HHHHHHHHHH" in banner and banner.split("\n")[59].startswith("1234567890")
    assert "TTTTT" in header and "Copy: 1 of 1" in header and "Note: HI" in header
    assert text == "body\n"
    assert re.findall(r"LPT[A-Z]{3}\b(?<!LPTSPL)", trailer) == ["LPTJBS", "LPTSTF", "LPTFPF"]
    assert len(render(galaxy, "body\n", "--no-header", banner=True)) == 3


def test_a_binary_file_is_refused(galaxy):
    assert "QUECPB" in galaxy.run("print", "--to", "out.pdf", "/bin/ls", status=1).stderr
    assert not (galaxy.work / "out.pdf").exists()


def test_the_input_is_never_the_output(galaxy):
    galaxy.write("in.txt", "kept\n")
    galaxy.run("print", "--to", "in.txt", "in.txt", status=1)
    assert (galaxy.work / "in.txt").read_text() == "kept\n"


def test_ten_thousand_pages_take_little_memory(galaxy):
    galaxy.write("in.txt", lines(600_000, " " + "x" * 60 + "\n"))
    words = [BIN / "galaxy-render", "--to", "out.pdf", "--no-banner", "in.txt"]
    peak = int(galaxy.command("time", "-f", "%M", *words).stderr)
    assert peak < 200 * 1024 or sanitized
    assert re.search(r"Pages: +10000\n", galaxy.command("pdfinfo", "out.pdf").stdout)


@needs_samples
@pytest.mark.parametrize("name", ["nastran_d01000a.out", "nastran_d01002a.out"])
def test_real_listings_lose_no_word(galaxy, name):
    path = SAMPLES / "listings" / name
    galaxy.run("print", "--to", "out.pdf", "--no-banner", "--fortran", path)
    pages = pdf_pages(galaxy.work / "out.pdf")
    records = path.read_text().splitlines()
    assert {word for record in records if record[:1] != "+" for word in record[1:].split()} <= set(" ".join(pages).split())
    assert len(pages) >= sum(record[:1] == "1" for record in records) - 1 and all(page.strip() for page in pages)
