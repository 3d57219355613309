"""Losses, reels and near misses on control cards."""

import itertools
import os
import random

import pytest
from media import work


def gcos(galaxy, *cards):
    lines = ["SNUMB 00001", "IDENT TEST", *cards, "ENDJOB"]
    return galaxy.write("job", "".join((line[1:] if line[0] == "=" else "$ " + line) + "\n" for line in lines))


def numbered(letter, count=60):
    return "".join(f"{letter}{n:04}\n" for n in range(count))


def warnings(done):
    return "".join(line for line in done.stderr.splitlines() if line.startswith("%"))


@pytest.mark.parametrize("container, extension", [("simh", "tap"), ("simh-be", "tap"), ("e11", "e11"), ("tpc", "tpc"),
                                                  ("tpc-be", "tpc"), ("aws", "aws"), ("het", "het"), ("p7b", "p7b"),
                                                  ("text", "txt"), ("simh", "tap.gz")])
def test_bmc_gives_back_its_data_or_reports_a_loss(galaxy, container, extension):
    """Every combination of the parameters that shape a tape. GALAXY_SEED=N tries other data."""
    chance = random.Random(f"{os.environ.get('GALAXY_SEED', 23)} {container} {extension}")
    alphabets = ["0123456789", "9", "AB 12", "ABC=(+)'#@_?!", "abc DEF{~"]
    name, device = f"reel.{extension}", ["--container", container]
    faithful = 0
    for mode, form, labels, code in itertools.product(["", "MBCD", "ASA9"], ["", "F14", "F5", "MIXL"],
                                                      ["", "NLABEL", "NSER,B40"], ["", "ASCII", "IBMF", "IBMEL"]):
        alphabet = chance.choice(alphabets)
        text = "".join("".join(chance.choices(alphabet, k=chance.choice([1, 3, 12, 72, 80]))).rstrip() + "\n"
                       for _ in range(6))
        output = [word for part in (mode, form, labels, code) if part for word in ("--output", part)]
        given = [word for part in (mode, form, labels, code) if part not in ("", "ASCII") for word in ("--input", part)]
        there = work(galaxy, "bmc", "-f", galaxy.write("in.txt", text), name, *device, *output, status=None)
        assert there.returncode in (0, 1), there.stderr
        if there.returncode != 0:
            continue
        back = work(galaxy, "bmc", name, "-", *given, *["--from", "tape"] * (container == "text"), status=None)
        faithful += back.stdout == text
        assert back.stdout == text or warnings(there), (output, text, back.stdout, back.stderr)
    assert faithful >= 20


def test_bmc_fails_if_nothing_reaches_the_output(galaxy):
    work(galaxy, "bmc", galaxy.write("a.txt", "PART\n"), "a.tap")
    job = gcos(galaxy, "CONVER", "TAPE IN", "PRINT OT")
    assert "media code" in work(galaxy, "bmc", "--cards", job, "--unit", "IN=a.tap", "--unit", "OT=a.lst", status=1).stderr
    work(galaxy, "bmc", "a.tap", "a.lst", "--input", "NMEDIA")
    assert (galaxy.work / "a.lst").read_text() == "PART\n"


@pytest.mark.parametrize("text, words, said", [("A_B", "--input IBMEL --code 029", "into a blank"),
                                               ("TWO WORDS", "--input F1", "is cut"),
                                               ("A|B", "--input TAKE*", "TAKE"),
                                               ("A", "--answer CKSUM=C", "no effect")])
def test_bmc_counts_what_it_loses(galaxy, text, words, said):
    assert said in warnings(work(galaxy, "bmc", galaxy.write("a.txt", text + "\n"), "-", *words.split()))


