"""`galaxy merge --cards`. Cards and tapes are built here from the manual's columns and figures."""

import random

import pytest

from media import MARK, Bad, at_terminal, frames, items_of, simh, work

GLYPHS = " 1234567890#@:>{^/STUVWXYZ|,%~\\\"-JKLMNOPQR!$*];_&ABCDEFGHI?.)[<}"
ORDER = " .)[<}&$*];_-/,%~\\\"^#@:>{?ABCDEFGHI!JKLMNOPQR|STUVWXYZ0123456789"
# Two inputs of one reel, on units 1 and 2, to unit 3; unblocked records of 4, with a key in positions 1-2.
USUAL = {1: "12", 6: "3020004001001C", 26: "9401002", 33: "0001002", 74: "1", 76: "11"}
ONE = {1: "1 ", 7: "01", 76: "1 "}


def card(*layers):
    text = [" "] * 80
    for layer in layers:
        for column, punches in layer.items():
            text[column - 1:column - 1 + len(punches)] = punches
    return "".join(text).rstrip()


def bcd(text):
    return text if text is MARK else (Bad if text[0] == "\a" else bytes)(GLYPHS.index(c) or 0o20 for c in text.lstrip("\a"))


def read(galaxy, name="3.tap"):
    return [item and "".join(" " if code == 0o20 else GLYPHS[code] for code in item) for item in items_of(galaxy.work / name)]


def merge(galaxy, first, tapes, *words, more=(), answers=None, status=0, output="3.tap"):
    """A block that starts with a bell is flagged. `tapes` maps file names, whose first letter is the unit, to blocks."""
    galaxy.write("cards", "".join(line + "\n" for line in [card(USUAL, first), *more]))
    for name, blocks in tapes.items():
        galaxy.write(name, simh(*map(bcd, blocks)))
    words = ["--cards", "cards", *[f"--unit={name[0]}={name}" for name in tapes if name[0].isdigit()], *[f"--unit=3={output}"] * bool(output), *words]
    if answers is not None:
        return at_terminal(galaxy, "merge", *words, answers=answers, status=status)
    return work(galaxy, "merge", *words, status=status)


def header(name="PAYROLL  1", reel=1, serial="00042", created="66032", keep="030"):
    return f"1HDR 77777{serial}-{reel:03} {name}{created}-{keep} USER".ljust(80)


def labelled(blocks, end="F", count=None, **fields):
    return [header(**fields), *blocks, MARK, f"1EO{end} {len(blocks) if count is None else count:05}".ljust(80), MARK]


FOURTH = card({21: "00042-001 PAYROLL  166032-030"})


def test_the_1401_order_with_blanks_first_and_padding(galaxy):
    done = merge(galaxy, {16: "004"}, {"1": ["  1|", "A 1|", "0 1|", MARK], "2": [". 2|", "A 2|", MARK]})
    assert read(galaxy) == ["  1|. 2|A 1|A 2|", "0 1|" + "9" * 12, MARK, MARK]
    assert done.stdout.splitlines()[1:] == ["USER AREA STARTS @05533", "003 PADDED RECORDS ADDED", "END OF JOB 00000008 REC PROC"]


@pytest.mark.parametrize("descending", [False, True])
def test_five_files_of_nine_reels_on_ten_fields(galaxy, descending):
    chance = random.Random(8)
    places = chance.sample(range(12), 10)
    order = {"key": lambda record: [ORDER.index(record[at]) for at in places], "reverse": descending}
    files = {unit: sorted(("".join(chance.choices(" A0$", k=12)) for _ in range(36)), **order) for unit in "12456"}
    tapes = {f"{unit}.{n}": ["".join(records[at:at + 2]) for at in (4 * n, 4 * n + 2)] + [MARK] for unit, records in files.items() for n in range(9)}
    first = {1: "124563450012002001", 28: f"10010{places[0] + 1:04}001", 75: " 1"[descending] + "99999"}
    done = merge(galaxy, first, tapes, more=["".join(f"{at + 1:04}001" for at in places[1:])])
    assert read(galaxy)[:-2] == sorted(sum(files.values(), []), **order) and done.stdout.count("CHANGE TAPE") == 40


VARIABLE = {9: "0010", 57: "10005"}


