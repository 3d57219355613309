"""`galaxy bmc`: decks, formats and errors."""

import itertools
import os
import random

import pytest

from gcos import (GLYPHS, PARTIAL, ascii9, bcd, binary_card, block, bmc, card, deck, file, header, job, line, nine,
                  one_file, record, seven, tape, text_of, trailer, words_of)
from harness import needs_samples
from media import (MARK, Bad, at_terminal, column_binary, columns_of, frames, items_of, peak_megabytes, punches, simh,
                   small_files, table)

BINARY = [0o5, *range(1, 80)]
A = [0o4400] + [0] * 79


def read(galaxy, name):
    return (galaxy.work / name).read_bytes().decode()


def blocks(galaxy, name="out.tap"):
    return [item and words_of(item) for item in items_of(galaxy.work / name)]


def test_figure_3_1_card_to_remote_punch(galaxy):
    raw = "~raw" + "".join(f"{column:04o}" for column in BINARY)
    job(galaxy, ["REMOTE OT", "DATA IN", "=A", "=" + raw], None, "out.bin")
    assert columns_of(galaxy.work / "out.bin") == [A, BINARY]


def test_figure_3_2_card_to_printer(galaxy):
    done = job(galaxy, ["READ IN", "PRINT OT"], galaxy.write("in", "WHY? NOW!\n\nLAST\n"), "out.txt")
    opening, page, closing, _ = read(galaxy, "out.txt").split("\f")
    assert page == "WHY? NOW!\n\nLAST\n" and done.counts == [3, 3, 0] and "12345-01 LOAD CARD READER" in done.stdout
    assert opening.startswith("12345-01\n\n12345-\n12345-12345-\n") and closing.endswith("12345-12345-01\n")


def test_figure_3_3_card_to_tape(galaxy):
    job(galaxy, ["READ IN", "TAPE OT,A1D,,77,,FLIPFILE", "OUTPUT R30,*FLIPFILE"], galaxy.write("in", column_binary(BINARY, A)), "out.tap")
    label, _, data, _, end, _, partial, _ = blocks(galaxy)
    today = galaxy.command("date", "+%y%j").stdout.strip()
    assert text_of(label) == f"GE  600 BTL GALAXY 00077 00077  0001 {today}   030FLIPFILE".ljust(84)
    assert data[:3] == [0o000001_000053, 0o000033_000100, 0o0005_0001_0002] and data[28] == 0o0116_0117_0000
    assert data[29:] == [0o000016_000200, 0o212020202020] + [0o202020202020] * 13
    assert end == trailer(1) and partial[:2] + partial[4:10] == PARTIAL[:2] + [0] * 6


def test_figure_3_4_two_files_to_the_printer(galaxy):
    galaxy.write("in.tap", tape(*[file(block(1, bcd(f"FILE {n}", 14), bcd("MORE", 14)), name="CKFILE") for n in (1, 2)]))
    cards = ["TAPE IN,A1D,,85", "INPUT F14,*CKFILE", "PRINT OT", "FORM USE 3 PART 11x14 PAPER", "MULTI 1-1/2"]
    done = job(galaxy, cards, "in.tap", "out.txt")
    assert read(galaxy, "out.txt").split("\f")[1] == "FILE 1\nMORE\nFILE 2\nMORE\n" and done.stderr == ""
    assert "12345-01 MNT PRT 0 01 USE 3 PART 11x14 PAPER" in done.stdout and "FILE #000002 TOT 000002 INPUT" in done.stdout


def test_figure_3_5_tape_to_punch(galaxy):
    galaxy.write("in", tape(file(block(1, *[bcd(f"C{n}", 14) for n in range(15)]), name="CARDFILE", serial="00093")))
    job(galaxy, ["TAPE IN,A1D,,93", "INPUT F14,B210,*CARDFILE", "PUNCH OT,A1"], "in", "out.txt")
    assert read(galaxy, "out.txt").splitlines() == ["12345-01", *[f"C{n}" for n in range(15)], "12345-01".ljust(80, "9"), "", ""]


