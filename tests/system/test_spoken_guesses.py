"""Media and control cards with two readings: the workers take the right one, or say which they took."""

import pytest

from media import MARK, frames, items_of, simh, work

SOURCE = "".join(f"LINE {n:04} THE QUICK BROWN FOX\n" for n in range(1, 101))


def tape(galaxy, *words, **options):
    return work(galaxy, "tape", *words, **options)


def text_tape(galaxy, name, text, *words):
    tape(galaxy, "create", name, galaxy.write("text", text), *words)
    return name


def extracted(galaxy, image):
    done = tape(galaxy, "extract", image, "--text", "-C", "out")
    return [path.read_text() for path in sorted((galaxy.work / "out").iterdir())], done.stderr


def labelled_items(galaxy, *words):
    return items_of(galaxy.work / text_tape(galaxy, "labelled.tap", "A\nB\n", "--text", "--labels", "ansi", *words))


@pytest.mark.parametrize("start", ["VOL1", "HDR1", "EOF1", "EOV1", "UHL1"])
@pytest.mark.parametrize("rest", ["", "W\nX\n"])
def test_text_that_starts_like_a_label_is_data(galaxy, start, rest):
    text = f"{start} OF THE REPORT\n{rest}"
    tape(galaxy, "create", "n.tap", "--text", "--format", "F", galaxy.write("a", text), "a")
    assert extracted(galaxy, "n.tap") == ([text, text], "")
    assert len(work(galaxy, "merge", "n.tap").stdout.splitlines()) == text.count("\n")


def test_data_among_labels_is_extracted(galaxy):
    items = labelled_items(galaxy)
    trailer = items[-4:-2]
    image = galaxy.write("lost.tap", simh(*items[:-2], b"STRAY", MARK, *trailer, MARK, MARK))
    texts, errors = extracted(galaxy, image)
    assert texts == ["A\nB\n", "STRAY\n"] and "data follows labels" in errors
    assert "has no header label (file 4)" in tape(galaxy, "list", image).stderr
    image = galaxy.write("volume.tap", simh(items[0], b"DATA", MARK, MARK))
    assert tape(galaxy, "extract", image, "-o", "-").stdout == "DATA"


@pytest.mark.parametrize("form", ["D", "DB", "S"])
@pytest.mark.parametrize("text", [SOURCE, "A\n", "\n" + "X" * 76 + "\n"], ids=["long", "short", "blank"])
def test_decimal_descriptors_are_known_without_labels(galaxy, form, text):
    image = text_tape(galaxy, "d.tap", text, "--text", "--format", form)
    for done in tape(galaxy, "extract", image, "--text", "-o", "-"), work(galaxy, "merge", image):
        assert done.stdout == text and f"looks like {form[0]}" in done.stderr
    assert tape(galaxy, "extract", image, "--unblock", "-o", "-").stdout == text.replace("\n", "")


def test_one_record_that_starts_with_its_length_is_no_format(galaxy):
    image = galaxy.write("u.tap", simh(b"0010 HELLO", b"0020 WORLD", MARK, MARK))
    for done in tape(galaxy, "extract", image, "--text", "-o", "-"), work(galaxy, "merge", image):
        assert (done.stdout, done.stderr) == ("0010 HELLO\n0020 WORLD\n", "")


@pytest.mark.parametrize("codes", [b"452&)18", b"qrtxqrtx"])
def test_ascii_that_could_be_six_bit_codes_is_a_spoken_guess(galaxy, codes):
    assert "could be 1401" in extracted(galaxy, galaxy.write("w.tap", simh(codes, MARK, MARK)))[1]


def test_data_after_padding_is_not_dropped_unasked(galaxy):
    items = labelled_items(galaxy, "--format", "DB")
    for name, tail in ("pad.tap", b"0009THREE"), ("clean.tap", b""):
        image = galaxy.write(name, simh(*items[:4], b"0005A0005^^^^" + tail, b"0005_", *items[5:]))
        words = ["extract", image, "--text", "-o", "-"]
        for done in tape(galaxy, *words, status=int(bool(tail))), work(galaxy, "merge", image, status=int(bool(tail))):
            assert "follows the padding" in done.stderr if tail else done.stdout == "A\n^\n_\n"
        done = tape(galaxy, *words, "--salvage")
        assert done.stdout == "A\n^\n_\n" and ("follows the padding" in done.stderr) == bool(tail)


