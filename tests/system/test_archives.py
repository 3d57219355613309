"""`galaxy tape members` and `galaxy tape extract --members`."""

import csv
import gzip
import hashlib
import io
import json
import os
import random
import tarfile

import pytest
from archives import (BACKUP_CONTINUED, BACKUP_END, BACKUP_REEL_END, BACKUP_SET, DUMPER_CONTINUED, DUMPER_END, DUMPER_SET,
                      backup, backup_file, blocks_of, cards, core_dump, described, dumper, dumper_file, dumper_text, ebcdic,
                      labelled, unload, unload_blocks, words_of, xmit)
from harness import BIN, SAMPLES, needs_samples
from media import MARK, Bad, aws, listing, peak_megabytes, simh, work

LONG = "".join(f"LINE {n}\r\n" for n in range(900))
PROGRAM = [random.Random(n).getrandbits(36) for n in range(700)]


def members(galaxy, image, *words, **options):
    return json.loads(work(galaxy, "tape", "members", "--json", image, *words, **options).stdout)


def extract(galaxy, image, *words, status=0):
    """The run, and the files that it made."""
    galaxy.command("rm", "-rf", "out")
    done = work(galaxy, "tape", "extract", image, "--members", "--directory", "out", *words, status=status)
    folder = galaxy.work / "out"
    return done, {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def tape(galaxy, blocks, name="a.tap"):
    return galaxy.write(name, simh(*blocks, MARK, MARK)).name


def tar(*entries, form=tarfile.GNU_FORMAT):
    """Each entry is a name, and either data or a type and a link."""
    with tarfile.open(fileobj=(memory := io.BytesIO()), mode="w", format=form) as archive:
        for name, *rest in entries:
            entry = tarfile.TarInfo(name)
            entry.mtime, entry.mode = 500000000, 0o4755
            if len(rest) == 2:
                entry.type, entry.linkname = rest
            else:
                entry.size = len(rest[0])
            archive.addfile(entry, io.BytesIO(rest[0]) if entry.size else None)
    return memory.getvalue()


@needs_samples
@pytest.mark.parametrize("name", ["iebcopy_help.het", "xmit_help.xmi", "xmit_message_pds.xmi", "backup_docs.tap", "dumper_docs.tap"])
def test_real_archives_agree_with_independent_readers(galaxy, name):
    with open(SAMPLES / "archives" / "TRUTH.tsv") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE) if row["file"] == name]
    image = SAMPLES / "archives" / name
    listed, (_, files), (_, stored) = members(galaxy, image), extract(galaxy, image, "--text"), extract(galaxy, image)

    def digest(member):
        data = files[member["path"]]
        if member["text"]:
            data = b"\n".join(line.rstrip(b" \r\0") for line in data.split(b"\n")).rstrip(b"\n")
        return hashlib.sha256(data).hexdigest()

    assert len(listed) == len(files) == int(rows[0]["members"])
    assert sorted((member["name"].lower(), digest(member)) for member in listed) == sorted((row["member"].lower(), row["sha256"]) for row in rows)
    assert all(len(stored[member["path"]]) == member["bytes"] and member["archive"] == rows[0]["kind"] for member in listed)