def test_figure_3_6_a_saved_file_to_the_punch(galaxy):
    second = ["CONVER", "FILE IN,A1R,4L", "PUNCH OT", "OUTPUT NOID"]
    job(galaxy, ["FILE OT,A1S,4L", "DATA IN,,COPY", "=ONE", "=$      EXECUTE", "ENDCOPY", *second], None, None)
    assert read(galaxy, "12345-02.punch.txt") == "ONE\n$      EXECUTE\n"
    galaxy.write("job", deck("OBJECT", *second))
    assert "job: card 3: $ OBJECT is not part of BMC" in bmc(galaxy, "--cards", "job", status=1).stderr


def test_figure_3_7_a_job_to_an_imcv_tape_in_the_library(galaxy):
    galaxy.write("job", "$ snumb 7\n$ ident x\n$ conver\n$ read in\n$ tape ot,a1d,,,,../JOB-INPUT\n$ endjob\n$      SNUMB   1\n")
    bmc(galaxy, "--cards", "job", "--library", "library")
    assert blocks(galaxy, "library/_._JOB-INPUT.tap")[2] == block(1, card("$      SNUMB   1"))
    galaxy.write("library/00085.aws", one_file(card("FOUND")))
    job(galaxy, ["TAPE IN,A1D,,85", "SYSOUT OT"], None, "out.txt", "--library", "library")
    assert read(galaxy, "out.txt") == "FOUND\n"


def test_the_layout_of_seven_track_tape_and_disk(galaxy):
    galaxy.write("in", "A\n" * 22)
    wanted = [block(1, *[card("A")] * 21), block(2, card("A"))]
    bmc(galaxy, "in", "out.tap", "--to", "tape7")
    assert items_of(galaxy.work / "out.tap")[2:4] == [seven(words) for words in wanted]
    bmc(galaxy, "in", "out.p7b", "--output", "NLABEL")
    assert (galaxy.work / "out.p7b").read_bytes() == b"".join(frames(seven(words), True) for words in wanted) + b"\x8f\x8f"
    bmc(galaxy, "in", "out.dsk")
    disk = [wanted[0], block(2, card("A"), [0o170000])]
    assert (galaxy.work / "out.dsk").read_bytes() == b"".join(nine(words).ljust(1440, b"\0") for words in disk)


@pytest.mark.parametrize("parameters, data", [
    ("F2,B5", [nine(block(1, bcd("A0", 2), bcd("B", 2)))]), ("FIXLNG/1,NOSRLS", [nine(bcd("A0    B"))]),
    ("MIXL", [nine(block(1, bcd("A0", 14))), nine(block(2, bcd("B", 14)))]),
    ("MEDIA/04,NSER", [nine(record(bcd("A0", 14), 4) + record(bcd("B", 14), 4))]),
    ("MBCD,F1", [bytes([0o61, 0o12, *[0o20] * 4, 0o62, *[0o20] * 5])]), ("ASCII,ASA9,NSER,F1", [b"A0  B   "]),
    ("ASCII", [nine(block(1, [0o000001_400600, *ascii9("A0")], [0o000001_200600, *ascii9("B")]))]),
])
def test_record_forms_on_tape(galaxy, parameters, data):
    bmc(galaxy, galaxy.write("in", "A0\nB\n"), "out.tap", "--output", parameters + ",NLABEL")
    assert items_of(galaxy.work / "out.tap") == [*data, MARK, MARK]


