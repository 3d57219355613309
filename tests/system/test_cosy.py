"""`galaxy cosy`. Cards and libraries are worked out here from section 5 of the manual and docs/cosy.md."""

import itertools
import json
import random
import struct

import pytest

from media import MARK, Bad, column_binary, columns_of, items_of, peak_megabytes, simh, small_files, start, work

CDC = "0123456789:=\"@%[+ABCDEFGHI<.)\\^;-JKLMNOPQR!$*'?> /STUVWXYZ],(_#&"


def mp60(codes):
    pieces = [codes[at:at + 112].ljust(112, b"\0") for at in range(0, len(codes), 112)]
    firsts = [(0o6105 if n == len(pieces) else 0o6005) << 20 | n for n in range(1, len(pieces) + 1)]
    return [struct.pack(">II", first, -(first + sum(struct.unpack(">28I", data))) % 2**32) + data for first, data in zip(firsts, pieces)]


def packed(lines):
    return mp60(b"".join(line.encode() + b"\x80\x81" for line in lines) + b"\x80\x82")


def columns(card):
    return [int(card.hex()[at:at + 3], 16) for at in range(0, 240, 3)]


def raw(card):
    return "~raw" + "".join(f"{column:04o}" for column in columns(card))


def identifier(name, edition="01", form="A"):
    return f"{name:9}COSY/     {edition:20}{form}"


def deck_blocks(name, lines, edition="01"):
    data = identifier(name, edition).ljust(120).encode() + b"".join(packed(lines))
    return [data[at:at + 1920].ljust(1920, b"\0") for at in range(0, len(data), 1920)]


def tape(*decks):
    return simh(*[item for deck in decks for item in [*deck_blocks(*deck), MARK]], MARK)


def control(text):
    """'NAME DECK/ I,C' in columns 1, 10 and 20. Other cards go as they are."""
    before, slash, after = text.partition("/")
    name, _, verb = before.rpartition(" ")
    return f"{name:9}{verb + '/':10}{after.strip()}".rstrip() if slash and verb.isupper() and verb != "COSY" and text[0] != "*" else text


def cosy(galaxy, *words, **options):
    return work(galaxy, "cosy", *words, **options)


def job(galaxy, cards, *units, **options):
    galaxy.write("job", "".join(control(card) + "\n" for card in ["*JOB(ID=TEST)", "*SCHED(CM=10)", *cards, "*EOJ"]))
    return cosy(galaxy, "--cards", "job", *[unit if unit[0] == "-" else "--unit=" + unit for unit in units], **options)


def lines_of(galaxy, library, name):
    return cosy(galaxy, "extract", library, name).stdout.split("\n")[:-1]


def decks_of(galaxy, library):
    return [(deck["name"], deck["edition"]) for deck in json.loads(cosy(galaxy, "list", "--json", library).stdout)["decks"]]


def numbered(count):
    return [f"LINE{n}" for n in range(1, count + 1)]


def test_sample_1_punches_a_deck(galaxy):
    done = job(galaxy, ["*COSY(N)", "COSYDECK DECK/ I,C", "      A = B  + 1", "ENDCOSY/"], "PUN=out.bin")
    first, second = columns_of(galaxy.work / "out.bin")
    assert [second] == [columns(card) for card in mp60(b"\x80\x06A = B\x80\x02+ 1\x80\x81\x80\x82")]
    assert second[:3] == [0o6105, 0, 0o0020 | second[2] & 15] and "DECK/" in done.stdout and "ENDCOSY" not in done.stdout
    assert work(galaxy, "cards", "convert", "out.bin", "-").stdout.splitlines()[0] == identifier("COSYDECK")


def test_sample_2_updates_a_deck_from_cards_onto_tape(galaxy):
    old = numbered(430)
    done = job(galaxy, ["*EQUIP(20=MT)", "*COSY", "INSERT/ 15", "NEW A", "DELETE/ 400, 420", "NEW B", "I/ 250", "NEW C",
                        "COSYDECK DECK/ C=20, R", identifier("COSYDECK", "99"), *map(raw, packed(old)), "E/"], "20=out")
    new = [*old[:15], "NEW A", *old[15:250], "NEW C", *old[250:399], "NEW B", *old[420:]]
    ours, theirs = items_of(galaxy.work / "out"), [*deck_blocks("COSYDECK", new, "00"), MARK, MARK]
    assert ours[1:] == theirs[1:] and ours[0][:116] + ours[0][120:] == theirs[0][:116] + theirs[0][120:]
    assert f"    {'NEW C':87}00252   INSERTED\n    {'LINE400':87}00400   DELETED\n" in done.stdout and "LINE399" not in done.stdout