def test_forms_3_and_4(galaxy):
    records = ["AA006|", "BB010XXXX|", "CC005"]
    merge(galaxy, {**ONE, **VARIABLE, 16: "   ", 70: "0020"}, {"1": [*records, MARK]})
    blocks = ["002?AA006|BB010XXXX|", "000ICC005"]
    assert read(galaxy) == [*blocks, MARK, MARK]
    merge(galaxy, {**ONE, **VARIABLE, 13: "   ", 66: "0020"}, {"1": [*blocks, MARK]}, "-f")
    assert read(galaxy) == [*records, MARK, MARK]
    merge(galaxy, {9: "0010", 57: "1"}, {"1": ["A", "CCCCC", MARK], "2": ["BBB", MARK]}, "-f")
    assert read(galaxy) == ["A", "BBB", "CCCCC", MARK, MARK]
    for block, cause in [("0009CC005", "A and B bits"), ("000HCC005", "its count is '000H'"), ("000ICC007", "wrong character count")]:
        assert cause in merge(galaxy, {**ONE, **VARIABLE, 13: "   ", 66: "0020"}, {"1": [block, MARK]}, "-f", status=1).stderr


def test_load_mode(galaxy):
    first = {**ONE, **VARIABLE, 30: "001", 33: "0002001"}
    merge(galaxy, first, {"1": ["AB006|", MARK]}, more=["3 0"])
    assert read(galaxy)[0] == "~A~B~006|"
    merge(galaxy, first, {"1": ["~A~B~006|", MARK]}, "-f", more=["30"])
    assert read(galaxy)[0] == "AB006|"
    assert "position 6 of the block has a word mark" in merge(galaxy, first, {"1": ["AB006~|", MARK]}, "-f", more=["30"], status=1).stderr


def test_a_sequence_check_alone(galaxy):
    tapes = {"1": ["BB..", "AA..", "AB..", MARK]}
    error = merge(galaxy, {**ONE, 6: " "}, tapes, output=None, status=1).stderr
    assert "HALT 13: 1: file 1, record 2" in error and "'AA' follows 'BB'" in error and "--answer 13=continue" in error
    done = merge(galaxy, {**ONE, 6: " "}, tapes, output=None, answers=["what", "c"])
    assert done.stderr.count("$HALT 13") == 2 and "00000003 REC PROC" in done.stdout
    merge(galaxy, ONE, tapes, answers=["stop"], status=1)
    assert not (galaxy.work / "3.tap").exists()
    assert "out of sequence" in merge(galaxy, {**ONE, 74: " "}, tapes).stderr


def test_type_b_labels_are_checked_and_generated_over_several_reels(galaxy):
    tapes = {"1a": labelled(["AA..", "BB.."], "R"), "1b": [header(reel=2), MARK, *labelled(["CC.."])[1:]]}
    more = [card({6: "66100", 13: "11 11100500"}), FOURTH, card({21: "     -001 NEW MASTER66001-010"})]
    merge(galaxy, {1: "1 ", 76: "2 ", 21: "22121"}, tapes, "--reel-size", 110, more=more, output="x.tap,y.tap")
    label = "1HDR 0050{}00500-00{} NEW MASTER66100-010 USER"
    assert read(galaxy, "x.tap") == [label.format(0, 1).ljust(80), MARK, "AA..", "BB..", MARK, "1EOR 00002".ljust(80), MARK]
    assert read(galaxy, "y.tap") == [label.format(1, 2).ljust(80), MARK, "CC..", MARK, "1EOF 00001".ljust(80), MARK]


def test_headers_are_copied_or_come_from_a_card(galaxy):
    merge(galaxy, {21: "11 2"}, {"1": labelled(["AA.."]), "2": labelled([])}, more=[card({6: "67001"})])
    assert read(galaxy) == [header(created="67001"), "AA..", MARK, MARK]
    merge(galaxy, {**ONE, 22: "3"}, {"1": ["AA..", MARK]}, "-f", more=["MY LABEL"])
    assert read(galaxy)[0] == "MY LABEL".ljust(80)


def test_type_a_labels(galaxy):
    label = "1HDR  003066032PAYROLL  10004277777 0001".ljust(120)
    tape = [label, MARK, "AA..", MARK, ("1EOF ".ljust(66) + "000001").ljust(120), MARK]
    more = [card({13: "1"}), card({21: "000420001 PAYROLL  166032"}), card({21: "000990001 NEW MASTER661001000"})]
    merge(galaxy, {**ONE, 21: "45 41"}, {"1": tape}, more=more)
    fields = " 100066100NEW MASTER00099      0001"
    assert read(galaxy) == [("1HDR " + fields).ljust(120), "AA..", MARK, (("1EOF " + fields).ljust(66) + "000001").ljust(120), MARK]