@pytest.mark.parametrize("seed", range(4))
def test_round_trips(galaxy, seed):
    chance = random.Random(seed)
    text = "".join("".join(chance.choices(GLYPHS, k=chance.randint(0, 80))).rstrip() + "\n" for _ in range(chance.randint(1, 200)))
    galaxy.write("in", text)
    forms = ["NSER", "NLABEL", "F14,B100", "MIXL,NSER", "MBCD", "MBCD,F14", "B4095", "*A NAME, ODD ,LDENS"]
    for parameters, name in zip(forms, itertools.cycle(chance.sample(["t.tap", "t.p7b", "t.het"], 3))):
        bmc(galaxy, "-f", "in", name, "--output", parameters)
        assert bmc(galaxy, name, "-", "--input", parameters).stdout == text
    cards = [[chance.getrandbits(9) << 3 | 5] + [chance.getrandbits(12) for _ in range(79)] if chance.random() < 0.5 else A for _ in range(50)]
    names = [galaxy.write("0.bin", column_binary(*cards)), *chance.sample(["a.tap", "a.dsk", "a.p7b", "a.cbn", "a.txt"], 5), "1.bin"]
    for source, target in zip(names, names[1:]):
        assert bmc(galaxy, source, target).counts == [50, 50, 0]
    assert columns_of(galaxy.work / "1.bin") == cards


def test_several_reels(galaxy):
    text = "".join(f"CARD {n}\n" for n in range(50))
    job(galaxy, ["READ IN", "TAPE9 OT,A1D,,41", "OUTPUT *LONG"], galaxy.write("in", text), None, "--reel-size", 1, "--library", "lib")
    second = blocks(galaxy, "lib/00042.tap")
    assert text_of(second[0])[18:36] == " 00042 00041  0002" and second[2][0] >> 18 == 1
    assert text_of(second[4])[:6] + text_of(second[4])[78:] == " EOR   00043"
    cards = ["TAPE IN,A1D,,41", "SYSOUT OT"]
    job(galaxy, cards, None, "a.txt", "--library", "lib")
    job(galaxy, cards, "lib/41.tap,lib/00042.tap,lib/00043.tap", "b.txt")
    assert read(galaxy, "a.txt") == read(galaxy, "b.txt") == text
    assert "not reel 2" in job(galaxy, cards, "lib/41.tap,lib/00043.tap", "c.txt", abort=8).stderr
    assert "--unit IN=PATH,PATH" in job(galaxy, cards, "lib/41.tap", "c.txt", abort=8).stderr


THREE = tape(*[file(block(1, card(f"{n}A", 0o72), card(f"{n}B", 6), card(f"{n}C", 0o72))) for n in (1, 2, 3)])


def test_multi_reorders_files_and_reports(galaxy):
    done = job(galaxy, ["TAPE IN", "TAPE OT", "MULTI 1-3/2(06)", "MULTI 2(72),2(50)-1(06)"], galaxy.write("in", THREE), "out.tap")
    out = blocks(galaxy)
    assert out[2] == block(1, card("3A", 0o72), card("3B", 6), card("3C", 0o72), card("2B", 6), card("2A", 0o72), card("2C", 0o72))
    assert out[8] == block(1, card("1B", 0o50))
    assert "FILE #000002 RPT CODE 72 000002 IGN 000001" in done.stdout and done.counts == [12, 7, 5]


def test_files_and_restart(galaxy):
    galaxy.write("in", THREE)
    job(galaxy, ["TAPE IN", "FILE OT", "=FILES 000001", "=FILES 999999000002"], "in", "out.dsk")
    assert bmc(galaxy, "out.dsk", "-", "--files", "all").stdout.split() == ["2A", "2B", "2C", "3A", "3B", "3C"]
    assert bmc(galaxy, "out.dsk", "-", "--files", "2", "--input", "X2").stdout == "3C\n"
    assert "more follows the first file" in bmc(galaxy, "in", "-").stderr
    assert "PARTIAL HEADER (END-OF-INFORMATION) LABEL" in bmc(galaxy, "in", "-", "--files", "1-4", abort=5).stderr
    bmc(galaxy, galaxy.write("bare.tap", simh(nine(block(1, card("A"))), nine(PARTIAL))), "-", "--input", "NLABEL", abort=5)