def test_dumper_keeps_folders_generations_save_sets_and_dates(galaxy):
    octets = [int.from_bytes(b"ABCD", "big") << 4] * 2
    image = tape(galaxy, dumper(DUMPER_SET, *dumper_text("PS:<A.B>X.TXT.1", "ONE\r\n\0\0TWO\rUP"), *dumper_text("PS:<A.B>X.TXT.2", LONG),
                                *dumper_file("PS:<A>X.EXE.1", PROGRAM), *dumper_file("PS:<A>EIGHT..1", octets, 8, 7),
                                *dumper_file("PS:<A>HOLE.DAT.1", [], length=1025, pages={0: [1], 2: [3]}), *dumper_text("PS:<A>EMPTY..1", ""),
                                (7, 0, []), *dumper_file("PS:<A>STALE..1", [], 7, 3, {0: words_of("OLDER"), 1: words_of("PAGE")}),
                                DUMPER_SET, *dumper_text("PS:<A.B>X.TXT.1", "LATER"), DUMPER_END))
    done, files = extract(galaxy, image, "--text")
    assert files == {"PS/A/B/X.TXT.1": b"ONE\nTWO\rUP", "PS/A/B/X.TXT.2": LONG.replace("\r", "").encode(), "PS/A/B/X.TXT.1~2": b"LATER",
                     "PS/A/X.EXE.1": core_dump(PROGRAM), "PS/A/EIGHT..1": b"ABCDABC", "PS/A/EMPTY..1": b"", "PS/A/STALE..1": b"OLD",
                     "PS/A/HOLE.DAT.1": core_dump([1, *[0] * 1023, 3])}
    assert "X.EXE.1: binary" in done.stdout and "X.TXT.2: text" in done.stdout
    assert (galaxy.work / "out/PS/A/X.EXE.1").stat().st_mtime == 315576000
    assert [(member["save_set"], member["modified"]) for member in members(galaxy, image, "x.txt.1")] == [(n, "1980-01-01T12:00:00+00:00") for n in (1, 2)]
    assert set(extract(galaxy, image, "*.exe", "PS/A/EMPTY..1")[1]) == {"PS/A/X.EXE.1", "PS/A/EMPTY..1"}
    assert "no member NONE" in extract(galaxy, image, "NONE", status=1)[0].stderr
    shown = work(galaxy, "tape", "list", image).stdout
    assert "TOPS-20 DUMPER" in shown and "galaxy tape members a.tap" in shown and listing(galaxy, image)["files"][0]["archive"] == "dumper"
    assert "--members" in work(galaxy, "tape", "extract", image, "--text", "-o", "garbage").stderr


def three_files(kind):
    """Blocks, and the position of one in the middle of the second file."""
    texts = {"A": "FIRST\r\n", "B": LONG, "C": "LAST\r\n"}
    if kind == "dumper":
        return dumper(DUMPER_SET, *[record for name, text in texts.items() for record in dumper_text(name, text)], DUMPER_END), 6
    if kind == "backup":
        return backup(BACKUP_SET, *[record for name, text in texts.items() for record in backup_file(name, words_of(text), 7, len(text))], BACKUP_END), 4
    records = unload({"A": [cards("FIRST")], "B": [cards(f"LINE {n}") * 30 for n in range(9)], "C": [cards("LAST")]})
    if kind == "iebcopy":
        return unload_blocks(records), 9
    if kind == "xmit":
        return blocks_of(xmit("SET", records, "IEBCOPY"), 3120), 3
    return blocks_of(tar(("A", b"FIRST\n"), ("B", LONG.encode() * 3), ("C", b"LAST\n")), 5120), 2


@pytest.mark.parametrize("kind", ["dumper", "backup", "iebcopy", "xmit", "tar"])
@pytest.mark.parametrize("harm", ["flag", "torn", "torn aws", "lost", "cut"])
def test_damage_costs_only_the_member_that_it_touches(galaxy, kind, harm):
    blocks, at = three_files(kind)
    before, after, spoiled = blocks[:at], [*blocks[at + 1:], MARK, MARK], Bad(blocks[at][:-9] + b"\1" + blocks[at][-8:])
    whole = aws(*blocks, MARK, MARK)
    image = {"flag": simh(*before, spoiled, *after), "torn": simh(*before) + simh(blocks[at])[:700] + simh(*after),
             "torn aws": whole[:len(aws(*before))] + b"\xff" * 6 + whole[len(aws(*before)) + 6:],
             "lost": simh(*before, *after), "cut": simh(*before)}[harm]
    done, files = extract(galaxy, galaxy.write("a.aws" if "aws" in harm else "a.tap", image), "--text", status=1)
    found = {name.split("/")[-1]: data for name, data in files.items()}
    if (kind, harm) == ("tar", "lost"):  # Nothing in tar shows where in a member a block is missing.
        assert found["A"] == b"FIRST\n" and "B" in done.stderr
        return
    assert found == {"A": b"FIRST\n", **({} if harm == "cut" else {"C": b"LAST\n"})}
    assert "B is not whole" in done.stderr.replace(")", "")
    assert any(name.endswith("B.partial") for name in extract(galaxy, done.args[3], "--salvage", status=1)[1])