def test_sample_3_updates_one_deck_of_a_library(galaxy):
    galaxy.write("old.tap", tape(("FIRST", ["A"]), ("COSYDECK", numbered(501), "07"), ("LAST", ["Z"])))
    done = job(galaxy, ["*EQUIP(20=MT, 30=MT)", "*COSY", "COSYDECK COPY/ 20,30", "V/ 1.1", "D/ 400,500", "NEW",
                        "COSYDECK DECK/ I=20, C=30, L, R", "C/ 20,30", "E/"], "20=old.tap", "30=new.aws")
    assert decks_of(galaxy, "new.aws") == [("FIRST", 1), ("COSYDECK", 8), ("LAST", 1)]
    assert f"    {'NEW':81}1.1   00400   INSERTED\n    {'LINE501':87}00401\n" in done.stdout
    assert cosy(galaxy, "extract", "new.aws", "cosydeck", "--numbers").stdout.splitlines()[399] == f"{'NEW':81}1.1   00400"


def test_sample_4_expands_a_deck_from_mass_storage(galaxy):
    galaxy.write("lib/source.cosy", (b"OTHER   \0\0\0\2COSYDECK\0\0\0\3").ljust(1920, b"\0") + b"".join(deck_blocks("OTHER", ["X"]) + deck_blocks("COSYDECK", ["A", "B"])))
    cards = ["*EQUIP(39=MT/WORK)", "*OPEN(20,SOURCE)", "*COSY", "I/ 1", "NEW", "COSYDECK DECK/ I=20,A=39", "ENDCOSY/"]
    assert "job: card 10: *CMP is not part of COSY" in job(galaxy, [*cards, "*CMP(I=39)"], "--library=lib", status=1).stderr
    records = [f"{'A':87}00001", f"{'NEW':89}***", f"{'B':87}00002"]
    assert items_of(galaxy.work / "lib/WORK.tap") == ["".join(record + "\0" * 4 for record in records).encode().ljust(1920, b"\0"), MARK, MARK]
    job(galaxy, cards, "--library=lib", "39=out.txt")
    assert (galaxy.work / "out.txt").read_text().splitlines() == records


def test_cdc_3300_cards_are_read(galaxy):
    codes = [0o12, 6, *map(CDC.index, "X=1"), 0o12, 0, 0o12, 0o75] * 20 + [0o12, 0o74, CDC.index("Z"), 0o12, 0o75, 0o12, 0o76]
    cards = []
    for number, piece in enumerate([codes[:152], codes[152:]], 1):
        data = int("".join(f"{code:02o}" for code in piece).ljust(304, "0"), 8).to_bytes(114, "big")
        first = (0o6005 + 0o100 * (number - 1)) << 12 | number
        total = (first + sum(int.from_bytes(data[at:at + 3], "big") for at in range(0, 114, 3))) % 0xFFFFFF
        cards.append(first.to_bytes(3, "big") + (total ^ 0xFFFFFF).to_bytes(3, "big") + data)
    galaxy.write("old.txt", "\n".join([identifier("OLD", "", "M"), *map(raw, cards)]))
    assert lines_of(galaxy, "old.txt", "OLD") == ["      X=1:"] * 20 + [" " * 60 + "Z"]
    job(galaxy, ["*COSY", "OLD DECK/ I=20,C=30,D=NEW", "E/"], "20=old.txt", "30=new")
    assert "NEW       01       MP-60        21" in cosy(galaxy, "list", "new").stdout
    galaxy.write("old.txt", "\n".join([identifier("OLD", "", "M"), raw(cards[0][:-1] + b"\1"), raw(cards[1])]))
    assert "CHECKSUM ERROR ON CARD 00001" in cosy(galaxy, "list", "old.txt", status=1).stderr


def test_searches_wrap_and_ascii_libraries_are_read_in_order(galaxy):
    galaxy.write("lib.tap", tape(("A", ["1"]), ("B", ["2"]), ("C", ["3"])))
    galaxy.write("ascii.tap", simh(b"ONE".ljust(1920), MARK, b"TWO".ljust(80), MARK, MARK))
    job(galaxy, ["*COSY(CARDS=30)", *[f"{name} DECK/ INPUT=20,COSY,E=1{n}" for n, name in enumerate("CAB")], "X DECK/ I=21,C", "Y DECK/ I=21,C", "E/"],
        "20=lib.tap", "21=ascii.tap", "30=out")
    assert decks_of(galaxy, "out") == [("C", 10), ("A", 11), ("B", 12), ("X", 1), ("Y", 1)]
    assert [lines_of(galaxy, "out", name) for name in "YXA"] == [["TWO"], ["ONE"], ["1"]]


