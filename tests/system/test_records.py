"""`galaxy records`."""

import csv
import io
import json
import os
import random
import shutil
import struct
from decimal import Decimal

import cobol
import pytest
from archives import cards, described, ebcdic, labelled
from harness import ROOT, SAMPLES, needs_samples
from media import MARK, Bad, peak_megabytes, simh, work

ACCOUNT = "01 ACCOUNT. 05 NAME PIC X(4). 05 AMOUNT PIC S9(3)V99 COMP-3."
ANN, BOB = ebcdic("ANN ") + bytes.fromhex("12345d"), ebcdic("BOB ") + bytes.fromhex("00005c")
TABLE = "NAME,AMOUNT\nANN,-123.45\nBOB,0.05\n"


def records(galaxy, copybook, data, *words, **options):
    return work(galaxy, "records", galaxy.write("data", data).name, "--copybook", galaxy.write("book", copybook).name, *words, **options)


def warnings(done):
    return "".join(line for line in done.stderr.splitlines() if line.startswith("%"))


@pytest.mark.parametrize("flags", ["", "-fbinary-size=2-4-8 -fsign=EBCDIC"])
def test_what_gnucobol_writes_is_read_back(galaxy, flags):
    """GALAXY_SEED=N tries other copybooks."""
    chance = random.Random(f"{os.environ.get('GALAXY_SEED', 27)}{flags}")
    books = [cobol.Record(chance, f"R{n}") for n in range(16)]
    for book in books[::4]:
        book.add_varying_table()
    rows = {book.name: [book.values(book in books[::4]) for _ in range(4)] for book in books}
    galaxy.command("cobc", "-x", "-free", "-O0", *flags.split(), galaxy.write("writer.cob", cobol.program(books, rows)))
    galaxy.command("./writer")
    for book in books:
        text = chance.choice([book.fixed_form(), "\n".join(book.entries)])
        words = ["records", f"{book.name}.dat", "-c", galaxy.write("book", text), "--charset", "ascii", "--binary-sizes", "2-4-8" if flags else "1-2-4-8"]
        lines = work(galaxy, *words, "--to", "jsonl").stdout.splitlines()
        assert [{key.upper(): value for key, value in json.loads(line, parse_float=Decimal).items()} for line in lines] == rows[book.name], text
        for read, row in zip(csv.DictReader(io.StringIO(work(galaxy, *words, "--raw-text").stdout)), rows[book.name], strict=True):
            assert {key.upper(): type(row[key.upper()])(cell) for key, cell in read.items() if cell} == row


@needs_samples
def test_real_files_agree_with_an_independent_reader(galaxy):
    def rows(name, *words):
        done = work(galaxy, "records", SAMPLES / f"archives/{name}.dat", "-c", SAMPLES / f"archives/{name}.cpy", "--raw-text", *words)
        return [[cell for cell in row if cell] for row in csv.reader(io.StringIO(done.stdout))]

    views = enumerate(["FIRM", "UNIT-VIEW", "STAFF", "SITE", "BUYER", "LIAISON", "DEAL"], 1)
    companies = rows("companies_rdw", *[f"--when=KIND={n}:{view}" for n, view in views])
    assert len(companies) == len(rows("companies_rdw", "--format", "rdw")) == 952
    assert [companies[n] for n in (1, 2, 27, 300)] == [["1", "Joan Q & Z", "10 Sandton, Johannesburg", "777676251"], ["2", "Sales", "724731"],
                                                      ["7", "982700", "Rejected", "2001-08-26", "1804.56"], ["7", "207383", "Done", "2018-05-12", "112.00"]]
    parties = rows("parties_fixed", "--when=IS-HUMAN:HUMAN", "--when=IS-FIRM:FIRM", "--view=POST-BOX")
    assert len(parties) == 51 and {"HUMAN.STREET", "FIRM.STREET"} < set(parties[0])
    assert [parties[n] for n in (1, 3, 4)] == [["P", "Eliana", "Boehme", "74 Staromestka., Pra", "+(132) 233"], ["B", "31429725762", "901 Ztt, Munich"],
                                              ["C", "Test Bank", "1 Garden str., London", "13093784"]]