@pytest.mark.parametrize("kind", ["dumper", "backup"])
def test_a_record_that_was_written_again_is_no_damage_but_a_lost_file_is(galaxy, kind):
    blocks, at = three_files(kind)
    expected = extract(galaxy, tape(galaxy, blocks))[1]
    for extra in blocks[at], Bad(blocks[at][:999] + b"\xff" + blocks[at][1000:]), b"NOISE":
        assert extract(galaxy, tape(galaxy, [*blocks[:at], extra, *blocks[at:]]))[1] == expected
    done, files = extract(galaxy, tape(galaxy, [blocks[0], *blocks[at - 2:]]), status=1)
    assert set(files) == {"B", "C"} and "files may be missing" in done.stderr
    files = extract(galaxy, tape(galaxy, [*blocks[:at - 2], *blocks[at - 1:]]), "--salvage", "--text", status=1)[1]
    assert files[f"unnamed-{at - 1}.partial"] == LONG.replace("\r", "").encode()


def test_an_unload_with_a_block_twice_or_without_its_start(galaxy):
    blocks, at = three_files("iebcopy")
    expected = extract(galaxy, tape(galaxy, blocks))[1]
    for n in 0, at:
        done, files = extract(galaxy, tape(galaxy, [*blocks[:n + 1], *blocks[n:]]))
        assert files == expected and "repeats" in done.stderr
    assert set(extract(galaxy, tape(galaxy, [*blocks[:at + 1], *blocks[at - 1:]]), status=1)[1]) == {"file0001/A", "file0001/C"}
    assert [member["name"] for member in members(galaxy, tape(galaxy, blocks[1:]), status=1) if member["damage"]] == ["A", "B", "C"]


def test_a_file_goes_on_to_the_next_reel(galaxy):
    pages, parts = dumper_text("B", LONG), backup_file("B.TXT", words_of(LONG), 7, len(LONG), ["10_7", "SUB"])
    data, stream = tar(("B", LONG.replace("\r", "").encode())), blocks_of(xmit("B", [cards(line) for line in LONG.splitlines()]), 3120)
    for name, first, second in [
            ("B", dumper(DUMPER_SET, *pages[:3], pages[-1], DUMPER_END), dumper(DUMPER_CONTINUED, pages[0], *pages[3:], DUMPER_END, reel=2)),
            ("10_7/SUB/B.TXT", backup(BACKUP_SET, *parts[:3], BACKUP_REEL_END),
             backup(BACKUP_CONTINUED, (4, 0, 1024, parts[0][3], []), *parts[3:], BACKUP_END, reel=2, first=6)),
            ("B", [data[:4096]], [data[4096:]]),
            ("B", labelled("X", stream[:9], end="EOV"), labelled("X", stream[9:], reel=2))]:
        reels = tape(galaxy, first, "1.tap"), tape(galaxy, second, "2.tap")
        assert extract(galaxy, reels[0], "--reel", reels[1], "--text")[1] == {name: LONG.replace("\r", "").encode()}
        assert extract(galaxy, reels[0], status=1)[1] == extract(galaxy, reels[1], status=1)[1] == {}


def test_volumes_of_gnu_tar(galaxy):
    data = random.Random(1).randbytes(30000)
    galaxy.write("big", data), galaxy.write("small", "x")
    for form in "gnu", "posix":
        galaxy.command("tar", "-cM", "-H", form, "-L", "20", "-f", "1.tar", "-f", "2.tar", "big", "small")
        assert extract(galaxy, "1.tar", "--reel", "2.tar")[1] == {"big": data, "small": b"x"}
        assert extract(galaxy, "2.tar", status=1)[1] == {"small": b"x"}