def test_the_punch_goes_by_media_code_or_length(galaxy):
    galaxy.write("in", one_file(record(bcd("A", 14), 0), record([5 << 24] + [0] * 26, 0), record([1 << 24], 0), line("X!1")))
    done = bmc(galaxy, "in", "none.bin", status=1)
    assert "NO DATA SENT TO OUTPUT FILE NO. 0001, CHECK MEDIA CODE" in done.stdout and done.counts == [4, 0, 4]
    bmc(galaxy, "in", "out.bin", "--input", "NMEDIA")
    assert [card[0] for card in columns_of(galaxy.work / "out.bin")][:3] == [0o4400, 5, 1]


@needs_samples
@pytest.mark.parametrize("parameter, name, code", [("IBMF", "gcos-ibmf.tsv", "gbcd_octal"), ("IBMC", "gcos-ibmc.tsv", "gbcd_octal"),
                                                   ("IBMEL", "gcos-ibmel.tsv", "gbcd_octal"), ("S2000", "hbcd.tsv", "gbcd_same_glyph_octal_unconfirmed")])
def test_transliteration_matches_the_tables(galaxy, parameter, name, code):
    rows = [row for row in table(name) if row[code]]
    galaxy.write("in", column_binary([0o400] + [punches(row.get("punches") or row["punches_standard"]) for row in rows] + [0o400]))
    text = "1" + "".join(GLYPHS[int(row[code], 8)] for row in rows) + "1\n"
    assert bmc(galaxy, "in", "-", "--input", parameter).stdout == text
    bmc(galaxy, galaxy.write("text", text), "back.bin", "--output", parameter)
    assert bmc(galaxy, "back.bin", "-", "--input", parameter).stdout == text


def test_ge225_takes_its_table_from_a_file(galaxy):
    galaxy.write("in", "AB\n")
    assert "--ge225 FILE" in bmc(galaxy, "in", "-", "--input", "GE225", abort=3).stderr
    assert bmc(galaxy, "in", "-", "--input", "GE225", "--ge225", galaxy.write("table", "# swap\n21 22\n22 21\n")).stdout == "BA\n"
    assert "table:1: " in bmc(galaxy, "in", "-", "--input", "GE225", "--ge225", galaxy.write("table", "21 99\n"), status=1).stderr


def test_ascii_cards(galaxy):
    galaxy.write("in", "BCD\n$      ASCII\nSmall {x}\n$      ENX\nEND\n")
    assert bmc(galaxy, "in", "out.tap").counts == [5, 3, 2]
    assert blocks(galaxy)[2] == block(1, card("BCD"), record(ascii9("Small {x}".ljust(80)), 6), card("END"))
    assert bmc(galaxy, "out.tap", "-").stdout == "BCD\nSmall {x}\nEND\n"
    assert bmc(galaxy, "out.tap", "-", "--output", "GBCD").stdout == "BCD\nSMALL [X]\nEND\n"
    assert bmc(galaxy, "in", "-", "--input", "NSTRIP,TAKE*").stdout == "BCD\n$      ASCII\nSMALL *X*\n$      ENX\nEND\n"


def test_invalid_punches_mbin_and_card_labels(galaxy):
    galaxy.write("in", column_binary(A, [0o4400, 0o600], A))
    assert "in: card 2, column 2: the punches 1-2" in bmc(galaxy, "in", "-", abort=6).stderr
    assert [bmc(galaxy, "in", "-", "--input", option).stdout for option in ("S1", "U1", "TAKE#")] == ["A\nA\n", "A\nA?\nA\n", "A\nA#\nA\n"]
    bmc(galaxy, "in", "out.bin", "--input", "MBIN")
    assert (galaxy.work / "out.bin").read_bytes() == (galaxy.work / "in").read_bytes()
    galaxy.write("right", "*MY DECK\nDATA\n")
    assert "LABEL ERR *MY DECK: A NO" in bmc(galaxy, "in", "-", "--input", "*MY DECK", abort=8).stderr
    assert at_terminal(galaxy, "bmc", "in", "-", "--input", "*MY DECK", answers=["RD right"]).stdout == "DATA\n"