@pytest.mark.parametrize("clauses, data, cell", [
    ("PIC S9(3)", "f1f2d3", "-123"), ("PIC S9(3) LEADING", "d1f2f3", "-123"), ("PIC S99 SIGN TRAILING SEPARATE", "f1f260", "-12"),
    ("PIC S9V9", "f0d0", "0.0"), ("PIC 99PP", "f1f2", "1200"), ("PIC SVPP9 COMP-3", "7d", "-0.007"), ("PIC 9(4) COMP-6", "1234", "1234"),
    ("PIC S9(29)V99 COMP-3", "9" * 31 + "d", "-" + "9" * 29 + ".99"), ("PIC S99 COMP", "fffe", "-2"), ("PIC 9(4) COMP-5", "ffff", "65535"),
    ("PIC S9(16)V99 BINARY", "8000000000000000", "-92233720368547758.08"), ("COMP-1", "c276a000", "-118.625"), ("COMP-2", "401999999999999a", "0.1"),
    ("PIC $$9.99-", "405bf14bf5f060", "-1.50"), ("PIC 99/99", "f0f161f0f2", "01/02"), ("PIC N(2)", "00e90020", "é"),
    ("PIC X(4)", "4ac10000", "¢A"), ("PIC X(3)", "c17f6b", '"A"","'), ("PIC X(2)", "7ec1", "'=A"), ("PIC X", "40", '""')])
def test_ibm_fields(galaxy, clauses, data, cell):
    assert records(galaxy, f"01 F {clauses}.", bytes.fromhex(data), "--charset", "ebcdic", "--format", "fixed").stdout == f"F\n{cell}\n"


@pytest.mark.parametrize("clauses, data", [("PIC S9(3) COMP-3", "1a3c"), ("PIC S9(3) COMP-3", "1234"), ("PIC 9(3) COMP-3", "123d"), ("PIC 99", "c1f2"),
                                           ("PIC 9V9", "f140"), ("PIC 999", "f140f1"), ("PIC S9 LEADING SEPARATE", "5cf1"), ("PIC Z9", "c1f1"), ("PIC ZZ9", "f140f1")])
def test_a_bad_field_is_named_and_never_zero(galaxy, clauses, data):
    words = [f"01 R. 05 K PIC X. 05 F {clauses}.", b"\xd2" + bytes.fromhex(data), "--charset", "ebcdic", "-o", "out.jsonl"]
    assert f"record 1: F holds X'{data.upper()}'" in records(galaxy, *words, status=1).stderr
    assert not (galaxy.work / "out.jsonl").exists()
    assert data.upper() in warnings(records(galaxy, *words, "--salvage"))
    assert (galaxy.work / "out.jsonl").read_text() == '{"K":"K","F":null}\n'


def test_what_is_changed_is_counted(galaxy):
    done = records(galaxy, ACCOUNT, ebcdic("-1+1   ") + ebcdic("A\1B ") + bytes(3) + ebcdic("A\0B ") + b"\0\0\x1c")
    assert done.stdout == "NAME,AMOUNT\n'-1+1,\nX'C101C240',\nA B,0.01\n"
    assert all(part in warnings(done) for part in ("--raw-text", "2 times, first at record 1: X'404040'", "record 2: X'C101", "record 3: X'C100"))
    done = records(galaxy, "01 F PIC S999.", ebcdic(" 1233\0-45"))
    assert done.stdout == "F\n12\n33\n-45\n" and "3 times, first at record 1: X'40F1F2'" in warnings(done)
    assert records(galaxy, "01 F PIC X.", b"\x4a", "--charset", "cp273").stdout == "F\nÄ\n"


@pytest.mark.parametrize("layout, own", [(">H2x", 4), (">H2x", 0), ("<H2x", 4), ("<H2x", 0), ("<2xH", 0), ("<2xH", 4), (">2xH", 0), (">H", 0), ("<H", 2)])
@pytest.mark.parametrize("blocked", [False, True])
def test_descriptors_are_told_by_their_chain(galaxy, layout, own, blocked):
    def framed(data):
        return struct.pack(layout, len(data) + own) + data

    data = framed(framed(ANN)) + framed(framed(BOB)) if blocked and "x" in layout else framed(ANN) + framed(BOB)
    for words in [], ["--format", "rdw"]:
        done = records(galaxy, ACCOUNT, data, *words)
        assert done.stdout == TABLE and ("little" if "<" in layout else "big") + "-endian" in done.stderr
        assert ("inclusive" if own else "exclusive") in done.stderr
    assert "record 4" in records(galaxy, ACCOUNT, (data * 2)[:-1], "--format", "rdw", status=1).stderr


