"""What all the media tools share: recognition, compression, and text from tapes."""

import bz2
import gzip
import lzma
import random
import shutil
import struct
import subprocess

import pytest
from media import MARK, items_of, listing, simh, tpc, work

LINES = "".join(f"{n:05} PART NUMBER {n * 7}\n" for n in range(3000))


def zstd(*words):
    def run(data):
        if not shutil.which("zstd"):
            pytest.skip("needs zstd")
        return subprocess.run(["zstd", "-qc", *words], input=data, capture_output=True, check=True).stdout
    return run


PACKERS = {"gz": (gzip.compress, gzip.decompress), "bz2": (bz2.compress, bz2.decompress),
           "xz": (lzma.compress, lzma.decompress), "zst": (zstd(), zstd("-d"))}


def stored(galaxy, name):
    return (galaxy.work / name).read_bytes()


def text_of(galaxy, image, *words):
    return work(galaxy, "tape", "extract", galaxy.write("in.tap", image), "--text", "-o", "-", *words)


def labelled(name, blocks, form="F0080000080", reel=1, more=()):
    def group(word, count):
        first = f"{word}1{name[:17]:17}SET001{reel:04}0001000100 89100 00000 {count:06}"
        return [text.ljust(80).encode() for text in [first, f"{word}2{form}", *(word + rest for rest in more)]]
    return [*group("HDR", 0), MARK, *blocks, MARK, *group("EOF", len(blocks)), MARK]


def cut(data, size):
    return [data[at:at + size] for at in range(0, len(data), size)]


def bcd(text, parity=False):
    codes = ["_1234567890_____ /STUVWXYZ_______JKLMNOPQR_______ABCDEFGHI".index(c) for c in text]
    return bytes(code | (bin(code).count("1") % 2 << 6 if parity else 0) for code in codes)


@pytest.mark.parametrize("suffix", PACKERS)
def test_every_tool_reads_and_writes_compressed_files(galaxy, suffix):
    pack, unpack = PACKERS[suffix]
    data = LINES.encode()
    galaxy.write("parts", pack(data[:999]) + pack(data[999:]) + bytes(100))
    work(galaxy, "tape", "create", f"a.tap.{suffix}", "--text", "--labels", "ansi", "parts")
    assert unpack(stored(galaxy, f"a.tap.{suffix}")).startswith(b"P\0\0\0VOL1A ")
    work(galaxy, "tcopy", f"a.tap.{suffix}", f"b.aws.{suffix}")
    assert work(galaxy, "tape", "extract", f"b.aws.{suffix}", "--text", "-o", "-").stdout == LINES
    work(galaxy, "cards", "convert", "parts", f"c.cbn.{suffix}")
    work(galaxy, "bmc", f"c.cbn.{suffix}", f"d.dsk.{suffix}")
    work(galaxy, "bmc", f"d.dsk.{suffix}", f"e.txt.{suffix}")
    work(galaxy, "merge", "-o", f"f.txt.{suffix}", f"e.txt.{suffix}")
    work(galaxy, "cosy", "add", f"g.cosy.{suffix}", f"f.txt.{suffix}")
    work(galaxy, "cosy", "extract", f"g.cosy.{suffix}", "F", "-o", f"h.{suffix}")
    assert unpack(stored(galaxy, f"h.{suffix}")) == data
    galaxy.write("short", pack(b"A LINE TO PRINT\n"))
    work(galaxy, "print", "--to", f"i.txt.{suffix}", "--no-banner", "short")
    assert b"A LINE TO PRINT" in unpack(stored(galaxy, f"i.txt.{suffix}"))


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_cut_stream_fails_even_past_what_is_wanted(galaxy, suffix):
    pack = PACKERS[suffix][0]
    galaxy.write("a.tap", pack(simh(b"FIRST", MARK, *[bytes(50000)] * 8, MARK))[:-2])
    galaxy.write("a.txt", pack(LINES.encode())[:-2])
    for words in ["tape extract a.tap 1 -o out", "tape convert a.tap out", "tcopy a.tap out", "merge -o out a.txt",
                  "cards convert a.txt out --container cbn", "bmc a.txt out --to disk", "cosy add out a.txt",
                  "print --to out a.txt"]:
        assert "cut short" in work(galaxy, *words.split(), status=1).stderr, words
        assert not (galaxy.work / "out").exists(), words