def test_merge_refuses_blocks_that_may_hold_several_records(galaxy):
    image = text_tape(galaxy, "a.tap", "B\nA\n", "--text")
    assert "may hold records of 80" in work(galaxy, "merge", "--check", image, status=1).stderr
    assert "out of order" in work(galaxy, "merge", "--check", image, "--record-length", 80, status=1).stderr
    assert "1 record in order" in work(galaxy, "merge", "--check", image, "--format", "U").stdout
    galaxy.write("b.tap", simh(b"A" * 500, b"B" * 500, b"C" * 150, MARK, MARK))
    assert "may hold records of 50" in work(galaxy, "merge", "b.tap", "-o", "out", status=1).stderr
    assert not (galaxy.work / "out").exists()
    galaxy.write("c.tap", simh(b"A" * 500, b"B" * 500, MARK, MARK))
    assert "each block of 500 bytes is one record" in work(galaxy, "merge", "--check", "c.tap").stderr


@pytest.mark.parametrize("name", ["reel.tpc", "reel"])
def test_tpc_with_big_endian_lengths(galaxy, name):
    items = [b"FIRST", b"X" * 800, MARK, b"LAST", MARK, MARK]
    image = b"".join(len(item or b"").to_bytes(2, "big") + (item or b"") + bytes(len(item or b"") % 2) for item in items)
    assert "tpc-be" in tape(galaxy, "convert", galaxy.write(name, image), "out.tap").stderr
    assert (galaxy.work / "out.tap").read_bytes() == simh(*items)
    tape(galaxy, "convert", "out.tap", "again", "--container", "tpc-be")
    assert (galaxy.work / "again").read_bytes() == image


@pytest.mark.parametrize("end", [b"", b"\n", b"\n\0\0"])
def test_merge_reads_the_lines_of_a_stream_tape(galaxy, end):
    image = galaxy.write("s.tap", simh(b"AAA\nCC", b"C", b"C\nEEE" + end, MARK, MARK))
    assert work(galaxy, "merge", image, galaxy.write("b", "BBB\nDDD\n")).stdout == "AAA\nBBB\nCCCC\nDDD\nEEE\n"


def test_merge_enforces_the_label_s_record_length(galaxy):
    items = labelled_items(galaxy)
    image = galaxy.write("cut.tap", simh(*items[:4], items[4][:100], *items[5:]))
    assert "a record has 20 bytes, not 80" in work(galaxy, "merge", image, status=1).stderr


def test_merge_does_not_take_text_for_frames_or_cards_for_text(galaxy):
    text = galaxy.write("a.txt", "AAA\nCCC\n")
    assert "--collate 1401" in work(galaxy, "merge", text, "-o", "a.p7b", status=1).stderr
    work(galaxy, "cards", "convert", text, "a.cbn")
    assert "is a card image" in work(galaxy, "merge", "a.cbn", status=1).stderr


def test_merge_warns_of_a_key_past_every_record(galaxy):
    text = galaxy.write("a", "A\nBBB\n")
    assert "--key 4,5 orders nothing" in work(galaxy, "merge", text, "--key", "4,5").stderr
    assert work(galaxy, "merge", text, "--key", "3,5").stderr == ""


def test_a_media_code_that_belies_the_characters_is_reported(galaxy):
    assert "marks a GBCD record as ASCII" in work(galaxy, "bmc", galaxy.write("s.txt", SOURCE), "m.tap", "--output", "MEDIA/6").stderr
    assert "media code says ASCII" in work(galaxy, "bmc", "m.tap", "m.txt").stderr


def bmc_job(galaxy, cards, *words):
    deck = ["$      SNUMB   1", "$      IDENT   A", "$      CONVER", "$      TAPE9   OT,A2S", *cards, "$      ENDJOB", ""]
    return work(galaxy, "bmc", "--cards", "-", "--unit", "OT=out.tap", "--force", *words, input="\n".join(deck)).stderr