@pytest.mark.parametrize("first_reel, second_reel, halt", [
    ({"serial": "00043"}, {}, "20: WRONG FILE SER NO TAPE NO 1 HDR LABEL"), ({"reel": 2}, {}, "20: WRONG REEL SEQ NO TAPE NO 1"),
    ({"name": "INVENTORY1"}, {}, "20: WRONG FILE NAME TAPE NO 1"), ({"created": "66033"}, {}, "20: WRONG CREATION DATE TAPE NO 1"),
    ({}, {"reel": 3}, "11: 1HDR 7777700042-003"), ({"count": 7}, {}, "9: TAPE #1 ACTUAL BLOCK COUNT 00001 LABEL BLOCK COUNT 00007"),
])
def test_wrong_input_labels_halt(galaxy, first_reel, second_reel, halt):
    tapes = {"1a": labelled(["AA.."], "R", **first_reel), "1b": labelled(["BB.."], **{"reel": 2, **second_reel})}
    job = {1: "1 ", 76: "2 ", 21: "2  2"}, tapes
    more = [card({13: "11"}), FOURTH]
    assert "?HALT " + halt in merge(galaxy, *job, more=more, status=1).stderr
    assert "%HALT " + halt in merge(galaxy, *job, "--answer", halt.split(":")[0] + "=continue", more=more).stderr
    assert read(galaxy) == ["AA..", "BB..", MARK, MARK]


def test_the_operator_mounts_other_tapes(galaxy):
    tapes = {"1": labelled(["XX.."], name="INVENTORY1"), "right": labelled(["AA.."], "R"), "next": labelled(["BB.."])}
    done = merge(galaxy, {1: "1 ", 76: "2 ", 21: "2"}, tapes, more=["", FOURTH], answers=["mount", "right", "next"])
    assert "$HALT 10: CHANGE TAPE 1" in done.stderr and read(galaxy) == ["AA..", "BB..", MARK, MARK]


def test_unreadable_labels_halt(galaxy):
    tape = ["\a" + header(), "AA..", MARK, "\a" + "1EOF 00001".ljust(80), MARK]
    errors = merge(galaxy, {**ONE, 21: "1  1"}, {"1": tape}, "--answer", "all=continue").stderr
    assert "HALT 3: " in errors and "HALT 2: " in errors


@pytest.mark.parametrize("old, today, message", [
    (header(), "66052", "HALT 19: TAPE 3 TO BE RETAINED 0010 MORE DAYS"), (header(), "66062", "RETAINED 0000 MORE DAYS"),
    (header(created="68360"), "69001", "RETAINED 0023 MORE DAYS"), (header(keep="999"), "99001", "RETAINED INDEFINITELY"),
    ("\a" + header(), "66063", "HALT 18"), (header(), "66063", None),
])
def test_retention(galaxy, old, today, message):
    before = galaxy.write("3.tap", simh(bcd(old), MARK)).read_bytes()
    more = [card({6: today, 15: "1"}), card({31: "NEW MASTER"})]
    if message:
        assert message in merge(galaxy, {**ONE, 22: "2"}, {"1": ["AA..", MARK]}, "-f", more=more, status=1).stderr
        assert (galaxy.work / "3.tap").read_bytes() == before
    merge(galaxy, {**ONE, 22: "2"}, {"1": ["AA..", MARK]}, "-f", more=more, answers=["continue"])
    assert read(galaxy)[0].startswith("1HDR 77777")


def test_a_later_output_reel_is_retained_too(galaxy):
    galaxy.write("y.tap", simh(bcd(header()), MARK))
    more = [card({6: "66040", 15: "1"}), card({31: "NEW MASTER"})]
    done = merge(galaxy, {**ONE, 22: "2"}, {"1": ["AA..", "BB..", MARK]}, "-f", "--reel-size", 1, more=more, output="x.tap,y.tap", answers=["m", "z.tap"])
    assert "USER ** RETAIN **" in done.stderr and read(galaxy, "z.tap")[1] == "BB.." and read(galaxy, "y.tap")[0] == header()


DAMAGED = {"1": ["AA..", "\aBB..", "CC...", "DD..", MARK]}