def test_a_compressed_file_goes_to_tape_and_back_unchanged(galaxy):
    archive = gzip.compress(LINES.encode())
    work(galaxy, "tape", "create", "a.tap", "--labels", "ansi", galaxy.write("x.tar.gz", archive))
    work(galaxy, "tape", "extract", "a.tap", "-o", "back.tar.gz")
    work(galaxy, "tape", "extract", "a.tap")
    assert stored(galaxy, "back.tar.gz") == stored(galaxy, "X.TAR.GZ") == archive


def test_sprint_reads_compressed_and_ebcdic_decks(galaxy):
    cards = ["$JOB A/ACCOUNT:X", "$NONSENSE", "$EOJ"]
    for deck in [gzip.compress("\n".join(cards).encode()), "".join(card.ljust(80) for card in cards).encode("cp037")]:
        assert ":2: " in galaxy.run("check", galaxy.write("deck", deck), status=1).stdout


def test_a_guess_is_spoken_unless_the_extension_agrees(galaxy):
    image = tpc(b"one", b"three", MARK, MARK)
    said = work(galaxy, "tape", "list", galaxy.write("reel.dat", image)).stderr
    assert said.startswith("%") and "tpc" in said and "--from" in said
    assert work(galaxy, "tape", "list", galaxy.write("reel.tpc", image)).stderr == ""


@pytest.mark.parametrize("image", [bytes(368640), b"\xeb\x3c\x90BOOT".ljust(368640, b"\0"), b"\xe5" * 256256,
                                   bytes(32768) + b"\1CD001".ljust(4096, b"x"), bytes(1024) + b"DATA" * 256],
                         ids="empty floppy formatted iso superblock".split())
def test_a_disk_image_is_no_tape(galaxy, image):
    work(galaxy, "tape", "list", galaxy.write("disk.img", image), status=1)


def test_big_endian_lengths(galaxy):
    records = [b"x" * 112, b"odd", MARK, b"y" * 256, MARK]
    words = [struct.pack(">I", len(record or b"")) for record in records]
    galaxy.write("a.tap", b"".join(word + (r + bytes(len(r) % 2) + word if r else b"") for word, r in zip(words, records)))
    assert "simh-be" in work(galaxy, "tape", "convert", "a.tap", "b.tap").stderr
    assert items_of(galaxy.work / "b.tap") == records


@pytest.mark.parametrize("stale", [b"REST OF AN OLD RECORD", b"rest of an old record"])
def test_an_emptied_tape(galaxy, stale):
    found = listing(galaxy, galaxy.write("a.tap", simh(MARK, MARK) + stale))
    assert (found["tape_marks"], found["stale_bytes"]) == (2, len(stale))


def test_decks_that_we_write_read_back_under_their_names(galaxy):
    chance = random.Random(1)
    for alphabet in [" ", "456789", "0&-", "AB 12"]:
        text = "".join("".join(chance.choices(alphabet, k=chance.choice([3, 80]))).rstrip() + "\n" for _ in range(2))
        for name in ["d.bin", "d.pcd", "d.cbn", "d.bcd", "d.ebc"]:
            work(galaxy, "cards", "convert", "-f", galaxy.write("d.txt", text), name)
            assert work(galaxy, "cards", "convert", name, "-").stdout == text, name


def test_an_ebcdic_deck_is_read_as_cards_and_refused_as_text(galaxy):
    galaxy.write("job.dck", "//A JOB".ljust(80).encode("cp037") + "//".ljust(80).encode("cp037"))
    done = work(galaxy, "cards", "convert", "job.dck", "-")
    assert done.stdout == "//A JOB\n//\n" and "ebcdic" in done.stderr
    for words in ["print --to a.pdf job.dck", "cosy add a.cosy job.dck", "tape create a.tap --text job.dck"]:
        assert "EBCDIC" in work(galaxy, *words.split(), status=1).stderr