def test_an_activity_cannot_replace_the_output_of_another(galaxy):
    galaxy.write("a.txt", numbered("A"))
    job = gcos(galaxy, "CONVER", "READ IN", "TAPE OT,A1D,,00101", "CONVER", "READ IN", "TAPE OT,A2D,,00102")
    words = ["bmc", "-f", "--cards", job, "--unit", "IN=a.txt"]
    assert "--unit OT2=" in work(galaxy, *words, "--unit", "OT=one.tap", status=1).stderr
    assert not (galaxy.work / "one.tap").exists()
    assert "earlier output" in work(galaxy, *words, "--library", "t", "--reel-size", "2000", status=1).stderr
    assert work(galaxy, "bmc", "t/00101.tap", "-", "--unit", "IN=t/00102.tap").stdout == numbered("A")


def test_a_wrong_missing_or_spare_reel_is_noticed(galaxy):
    for name, serial in ("A", 101), ("B", 501):
        work(galaxy, "bmc", "--cards", gcos(galaxy, "CONVER", "READ IN", f"TAPE OT,A1D,,{serial}"), "--reel-size", "2000",
             "--unit", f"IN={galaxy.write('in.txt', numbered(name))}", "--unit", f"OT={name}1.tap,{name}2.tap")
    assert "--unit IN=" in work(galaxy, "bmc", "A1.tap", "-", status=1).stderr
    assert "another file" in work(galaxy, "bmc", "A1.tap", "-", "--unit", "IN=A1.tap,B2.tap", status=1).stderr
    done = work(galaxy, "bmc", "A1.tap", "-", "--unit", "IN=A1.tap,A2.tap,B2.tap")
    assert done.stdout == numbered("A") and "B2.tap is not read" in warnings(done)


def test_unlabelled_reels_keep_every_file(galaxy):
    galaxy.write("a.txt", "~\n".join(map(numbered, "ABC")))
    work(galaxy, "bmc", "a.txt", "1.tap", "--multi", "1-1,2-2,3-3", "--output", "NLABEL", "--unit", "OT=2.tap",
         "--reel-size", "7000")
    words = ["bmc", "1.tap", "-", "--input", "NLABEL", "--files", "all"]
    assert work(galaxy, *words, "--unit", "IN=2.tap").stdout == "".join(map(numbered, "ABC"))
    assert "another reel" in warnings(work(galaxy, *words))


@pytest.mark.parametrize("cards, told", [(["MULTI 1-1, 2-2", "DATA IN"], True), (["DATA IN, COPY"], True),
                                         (["DATA IN", "=$OUTPUT NOID"], True), (["DATA IN", "=$ASCII"], True),
                                         (["DATA IN THE CARDS FOLLOW", "=$100 PAID"], False)])
def test_near_misses_in_a_gcos_job(galaxy, cards, told):
    job = gcos(galaxy, "CONVER", "SYSOUT OT", *cards, "=A")
    assert bool(warnings(work(galaxy, "bmc", "--cards", job, "--unit", "OT=a.lst"))) == told


def revised(galaxy, card, status=0):
    work(galaxy, "cosy", "add", "-f", "a.cosy", galaxy.write("p.f", "1\n2\n3\n"))
    done = work(galaxy, "cosy", "update", "a.cosy", "P", galaxy.write("r", f"         INSERT/   1\nNEW\n{card}\n"), status=status)
    return done.stderr, work(galaxy, "cosy", "extract", "a.cosy", "P").stdout.splitlines()


def test_near_misses_among_revision_cards(galaxy):
    assert revised(galaxy, "         DELETE/2") == ("", ["1", "NEW", "3"])
    assert "INVALID CONTROL CARD" in revised(galaxy, "         DELETE/   2 3", status=1)[0]
    for card in ["        D/ 2", "         DELTE/ 2", "         DELETE 2", "         DELETE / 2", "         I/2",
                 "         d/ 2", "         VERSOIN/ A", "P        DEKC/ L"]:
        said, deck = revised(galaxy, card)
        assert "taken for data" in said and card in deck, card
    for card in ["      X = D/2", "      COMMON /DECK/ A", "C     DELETE 2 CARDS", "      DATA I/2/", "         END"]:
        assert revised(galaxy, card)[0] == "", card