def test_lengths_that_disagree_are_both_given(galaxy):
    assert "has 6 bytes, but each should have 7" in records(galaxy, ACCOUNT, ANN + BOB[:-1], status=1).stderr
    for data, words in (described(ANN + b"\0\0"), ["--format", "rdw"]), (ANN + b"\0\0", ["--record-length", 9]), (simh(*labelled("A", [ANN + b"\0\0"], length=9)), ["--format", "fixed"]):
        assert "has 9 bytes, but the copybook describes 7" in records(galaxy, ACCOUNT, data, *words, status=1).stderr
        assert records(galaxy, ACCOUNT, data, *words, "--salvage").stdout == "NAME,AMOUNT\nANN,-123.45\n"
    assert "record 5, byte 44" in records(galaxy, ACCOUNT, described(ANN) * 4 + bytes(5), status=1).stderr
    assert "has 4 bytes" in records(galaxy, ACCOUNT, described(ANN) + described(BOB[:4]), status=1).stderr


def test_data_sets_on_tapes(galaxy):
    spanned = [described(b"\0\7\1\0" + ANN[:3]), described(b"\0\x08\2\0" + ANN[3:] + described(BOB))]
    for items in labelled("A", [ANN + BOB], length=7), labelled("A", spanned, "V"), [ANN, BOB, MARK], [*spanned, MARK]:
        assert records(galaxy, ACCOUNT, simh(*items)).stdout == TABLE
    both = simh(*labelled("FIRST", [BOB], length=7)[:-1], *labelled("SECOND", [ANN, BOB], length=7)[1:])
    assert "--file" in records(galaxy, ACCOUNT, both, status=1).stderr
    assert records(galaxy, ACCOUNT, both, "--file", "second").stdout == records(galaxy, ACCOUNT, both, "--file", 5).stdout == TABLE
    first, second = simh(*labelled("A", [ANN], length=7, end="EOV")), simh(*labelled("A", [BOB], length=7, reel=2))
    assert records(galaxy, ACCOUNT, first, "--reel", galaxy.write("2.tap", second)).stdout == TABLE
    for image in first, second, simh(*labelled("A", [ANN], length=7, count=2)), simh(ANN, Bad(BOB), MARK):
        assert "--salvage" in records(galaxy, ACCOUNT, image, status=1).stderr


def test_views_and_tables(galaxy):
    book = """01 HEAD. 05 KIND PIC X. 88 IS-HEAD VALUE 'A' THRU 'H'. 05 DAY PIC 99.
              01 ITEM. 05 FILLER PIC X. 05 N PIC 9. 05 PART OCCURS 1 TO 2 DEPENDING ON N. 10 M PIC 9.
                 10 CODE PIC X OCCURS 0 TO 2 DEPENDING M OF PART. 05 LAST PIC X."""
    data = b"".join(described(ebcdic(text)) for text in ("H31", "I21A2BCZ", "I10Y"))
    choices = ["--when", "IS-HEAD:HEAD", "--when", "KIND=I,J:ITEM"]
    assert records(galaxy, book, data, *choices).stdout.splitlines() == [
        "KIND,DAY,N,M(1),CODE(1)(1),CODE(1)(2),M(2),CODE(2)(1),CODE(2)(2),LAST", "H,31,,,,,,,,", ",,2,1,A,,2,B,C,Z", ",,1,0,,,,,,Y"]
    assert records(galaxy, book, data, "--view", "HEAD", "--only", "IS-HEAD").stdout == "KIND,DAY\nH,31\n"
    assert "record 2: no --when" in records(galaxy, book, data, *choices[:2], status=1).stderr
    assert "N holds X'F3'" in records(galaxy, book, described(ebcdic("I30Y")), *choices, status=1).stderr
    assert "did you mean ITEM" in records(galaxy, book, data, "--view", "ITEN", status=2).stderr
    book = "01 R. 05 N PIC 9. 05 T PIC X OCCURS 0 TO 2 DEPENDING N. 05 LAST PIC X DATE FORMAT Y."
    assert records(galaxy, book.replace("TO 2", "TO 5"), described(ebcdic("1AZ"))).stdout.endswith("\n1,A,,,,,Z\n")
    assert "record 1: X'E9'" in warnings(records(galaxy, book, ebcdic("1A Z")))
    assert records(galaxy, book, ebcdic("1A Z"), "--full-tables").stdout.endswith("\n1,A,,Z\n")
    done = records(galaxy, "01 R. 05 T PIC XX. 05 N REDEFINES T PIC 99.", ebcdic("12AB"))
    assert done.stdout == "T,N\n12,12\nAB,\n" and "record 2: X'C1C2'" in warnings(done)
    assert "every view" in records(galaxy, "01 R. 05 P PIC 999 COMP-3. 05 N REDEFINES P PIC 99.", ebcdic("AB"), status=1).stderr