def test_frames_with_parity_bits_and_1401_labels(galaxy):
    header = bcd("1HDR 0000100001 002 MASTER    63001 030".ljust(80), True)
    records = [bcd("PAYROLL 1964".ljust(20), True), MARK]
    done = text_of(galaxy, simh(header, MARK, *records, bcd("1EOF 00001".ljust(80), True), MARK), "MASTER")
    assert done.stdout == "PAYROLL 1964\n" and "starts on another reel" in done.stderr
    done = text_of(galaxy, simh(*records))
    assert done.stdout == "PAYROLL 1964\n" and "parity" in done.stderr


def test_stream_files_keep_their_lines(galaxy):
    text = "a" * 600 + "\n" + "".join(f"item {n:<30}costs {n:>20}  \n" for n in range(90))
    data = text.encode()
    assert text_of(galaxy, simh(*cut(data, 512), MARK)).stdout == text
    assert text_of(galaxy, simh(*cut(text.replace("\n", "\x85").encode("cp037"), 2000), MARK)).stdout == text
    vms = labelled("NOTES", cut(data + bytes(-len(data) % 512), 2048), "F0204800512", more=["3" + "02000205".ljust(64, "0")])
    assert text_of(galaxy, simh(*vms)).stdout == text


def test_long_vms_names_and_namesakes(galaxy):
    names = ["QUARTERLY_REPORT_1988.TXT", "QUARTERLY_REPORT_1989.TXT"]
    image = simh(*(item for name in names
                   for item in labelled(name, [name.ljust(80).encode()], more=[f"4 {name[17:]:62}08"])))
    done = text_of(galaxy, image, names[1])
    assert (done.stdout, done.stderr) == (names[1] + "\n", "")
    assert "a later file" in text_of(galaxy, image, names[0][:17]).stderr


def test_text_warns_of_binary_fields_and_speaks_of_record_forms(galaxy):
    assert "packed or binary" in text_of(galaxy, simh(*labelled("A", [b"NAME\0\x12\x3c".ljust(80)]))).stderr
    done = text_of(galaxy, simh(b"\0\x12\0\0\0\7\0\0" + "ONE".encode("cp037") + b"\0\7\0\0" + "TWO".encode("cp037"), MARK))
    assert done.stdout == "ONE\nTWO\n" and "looks like V" in done.stderr
    assert "records of 80" in text_of(galaxy, simh(b"CARD".ljust(80) * 10, MARK)).stderr


@pytest.mark.parametrize("text", [b"@@@@@@@@@@\n", "ÄÖÜÄÖÜÄÖÜ\n".encode("latin1")])
def test_odd_text_is_still_text(galaxy, text):
    assert work(galaxy, "tape", "create", "a.tap", "--text", galaxy.write("a", text)).stderr == ""


def test_data_in_another_set_than_its_labels(galaxy):
    assert "looks like EBCDIC" in text_of(galaxy, simh(*labelled("A", ["TEXT".ljust(80).encode("cp037")]))).stderr


def test_salvaging_nothing_is_a_failure(galaxy):
    galaxy.write("a.tap", simh(b"x" * 80)[:-9])
    work(galaxy, "tape", "convert", "--salvage", "a.tap", "out", status=1)
    work(galaxy, "cards", "convert", "--salvage", galaxy.write("a.bin", bytes(100)), "out.txt", status=1)
    assert not list(galaxy.work.glob("out*"))


def test_merge_keeps_character_sets_apart(galaxy):
    galaxy.write("a.txt", "00017 ASSEMBLY\n")
    galaxy.write("b.tap", simh("00042 DRAWING".encode("cp037"), MARK))
    assert "EBCDIC" in work(galaxy, "merge", "-o", "out", "a.txt", "b.tap", status=1).stderr
    work(galaxy, "merge", "--as-stored", "-o", "out", "a.txt", "b.tap")
    assert stored(galaxy, "out") == b"00017 ASSEMBLY\n" + "00042 DRAWING".encode("cp037") + b"\n"


def test_code_20_may_be_spelled_with_a_circumflex(galaxy):
    work(galaxy, "tape", "convert", galaxy.write("a.txt", "1^2\n"), "a.tap")
    assert items_of(galaxy.work / "a.tap") == [b"\1\x10\2"]