def comdk(number, octal):
    words = [0o5005 << 24 | number, 0] + [int(octal.ljust(264, "0")[at:at + 12], 8) for at in range(0, 264, 12)]
    words[1] = sum(words) % (2**36 - 1)
    return words + [0] * 3


def test_comdk(galaxy):
    example = comdk(1, "0101210701227776")
    assert example[1] == 0o510421070124
    pair = [comdk(1, "02022324"), comdk(2, "030125777776")]
    galaxy.write("in", column_binary(binary_card(example), A, *map(binary_card, pair)))
    assert bmc(galaxy, "in", "-", "--input", "COMDK").stdout == "A      B\nA\nCD  E\n\n"
    galaxy.write("t.tap", one_file(record(example, 1)))
    assert bmc(galaxy, "t.tap", "-", "--input", "COMDK").stdout == "A      B\n"
    for cards, cause in [([BINARY], "not a COMDK card"), ([binary_card(pair[1])], "card 1 should come"), ([binary_card(pair[0])], "no last card"),
                         ([binary_card(comdk(1, "0102"))], "impossible field"), ([binary_card([*example[:5], 1, *example[6:]])], "checksum")]:
        assert cause in bmc(galaxy, galaxy.write("bad", column_binary(*cards)), "-", "--input", "COMDK", abort=8).stderr


def test_a_checksum_error_asks_the_operator(galaxy):
    galaxy.write("in", column_binary(binary_card(comdk(1, "")), BINARY, BINARY))
    assert "in: card 2" in bmc(galaxy, "in", "a.bin", "--input", "CKSUM", abort=8).stderr
    assert at_terminal(galaxy, "bmc", "in", "a.bin", "--input", "CKSUM", answers=["B", "C"]).stderr.count("$CKSUM ERROR") == 2
    assert bmc(galaxy, "in", "b.bin", "--input", "CKSUM", "--answer", "CKSUM=C").counts == [3, 3, 0]


DAMAGED = tape(file(block(1, card("ONE")), Bad(nine(block(2, card("TWO")))), Bad(b"\xff" * 9), block(4, card("FOUR"))))


def test_error_limits(galaxy):
    galaxy.write("in", DAMAGED)
    done = job(galaxy, ["TAPE IN", "SYSOUT OT"], "in", "out.txt", abort=6)
    assert "NO USER INPUT ERROR OPTION: in: file 2, record 2, byte 156" in done.stderr and not (galaxy.work / "out.txt").exists()
    assert "INPUT BLOCK COUNT 000002\n*TERM 12345-01, REEL 0001, FILE 0001, COUNT 000001" in done.stdout
    assert "MAXIMUM NUMBER INPUT ERRORS" in bmc(galaxy, "in", "out.txt", "--input", "U1", "--salvage", abort=7).stderr
    assert read(galaxy, "out.txt") == "ONE\nTWO\n"
    done = bmc(galaxy, "-f", "in", "out.txt", "--input", "S2")
    assert "INPUT ERROR, SKIP BN 000003 REEL 001" in done.stdout and "BLOCKS SKIPPED 000002" in done.stdout
    assert read(galaxy, "out.txt") == "ONE\nFOUR\n"


def test_block_serial_errors(galaxy):
    galaxy.write("in", tape(file(block(1, card("A")), block(3, card("B")), block(4, card("C")))))
    assert "BLOCK SERIAL ERROR" in bmc(galaxy, "in", "-", abort=8).stderr
    done = at_terminal(galaxy, "bmc", "in", "-", "--input", "SERALT", answers=["C"])
    assert done.stdout == "A\nB\nC\n" and done.stderr.count("TYPE C TO CONTINUE OR A TO ABORT") == 1
    bmc(galaxy, "in", "-", "--input", "SERALT", "--answer", "SERIAL=A", abort=8)