def test_a_second_run_reads_the_scratch_of_the_first(galaxy):
    galaxy.write("more", control("B DECK/ I=56,C") + "\nENDCOSY/\n")
    done = job(galaxy, ["*COSY", "V/ V2", "I/ 1", "NEW", "A DECK/ A", "OLD", "", "E/", "*COSY(I=10)"], "10=more")
    assert cosy(galaxy, "extract", "TEST.punch.txt", "B", "--numbers").stdout.splitlines() == [f"{'OLD':87}00001", f"{'NEW':81}V2    00002", f"{'':87}00003"]
    assert done.stderr == ""


@pytest.mark.parametrize("count, blocks", [(160, 1), (161, 2), (319, 2), (320, 3)])
def test_directories_chain(galaxy, count, blocks):
    cosy(galaxy, "add", "lib", *[galaxy.write(f"d{n}.f", f"TEXT {n}\n") for n in range(count)])
    library = (galaxy.work / "lib").read_bytes()
    assert len(library) == (count + blocks) * 1920 and library[:12] == b"D0      " + struct.pack(">I", blocks + 1)
    assert library[1908:1920] == (b"*LINK*  \0\0\0\2" if blocks > 1 else b"D159    \0\0\0\xa1")
    assert lines_of(galaxy, "lib", f"D{count - 1}") == [f"TEXT {count - 1}"] and len(decks_of(galaxy, "lib")) == count


def random_lines(chance, count):
    parts = ["A", "b", " ", "  ", " " * 37, "À", "\t", "/", "*"]
    return ["".join(chance.choices(parts, k=chance.randint(0, 30))).encode()[:80].decode(errors="ignore").rstrip(" ") for _ in range(count)]


@pytest.mark.parametrize("seed, library", list(enumerate(["lib", "lib.tap", "lib.het", "lib.cbn", "lib.txt"])))
def test_packing_then_unpacking_gives_the_source_back(galaxy, seed, library):
    chance = random.Random(seed)
    decks = {f"D{n}": random_lines(chance, count) for n, count in enumerate([300, 0, 1, 40])}
    for name, lines in decks.items():
        cosy(galaxy, "add", library, galaxy.write(name, "".join(line + "\n" for line in lines)))
    assert {name: lines_of(galaxy, library, name) for name in decks} == decks


@pytest.mark.parametrize("seed", range(10))
def test_revisions_agree_with_a_list_model(galaxy, seed):
    chance = random.Random(seed)
    old = numbered(60)
    model, cards = [[line] for line in old], []
    edges = sorted(chance.sample(range(1, 62), 12))
    for first, limit in zip(edges, edges[1:]):
        new, last = random_lines(chance, chance.randint(0, 3)), chance.randrange(first, limit)
        if chance.random() < 0.5:
            model[first - 1] += new
            cards.append([f"I/ {first}", *new])
        else:
            model[first - 1:last] = [new] + [[]] * (last - first)
            cards.append([control(f"DELETE/ {first},{last}").ljust(40) + "A COMMENT", *new])
    chance.shuffle(cards)
    galaxy.write("job", "\n".join([*sum(cards, []), "D DECK/ C=1", *old, "ENDCOSY/"]))
    cosy(galaxy, "--cards", "job", "--unit", "1=lib")
    assert lines_of(galaxy, "lib", "D") == sum(model, [])


@pytest.mark.parametrize("seed", range(12))
def test_diff_then_update_gives_the_new_deck(galaxy, seed):
    chance = random.Random(seed)
    size = 3000 if seed == 0 else 25
    old, new = [[chance.choice("ABCDE") for _ in range(chance.randint(least, size))] for least in (1, 0)]
    cosy(galaxy, "add", "lib", galaxy.write("deck", "\n".join(old)))
    cosy(galaxy, "diff", "lib", galaxy.write("new", "\n".join(new)), "--mark", "V2", "-o", "cards")
    cosy(galaxy, "update", "lib", "DECK", "cards")
    assert lines_of(galaxy, "lib", "DECK") == new