def test_slack_bytes_as_ibm_places_them(galaxy):
    book = "01 R. 05 A PIC X. 05 T OCCURS 2. 10 B PIC X. 10 C PIC S9(12) COMP SYNC. 10 D PIC X. 05 E COMP-2 SYNC."
    layout = json.loads(work(galaxy, "records", "-c", galaxy.write("book", book), "--layout", "--json").stdout)
    assert [(item["name"], item["offset"], item["size"]) for item in layout["items"]] == [
        ("R", 0, 40), ("A", 0, 1), ("T", 1, 12), ("B", 1, 1), ("C", 4, 8), ("D", 12, 1), ("E", 32, 8)]


def test_copybooks_as_they_are_kept(galaxy):
    galaxy.write("money.cpy", "           05 AMOUNT PIC S9(3)V99 COMP-3.\n")
    lines = ["000100* ACCOUNT'S LAYOUT", "       EJECT", "AB0301 01  ACCOUNT.", "      D    05 DEBUG PIC X.", "           05  NAME  PIC X(04) VALUE 'A.",
             "      -    'B'.", "               88 SOME VALUES ARE 'A', 'B' THRU 'D'."]
    fixed = "\n".join([*lines, "           COPY MONEY.", "       66 ALL-OF-IT RENAMES NAME THRU AMOUNT."])
    for book in [fixed, fixed.replace("\n", "\r\n").encode("utf-16"), cards(*fixed.split("\n")), "\t05 NAME PIC XXXX. *> 05 X PIC X.\n\t05 AMOUNT PIC S999V99 USAGE IS COMPUTATIONAL-3",
                 "000100     05 NAME PIC X(4).\n" + "000200     05 AMOUNT PIC S9(3)V99".ljust(68) + "COMP-3.", "78 SIZE VALUE 4.\n01 A.\n 3 NAME PIC X(SIZE).\n 3 G COMP-3.\n  4 AMOUNT PIC S999V99."]:
        assert records(galaxy, book, ANN + BOB).stdout == TABLE
    assert records(galaxy, "05 SIGN PIC X. 05 COMP-3 PIC 9. 05 VALUE PIC X.", b"-\x1fA").stdout == "SIGN,VALUE\n'-,A\n"
    for book, said in [("01 R.\n05 A PIC X\n05 B PIC X.", "line 3"), ("01 R.\n05 A PIC 9(0).", "line 2"), ("01 R. 05 A.", "neither a picture"), ("* none", "no field"),
                       ("01 R. 05 A PIC ZZ9,99.", "--decimal-point"), ("05 A PIC X. COPY BOOK.", "limit"), ("01 R. 05 A PIC X. 05 B REDEFINES C PIC X.", "redefines C"),
                       ("01 R. 05 A OCCURS 999. 10 B PIC X OCCURS 999.", "limit"), ("       01 R PIC X.\n*      01 S PIC X.", "--source-form")]:
        assert said in records(galaxy, book, b"A", status=1).stderr, book


def test_the_character_set_and_lines_are_told_from_the_data(galaxy):
    assert records(galaxy, "01 R. 05 A PIC X(4). 05 N PIC S99. 05 B PIC XXX.", "Zoë1q\r\nAL  1A,\n").stdout == 'A,N,B\nZoë,-11,\nAL,11,","\n'
    for data in ebcdic("AB\nCD\n"), ebcdic("AB\x85CD\x85"), "\ufeffAB\r\nCD\r\n":
        assert records(galaxy, "01 F PIC XX.", data).stdout == "F\nAB\nCD\n"
    for data in b"AB\7CD\7EF\7", b"AB\0\7CD\0\7":
        assert records(galaxy, "01 R. 05 A PIC XX. 05 N PIC 99 COMP.", data).stdout.startswith("A,N\nAB,7\nCD,7\n")


def test_memory_is_flat(galaxy):
    galaxy.write("data", (described(ANN) + described(BOB)) * 2000000)
    assert peak_megabytes(galaxy, "records", "data", "-c", galaxy.write("book", ACCOUNT), "-o", "/dev/null") < 24


def test_the_example_takes_a_tape_to_a_merged_csv_as_a_job(galaxy):
    shutil.copytree(ROOT / "examples/records", galaxy.work, dirs_exist_ok=True)
    galaxy.run("submit", "--wait", "records.ctl")
    assert (galaxy.work / "accounts.csv").read_text().splitlines() == [
        "ACCOUNT-NUMBER,HOLDER,BALANCE", "17,ASSEMBLY,1250.00", "42,DRAWING OFFICE,-18.75", "108,\"SHIPPING, EAST\",0.00", "155,FOUNDRY,-4210.09", "2300,STORES,99.91"]