def test_bmc_checks_the_file_name_on_its_tape_card(galaxy):
    work(galaxy, "bmc", galaxy.write("s.txt", SOURCE), "in.tap", "--output", "*REAL")
    assert "'REAL', not 'WANTED'" in bmc_job(galaxy, ["$      TAPE9   IN,A1D,,,,WANTED"], "--unit", "IN=in.tap")
    assert bmc_job(galaxy, ["$      TAPE9   IN,A1D,,,,REAL"], "--unit", "IN=in.tap") == ""


def test_bmc_reports_near_misses(galaxy):
    for card in "S      OUTPUT  ASCII", "       OUTPUT  ASCII":
        assert "mistyped $ OUTPUT" in bmc_job(galaxy, ["$      DATA    IN", card])
    assert bmc_job(galaxy, ["$      DATA    IN", "       PRINT   10", "       FILE SECTION."]) == ""
    assert "',X10' is not read" in bmc_job(galaxy, ["$      INPUT   S1".ljust(72) + ",X10", "$      DATA    IN", "A"])


@pytest.mark.parametrize("card, words", [("DELETE.   3,5", "mistyped DELETE/"), ("DELETE?   3,5", "mistyped DELETE/"),
                                         ("DELETE/   3".ljust(31) + ",5", "',5' is a comment")])
def test_cosy_reports_near_misses(galaxy, card, words):
    work(galaxy, "cosy", "add", "lib.cosy", galaxy.write("a.f", SOURCE))
    changes = galaxy.write("changes", f"         INSERT/   1\nNEW\n         {card}\n")
    assert words in work(galaxy, "cosy", "update", "lib.cosy", "A", changes).stderr


def test_tcopy_warns_of_a_master_with_another_label(galaxy):
    text_tape(galaxy, "in.tap", "A\n", "--text", "--labels", "ibm", "--volume", "OTHER")
    for volume in "PAY001", "OTHER":
        cards = f"// JOB T\n// DVC 7\n// VOL {volume}\n// LFD MASTER\n// DVC 8\n// LFD COPY01\n// EXEC TCOPYOL\n/&\n"
        done = work(galaxy, "tcopy", "--cards", "-", "--unit", "MASTER=in.tap", "--unit", f"COPY01={volume}.tap", input=cards)
        assert ("is labelled OTHER" in done.stderr) == (volume != "OTHER")


def test_a_cut_bcd_deck_is_reported(galaxy):
    deck = galaxy.write("cut.bcd", (frames([0o61] * 80, False) * 3)[:-60])
    assert "may be cut (card 3)" in work(galaxy, "cards", "list", deck).stderr


@pytest.mark.parametrize("name", ["l.aws", "l.tpc", "l.tap"])
@pytest.mark.parametrize("labels", ["ibm", "ansi"])
def test_a_tape_is_no_deck(galaxy, name, labels):
    text_tape(galaxy, name, SOURCE, "--text", "--labels", labels)
    assert "is a tape image" in work(galaxy, "cards", "convert", name, "out.txt", status=1).stderr


@pytest.mark.parametrize("name", ["o.tap.Z", "o.tap.zip", "o.tgz"])
def test_a_name_that_promises_another_compression_is_warned_of(galaxy, name):
    assert "is not compressed" in tape(galaxy, "convert", galaxy.write("a.tap", simh(b"AB", MARK, MARK)), name).stderr
    assert "is not compressed" in work(galaxy, "tcopy", "-f", "a.tap", name).stderr


@pytest.mark.parametrize("start", [b"\x1f\x9d\x90", b"PK\3\4", b"7z\xbc\xaf\x27\x1c"])
def test_an_image_packed_in_another_way_is_named_and_refused(galaxy, start):
    galaxy.write("a.tap", start + bytes(range(200)))
    assert "unpack it first" in work(galaxy, "tcopy", "a.tap", "b.tap", status=1).stderr