def test_diff_is_short(galaxy):
    cards = cosy(galaxy, "diff", galaxy.write("a", "A\nB\nC\nD\nE\n"), galaxy.write("b", "0\nA\nB\nX\nC\n")).stdout
    assert cards.splitlines() == [control("DELETE/ 1"), "0", "A", control("INSERT/ 2"), "X", control("DELETE/ 4,5")]
    assert "control card" in cosy(galaxy, "diff", "a", galaxy.write("c", control("E/")), status=1).stderr


def test_one_flipped_bit_is_always_reported(galaxy):
    cosy(galaxy, "add", "lib", galaxy.write("one", "\n".join(numbered(20))), galaxy.write("two", "X"))
    library = (galaxy.work / "lib").read_bytes()
    chance = random.Random(9)
    bits = [*range(0, 24 * 8, 3), *range(1920 * 8, 2400 * 8, 13), *range(2040 * 8, 2044 * 8), *chance.sample(range(len(library) * 8), 100)]
    for bit in bits:
        flipped = bytearray(library)
        flipped[bit // 8] ^= 1 << bit % 8
        cosy(galaxy, "list", galaxy.write("bad", bytes(flipped)), status=1)


def test_source_that_looks_like_control_cards_is_kept(galaxy):
    source = ["      I/ 2", "C/ a comment", "      X = D/ 3", "         I/2", "*JOB", "         i/ 2"]
    galaxy.write("job", "\n".join(["A DECK/ C=1", *source, "E/"]))
    cosy(galaxy, "--cards", "job", "--unit", "1=lib")
    assert lines_of(galaxy, "lib", "A") == source


THREE = packed(numbered(30))
DECK = ["A DECK/ L", identifier("A")]


@pytest.mark.parametrize("cards, message", [
    ([*DECK, raw(THREE[0]), "TEXT"], "DECK ASCII CARD READ FROM INP WHEN BINARY WAS EXPECTED"),
    (["A DECK/ L", raw(THREE[0])], "DECK BINARY CARD READ FROM INP WHEN ASCII WAS EXPECTED"),
    ([*DECK, raw(THREE[0]), raw(THREE[1][:-1] + b"!"), raw(THREE[2])], "DECK CHECKSUM ERROR ON CARD 00002"),
    ([*DECK, *map(raw, mp60(b"AB\x80\x53\x80\x81\x80\x82"))], "DECK COMPRESSED CARD 00001 EXPANDS TO TOO MANY ASCII CHARACTERS"),
    (["A DECK/ I=22"], "DECK COSY DIRECTORY ILLEGAL FORMAT"),
    ([*DECK, raw(THREE[0]), raw(THREE[2])], "DECK COSY SEQUENCE ERROR, LAST CARD 00001 CURRENT CARD 00003"),
    (["C/ 21,30"], "COPY COSY LIBRARY ERROR ON 21"), (["NONE DECK/ I=20"], "DECK DECKNAME NONE NOT ON I"),
    (["A DECK/ Z", "X"], "DECK ILLEGAL PARAMETER"), (["NONSENSE"], "COSY INVALID CONTROL CARD"),
    (["A DECK/ I=PUN"], "DECK I ILLEGAL DEVICE"), (["A DECK/ C=40", "X"], "DECK C ILLEGAL DEVICE"),
    (["A DECK/ I=45"], "DECK LUN 45 NOT EQUIPPED OR OPEN"), (["I/ 1,2", "X"], "INSERT MORE THAN ONE SEQUENCE NUMBER ON INSERT"),
    (["I/ 1", "D/ 1", "A DECK/", "X"], "DECK REVISION CARD SEQUENCE ERROR"), (["I/ 2", "A DECK/", "X"], "DECK REVISION CARD SEQUENCE ERROR"),
    (["D/"], "DELETE SEQUENCE NUMBER ZERO OR BLANK"), (["A DECK/ I=21", "B DECK/ I=21"], "DECK UNEXPECTED END-OF-FILE ON 21"),
], ids=itertools.count())
def test_after_a_diagnostic_the_next_card_is_processed(galaxy, cards, message):
    units = [f"20={galaxy.write('lib.tap', tape(('A', ['1'])))}", f"21={galaxy.write('text', 'TEXT')}", f"22={galaxy.write('junk', bytes(range(128)) * 15)}", "30=out"]
    done = job(galaxy, ["*EQUIP(40=LP)", "*COSY", *cards, "GOOD DECK/ C=30", "FINE", "E/"], *units, status=1)
    assert [line for line in done.stdout.splitlines() if line.startswith("*")] == ["******" + message]
    assert "LINE" not in done.stdout and decks_of(galaxy, "out") == [("GOOD", 1)]


def test_no_endcosy_ends_normally(galaxy):
    assert "******COSY NO ENDCOSY" in job(galaxy, ["*COSY", "A DECK/ C=30", "X"], "30=out", status=1).stdout
    assert lines_of(galaxy, "out", "A") == ["X"]


@pytest.mark.parametrize("cards, image, message", [
    (["*COSY(Q)"], b"", "******COSY ILLEGAL PARAMETER"), (["*COSY(S)", "I/ 1", "I/ 1", "A DECK/ A=30", "X"], b"", "*COSY(S)"),
    (["*COSY", "C/ 20,30"], simh(Bad(deck_blocks("A", [])[0])), "READLU ERR ON 20 STATUS = 00000005"),
    (["*COSY", "C/ 20,30"], simh(deck_blocks("A", [])[0][:240]), "PICK ERR ON 20 STATUS = 000000F0"),
    (["*COSY", "A DECK/ C=30", "X" * 81], b"", "job: card 5: the line has 81 bytes"),
    (["*COSY", "C/ 20,30"], tape(("A", numbered(2000))), "PACK ERR ON 30 STATUS = 0000001B"),
    (["*COSY", "C/ 20,30"], tape(*[(name, []) for name in "ABCDEF"]), "WRITLU ERR ON 30 STATUS = 0000001B"),
], ids=itertools.count())
def test_an_abort_leaves_no_output(galaxy, cards, image, message):
    done = job(galaxy, [*cards, "E/"], f"20={galaxy.write('in.tap', image)}", "30=out", status=1, preexec_fn=small_files(9000))
    assert message in done.stdout + done.stderr and not (galaxy.work / "out").exists()


def test_a_failed_update_leaves_the_old_library_whole(galaxy):
    cosy(galaxy, "add", "lib", galaxy.write("a", "ONE\n"))
    before = (galaxy.work / "lib").read_bytes()
    assert "--force" in cosy(galaxy, "add", "lib", "a", status=1).stderr
    assert "long:2: " in cosy(galaxy, "add", "lib", galaxy.write("long", "\n" + "X" * 81), status=1).stderr
    cosy(galaxy, "add", "lib", "a", "--name", "B", status=1, preexec_fn=small_files(4000))
    cosy(galaxy, "update", "lib", "A", galaxy.write("cards", "D/ 2"), status=1)
    assert "left as it was" in job(galaxy, ["*COSY", "B DECK/ C=30", "X", "D/ 0", "E/"], "30=lib", "-f", status=1).stderr
    assert "both an input and an output" in job(galaxy, ["*COSY", "C/ 20,30", "E/"], "20=lib", "30=lib", "-f", status=1).stderr
    assert "LIBRARY ERROR" in cosy(galaxy, "add", "a", "cards", status=1).stderr
    assert (galaxy.work / "lib").read_bytes() == before
    cosy(galaxy, "add", "--force", "lib", "a")
    assert decks_of(galaxy, "lib") == [("A", 2)]


def test_updates_at_the_same_time_all_arrive(galaxy):
    galaxy.write("text", "X\n" * 5000)
    assert [worker.wait() for worker in [start(galaxy, "cosy", "add", "lib", "text", "--name", f"D{n}") for n in range(8)]] == [0] * 8
    assert len(decks_of(galaxy, "lib")) == 8


def test_the_longest_decks_fit_in_memory(galaxy):
    for name in "ab":
        galaxy.write(name, "".join(f"{n:{name}>80}\n" for n in range(99999)))
    assert peak_megabytes(galaxy, "cosy", "add", "lib", "a", "b") < 64
    assert peak_megabytes(galaxy, "cosy", "diff", "lib", "b", "--deck", "A", "-o", "cards") < 64
    assert peak_megabytes(galaxy, "cosy", "update", "lib", "A", "cards") < 64
    assert lines_of(galaxy, "lib", "A") == lines_of(galaxy, "lib", "B")


def test_a_job_may_come_as_card_images(galaxy):
    galaxy.write("job.txt", "\n".join(["*COSY", "A DECK/ L", identifier("A"), *map(raw, packed(["Small"])), "E/"]))
    work(galaxy, "cards", "convert", "job.txt", "job.bin")
    assert (galaxy.work / "job.bin").read_bytes()[480:640] == column_binary(columns(packed(["Small"])[0]))
    assert f"    {'Small':87}00001\n" in cosy(galaxy, "--cards", "job.bin").stdout