def test_unloads_aliases_and_an_xmit_inside_another(galaxy):
    inner = xmit("IN.SEQ", [ebcdic("SHORT"), b"", ebcdic("¢ LONGER")], form=0x50)
    packed = (ebcdic("NAME".ljust(76)) + bytes.fromhex("0012345c")) * 5
    library = unload({"TEXT": [cards("A") + ebcdic("B".ljust(80, "\0"))], "PACKED": [packed], "NESTED": [inner], "EMPTY": [], "../UP": [cards("X")]}, {"ALIAS": "TEXT"})
    done, files = extract(galaxy, galaxy.write("a.xmi", xmit("MY.LIB", library, "IEBCOPY")), "--text")
    assert files == {"MY.LIB/TEXT": b"A\nB\n", "MY.LIB/ALIAS": b"A\nB\n", "MY.LIB/PACKED": packed, "MY.LIB/NESTED": inner, "MY.LIB/EMPTY": b"",
                     "MY.LIB/NESTED.d/IN.SEQ": "SHORT\n\n¢ LONGER\n".encode(), "MY.LIB/.._UP": b"X\n"}
    assert extract(galaxy, "a.xmi", "alias", "--text")[1] == {"MY.LIB/ALIAS": b"A\nB\n"}
    assert extract(galaxy, "a.xmi", "IN.SEQ")[1].popitem()[1].startswith(described(ebcdic("SHORT")) + described(b""))
    assert members(galaxy, "a.xmi", "MY.LIB(ALIAS)")[0].items() >= {"alias_of": "TEXT", "modified": "2021-03-01T14:07:30+00:00", "bytes": 160}.items()
    assert "tape members" in work(galaxy, "tape", "list", "a.xmi", status=1).stderr
    variable = labelled("SAME", unload_blocks(unload({"V": [described(described(ebcdic("AB")) + described(b""))]}, form=0x50)), "V")
    done, files = extract(galaxy, tape(galaxy, [*variable[:-1], *variable[1:-1], b"NO ARCHIVE"]), "--text")
    assert files == {"SAME/V": b"AB\n\n", "SAME~2/V": b"AB\n\n"} and "file 7 is no archive" in done.stderr
    assert "closing record" in extract(galaxy, galaxy.write("cut.xmi", b"\xff" + inner[1:9]), status=1)[0].stderr
    for _ in range(10):
        inner = xmit("DEEP", blocks_of(inner, 80))
    assert "inside 9 archives" in extract(galaxy, galaxy.write("deep.xmi", inner), status=1)[0].stderr


def test_no_name_leads_out_of_the_folder_or_over_another_member(galaxy):
    link = tarfile.SYMTYPE
    galaxy.write("victim", "kept")
    galaxy.write("a.tar", tar(("../victim", b"1"), (f"{galaxy.work}/victim", b"2"), ("up", link, ".."), ("up/victim", b"3"),
                              ("here", link, "."), ("round", link, "here/.."), ("hard", tarfile.LNKTYPE, "../../victim"),
                              ("twice", b"4"), ("twice~2", b"5"), ("./twice", b"6"), ("twice/below", b"7"), ("d/ok", link, "../twice"),
                              ("again", tarfile.LNKTYPE, "twice"), (".dot", b"8"), ("pipe", tarfile.FIFOTYPE, "")))
    done, files = extract(galaxy, "a.tar", "--force", status=1)
    assert files == {"__/victim": b"1", f"{galaxy.work}/victim"[1:]: b"2", "up~2/victim": b"3", "twice": b"4", "twice~2": b"5",
                     "twice~3": b"6", "twice~4/below": b"7", "d/ok": b"4", "again": b"6", ".dot": b"8"}
    assert (galaxy.work / "victim").read_text() == "kept" and "hard is another name" in done.stderr
    assert not any(os.path.lexists(galaxy.work / "out" / name) for name in ("up", "round", "pipe"))
    assert (galaxy.work / "out/twice").stat().st_mode & 0o7100 == 0o100
    (galaxy.work / "out/trap").symlink_to("..")
    (galaxy.work / "out/file").symlink_to("../victim")
    words = ["tape", "extract", galaxy.write("b.tar", tar(("file", b"9"), ("trap/victim", b"9"))), "--members", "-C", "out"]
    assert "--force" in work(galaxy, *words, status=1).stderr
    assert "is a link" in work(galaxy, *words, "--force", status=1).stderr
    assert (galaxy.work / "victim").read_text() == "kept"