def test_bad_blocks_go_to_the_dump_tape_or_the_punch(galaxy):
    assert "?HALT 17: WLR ON TAPE 1" in merge(galaxy, {**ONE, 19: "4"}, DAMAGED, "--unit=4=dump.tap", status=1).stderr
    done = merge(galaxy, {**ONE, 19: "4"}, DAMAGED, "--unit=4=dump.tap", "--answer=17=continue")
    assert done.stdout.count("BAD BLOCK WRITTEN ON TAPE 4") == 2 and "00000002 REC PROC" in done.stdout
    assert read(galaxy) == ["AA..", "DD..", MARK, MARK] and read(galaxy, "dump.tap") == ["BB..", "CC...", MARK]
    merge(galaxy, {**ONE, 19: "P"}, DAMAGED, "-f", "--unit=PUNCH=punched.txt", "--answer=17=continue")
    assert (galaxy.work / "punched.txt").read_text() == "BB..\nCC...\n"
    assert "HALT 14" in merge(galaxy, {**ONE, 19: "4"}, {"1": ["\aAA..", MARK]}, "-f", "--unit=4=dump.tap", status=1).stderr


def test_bad_blocks_are_corrected(galaxy):
    done = merge(galaxy, ONE, DAMAGED, answers=["edit", "3=OK", "continue", "continue", "edit", "4", "continue"])
    assert "$HALT 15: INPUT AREA STARTS 05500" in done.stderr and "    1 BBOK" in done.stdout
    assert read(galaxy)[:4] == ["AA..", "BBOK", "CC..", "DD.."]


def test_odd_parity_is_unreadable(galaxy):
    galaxy.write("in.p7b", frames(bcd("AA.."), False) + frames(bcd("BB.."), True) + b"\x8f")
    merge(galaxy, ONE, {}, "--unit=1=in.p7b", "--answer=15=drop", output="out.p7b")
    assert (galaxy.work / "out.p7b").read_bytes() == frames(bcd("AA.."), False) + b"\x8f\x8f"


def test_all_nine_exits(galaxy):
    galaxy.write("exits.lua", """
        function EXIT9() write("DUMP LABEL"); write_mark() end
        function EXIT5(label) extra = read(); return (label:gsub("WRONG NAME", "PAYROLL  1")) end
        function EXIT7(label) return label:sub(1, 40) .. extra end
        function EXIT6(label, at) write("REEL " .. at.reel) return (label:gsub("MORE", "LESS")) end
        function EXIT2(record, at) if record:sub(1, 1) == "B" then return false end return record:sub(1, 2) .. at.unit .. at.block end
        function EXIT3(record) total = (total or 0) + 1; if total == 1 then return "a   " end end
        function EXIT8(label) return "1EOF 00003" end
        function EXIT1(label) return label:sub(1, 10) .. string.format("%010d", total) end
        function EXIT4() write("SECOND TRAILER") end""")
    tape = labelled(["MORE", "AA..", "BB..", "CC.."], name="WRONG NAME")
    merge(galaxy, {**ONE, 19: "4", 21: "21 21"}, {"1": tape}, "--unit=4=dump.tap", "--exits=exits.lua", more=[card({6: "66032"}), FOURTH])
    assert read(galaxy) == ["REEL 1", header().replace("USER", "LESS"), "A   ", "CC13", MARK, "1EOF 000020000000002", "SECOND TRAILER", MARK]
    assert read(galaxy, "dump.tap") == ["DUMP LABEL", MARK, MARK]


@pytest.mark.parametrize("source, cause", [
    ("function EXIT2() error('no good') end", "EXIT2 failed: x.lua:1: no good"), ("function EXIT2(", "x.lua:"),
    ("function EXIT3() return 'LONGER' end", "6 characters, not 4"), ("function EXIT2() write('A') end", "x.lua:1: only EXIT1"),
    ("function EXIT2() return '`' end", "no code in 1401"), ("function other() end", "defines none"),
])
def test_a_faulty_exit_fails_the_run(galaxy, source, cause):
    galaxy.write("x.lua", source)
    assert cause in merge(galaxy, ONE, {"1": ["AA..", MARK]}, "--exits=x.lua", status=1).stderr
    assert not (galaxy.work / "3.tap").exists()


def test_a_control_card_error_ends_the_run(galaxy):
    assert merge(galaxy, {9: "1000"}, {}, "--core-limits", status=1).stderr.startswith("?MACHINE SIZE EXCEEDED: cards: card 1")


def test_the_old_limits_hold_only_on_request(galaxy):
    merge(galaxy, {**ONE, 9: "5000"}, {"1": ["A" * 5000, MARK]})
    assert read(galaxy)[0] == "A" * 5000