GOOD = file(block(1, card("A")))


@pytest.mark.parametrize("image, cards, code, words", [
    (tape(file(block(1, card("A")[:5]))), [], 0, "record 1 of the block counts 14 words, but 4 are left"),
    (tape(GOOD), ["OUTPUT B10"], 0, "does not fit a block"),
    (b"", ["INPUT NLABLE"], 1, "job: card 6: NLABLE is not a parameter"),
    (b"", ["MULTI 1-1", "=FILES 000002"], 2, "FILES"), (b"", ["INPUT IBMF", "OUTPUT IBMC"], 3, "transliterated already"),
    (b"", ["FORM BLUE"], 4, "$ FORM needs"),
    (tape(), [], 5, "PARTIAL HEADER"), (tape(GOOD), ["INPUT *OTHER"], 8, "names the file '', not 'OTHER'"),
    (simh(*GOOD[2:]), [], 8, "not a GCOS header label"), (simh(*GOOD[:3]), [], 8, "trailer label is missing"),
    (simh(*GOOD[:4], nine(trailer(2))), [], 8, "counts 2 blocks, but 1"), (simh(*GOOD)[:99], [], 8, "in: file 2, record 1, byte 76"),
    (tape(file(block(1, [0o770000]))), [], 8, "ILLEGAL 77 FILE MARK"), (tape(file(block(1, record([0] * 400)))), [], 8, "Bxxxx"),
    (simh(nine(header(reel=2))), [], 8, "this is reel 2"),
], ids=itertools.count())
def test_aborts_give_their_code_place_and_cause(galaxy, image, cards, code, words):
    assert words in job(galaxy, ["TAPE IN", "TAPE OT", *cards], galaxy.write("in", image).name, "out.tap", abort=code).stderr
    assert sorted(os.listdir(galaxy.work)) == ["in", "job"]


def test_device_faults(galaxy):
    galaxy.write("in", "A\n" * 5000)
    job(galaxy, ["PUNCH IN", "TAPE OT"], "in", "out.tap", abort=4)
    job(galaxy, ["READ IN"], "in", None, abort=4)
    assert "cannot write out.tap" in bmc(galaxy, "in", "out.tap", abort=9, preexec_fn=small_files(9999)).stderr
    bmc(galaxy, "in", "out.dsk")
    galaxy.write("cut.dsk", (galaxy.work / "out.dsk").read_bytes()[:2880])
    assert "UNRECOVERABLE D/D INPUT ERROR" in bmc(galaxy, "cut.dsk", "x.txt", abort=8).stderr


def test_what_has_no_effect_is_said_and_dump_shows_the_block(galaxy):
    galaxy.write("job", deck("CONVER DUMP,SPIN", "LIMITS 05,8K", "TAPE IN", "INPUT LODENS,SBUFF", "SYSOUT OT"))
    report = bmc(galaxy, "--cards", "job", "--unit", f"IN={galaxy.write('in', DAMAGED)}", "--unit", "OT=x", abort=6).stdout
    assert report.count("HAS NO EFFECT") == 4 and "000000  000002000017 000016000200 636646202020" in report


def test_a_long_data_file_takes_little_memory(galaxy):
    galaxy.write("job", deck("CONVER", "TAPE OT", "DATA IN", "=" + ("X" * 79 + "\n") * 900000))
    assert peak_megabytes(galaxy, "bmc", "--cards", "job", "--unit", "OT=/dev/null") < 32


def test_seven_track_is_recognised(galaxy):
    assert bmc(galaxy, galaxy.write("in", tape(file(block(1, card("SEVEN")), pack=seven), pack=seven)), "-").stdout == "SEVEN\n"