@pytest.mark.parametrize("form", ["bin", "odc", "newc", "crc", "v7", "posix", "gzip"])
def test_cpio_and_tar_as_their_own_programs_write_them(galaxy, form):
    files = {"d/text": LONG.encode(), "d/é": b"\0\1", "d/empty": b""}
    for name, data in files.items():
        os.utime(galaxy.write(name, data), (0, 500000000))
    os.link(galaxy.work / "d/text", galaxy.work / "d/same")
    os.utime(galaxy.work / "d", (0, 400000000))
    command = {"v7": "tar c -H v7 d", "posix": "tar c -H posix d", "gzip": "tar cz d"}.get(form, f"find d | cpio -o -H {form}")
    data = galaxy.command("sh", "-c", command, errors=None).stdout
    done, found = extract(galaxy, tape(galaxy, blocks_of(data, 5120)))
    assert (found, done.stderr) == ({**files, "d/same": files["d/text"]}, "")
    assert [(galaxy.work / name).stat().st_mtime for name in ("out/d", "out/d/same")] == [400000000, 500000000]
    assert "archive" in listing(galaxy, "a.tap")["files"][0]
    extract(galaxy, tape(galaxy, [data[:1500]]), status=1)
    if form == "crc":
        assert "checksum" in extract(galaxy, tape(galaxy, [data.replace(b"LINE 7", b"LINE 8")]), status=1)[0].stderr


def test_what_libarchive_would_pass_in_silence(galaxy):
    data = tar(("A", b"1"), ("B", b"2"), ("C", b"3"))
    for harmed in data[:1024] + bytes(512) + data[1536:], data[:1024] + b"?" + data[1025:]:
        assert extract(galaxy, galaxy.write("a.tar", harmed), status=1)[1] == {"A": b"1", "C": b"3"}
    for image in tape(galaxy, [b"?" + data[1:]]), galaxy.write("bare", b"?" + data[1:]):
        assert extract(galaxy, image, status=1)[1] == {"B": b"2", "C": b"3"}
    blocks, at = three_files("tar")
    for harmed in [*blocks[:at], blocks[at][7:], *blocks[at + 1:]], [blocks[0][:1024] + bytes(4096), *blocks[1:]]:
        assert set(extract(galaxy, tape(galaxy, harmed), status=1)[1]) == {"A", "C"}
    assert "closing blocks" in extract(galaxy, galaxy.write("a.tar", data[:2048]), status=1)[0].stderr
    assert set(extract(galaxy, galaxy.write("a.tar", data + tar(("D", b"4"))))[1]) == set("ABCD")
    assert "gzip" in extract(galaxy, galaxy.write("a.tgz", gzip.compress(data)[:-6]), status=1)[0].stderr
    assert "holds no" in extract(galaxy, tape(galaxy, [b"TEXT"]), status=1)[0].stderr


def test_memory_is_flat_and_only_the_members_program_loads_libarchive(galaxy):
    galaxy.write("a.xmi", xmit("BIG", [cards("X") * 300] * 2000))
    assert peak_megabytes(galaxy, "tape", "extract", "a.xmi", "--members", "--text") < 32
    assert (galaxy.work / "BIG").stat().st_size == 1200000
    assert not [name for name in ("galaxy", "galaxy-tape", "galaxy-records") if b"libarchive.so" in (BIN / name).read_bytes()]
