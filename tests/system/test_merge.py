"""`galaxy merge` from the command line, against sort."""

import csv
import io
import random
import resource
from decimal import Decimal

import pytest

from harness import needs_samples
from media import MARK, Bad, aws, items_of, peak_megabytes, simh, small_files, table, work


def merge(galaxy, *words, **options):
    return work(galaxy, "merge", *words, **options)


@pytest.mark.parametrize("seed", range(30))
def test_text_equals_sort_byte_for_byte(galaxy, seed):
    chance = random.Random(seed)
    keys = [(chance.randint(1, 9), chance.choice([1, 3, 15, 16, 17, 30]), chance.random() < 0.3) for _ in range(chance.randint(0, 3))]
    sort = ["env", "LC_ALL=C", "sort", "-s", "-t", "|"]
    sort += [f"-k1.{at},1.{at + length - 1}{'r' * down}" for at, length, down in keys]
    stem, letters = b"a" * chance.choice([0, 0, 18]), chance.choice([b"ab", b"a \0\t\r\xff", b"\0\xff"])
    names = [f"in{n}" for n in range(chance.randint(1, 7))]
    for name in names:
        lines = [stem + bytes(chance.choices(letters, k=chance.randint(0, 25))) + b"\n" for _ in range(chance.choice([0, 1, 40, 9000]))]
        text = galaxy.command(*sort, input=b"".join(lines), errors=None).stdout
        galaxy.write(name, text[:-1] if chance.random() < 0.4 else text)
    ours = [word for at, length, down in keys for word in ("--key", f"{at},{length}{',desc' * down}")]
    merge(galaxy, *ours, "-o", "out", *names)
    assert (galaxy.work / "out").read_bytes() == galaxy.command(*sort, "-m", *names, errors=None).stdout


def test_fixed_records_from_a_file_a_pipe_and_a_tape(galaxy):
    galaxy.write("flat", b"1\n\xff4\0f")
    galaxy.write("tape", aws(b"2tt4tt", b"5tt", MARK, MARK))
    words = ["--key", "1,1", "--record-length", 3, "flat", "-", "tape"]
    assert merge(galaxy, *words, "-o", "-", input=b"3pp4pp", errors=None).stdout == b"1\n\xff2tt3pp4\0f4pp4tt5tt"
    merge(galaxy, *words, "-o", "out.tap", "--blocking", 4, input="")
    assert items_of(galaxy.work / "out.tap") == [b"1\n\xff2tt4\0f4tt", b"5tt", MARK, MARK]
    assert "flat: record 2, byte 4" in merge(galaxy, "--record-length", 4, "flat", status=1).stderr
    assert "record 1, byte 0" in merge(galaxy, galaxy.write("bad.tap", simh(Bad(b"x"))), status=1).stderr


def test_a_labelled_tape_gives_its_records(galaxy):
    work(galaxy, "tape", "create", "a.tap", galaxy.write("a", "A\nCC\n"), "--text", "--labels", "ansi", "--format", "DB")
    assert merge(galaxy, "a.tap", galaxy.write("b", "B\n")).stdout == "A\nB\nCC\n"


@needs_samples
def test_the_1401_order_on_text_and_tape(galaxy):
    rows = [row for row in table("ibm1401-collating.tsv") if row["code_octal"] != "20"]
    galaxy.write("text", "".join(row["simh_new_business"] + "\n" for row in rows[1::2]))
    galaxy.write("in.tap", simh(*[bytes([int(row["code_octal"], 8) or 0o20]) for row in rows[::2]], MARK))
    assert merge(galaxy, "--collate", "1401", "text", "in.tap").stdout.splitlines() == [row["simh_new_business"] for row in rows]
    merge(galaxy, "--collate", "1401", "text", "in.tap", "-o", "out.tap")
    assert items_of(galaxy.work / "out.tap")[:-2] == [bytes([int(row["code_octal"], 8) or 0o20]) for row in rows]
    assert "record 1, position 2" in merge(galaxy, "--collate", "1401", galaxy.write("odd", "A`\n"), status=1).stderr


@pytest.mark.parametrize("fault", [1, 1024, 1025, 29999])
def test_disorder_names_the_file_the_record_and_both_keys(galaxy, fault):
    keys = list(range(1, 30001))
    keys[fault] = 0
    galaxy.write("bad", "".join(f"{key:05} rest\n" for key in keys))
    galaxy.write("good", "00007\n")
    message = f"?bad: record {fault + 1} is out of order: its key '00000' follows '{fault:05}'\n"
    assert merge(galaxy, "--key", "1,5", "-o", "out", "good", "bad", status=1).stderr == message
    assert not (galaxy.work / "out").exists()
    done = merge(galaxy, "--key", "1,5", "--check", "good", "bad", status=1)
    assert (done.stdout, done.stderr) == ("good: 1 record in order\n", message)


def test_a_thousand_inputs_in_flat_memory(galaxy):
    names = [galaxy.write(f"{n}", "".join(f"{k * 1000 + n:099}\n" for k in range(800))).name for n in range(1000)]
    assert peak_megabytes(galaxy, "merge", "-o", "out", *names) < 64
    assert (galaxy.work / "out").read_text() == "".join(f"{k:099}\n" for k in range(800000))
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    merge(galaxy, "--check", *names, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, hard)))
    merge(galaxy, *names, "0", status=2)


def test_refusals(galaxy):
    galaxy.write("a", "x\n" * 9000)
    assert "both an input and an output" in merge(galaxy, "-f", "-o", "./a", "a", status=1).stderr
    assert "cannot write b" in merge(galaxy, "-o", "b", "a", status=1, preexec_fn=small_files(99)).stderr
    for words in (["--key", "0,5"], ["--key", "1"], ["--key", "1,2,down"], ["--record-length", 2, "--key", "2,2"], ["--blocking", 2]):
        merge(galaxy, *words, "a", status=2)
    assert not (galaxy.work / "b").exists()


@pytest.mark.parametrize("seed", range(12))
def test_fields_of_csv_against_pythons_sort(galaxy, seed):
    chance = random.Random(seed)
    numbers = ["0", "-0.0", "7", "007", "+7.50", "7.5", "-7.5", "-70", "1e2", ".5", "99999999999999999999999999999999.1", "99999999999999999999999999999999.02", ""]
    keys = [(column, chance.random() < 0.4) for column in chance.sample(range(3), chance.randint(1, 3))]
    separator, end = chance.choice(",;\t"), chance.choice(["\n", "\r\n"])

    def ordered(rows):
        for column, down in reversed(keys):
            rows = sorted(rows, key=lambda row: Decimal(row[1] or "-Inf") if column == 1 else row[column].encode(), reverse=down)
        return rows

    def text():
        return chance.choice(["", "a long start, the same"]) + "".join(chance.choices('a\1é ,;"\n', k=chance.randint(0, 2)))

    files = [ordered([[text(), chance.choice(numbers), text(), str(n)] for _ in range(chance.choice([0, 3, 4000]))]) for n in range(3)]
    for n, rows in enumerate(files):
        memory = io.StringIO()
        csv.writer(memory, delimiter=separator, lineterminator=end, quoting=chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])).writerows([["A", "N", "B", "FILE"], *rows])
        galaxy.write(f"{n}.csv", "\ufeff" * (n == 1) + memory.getvalue().removesuffix(end * (n == 2)))
    fields = [f"--field={['1', 'n,numeric', '3'][column]}{',desc' * down}" for column, down in keys]
    merge(galaxy, *fields, "--header", "--separator", separator, "-o", "out", "0.csv", "1.csv", "2.csv")
    with open(galaxy.work / "out", newline="", encoding="utf-8") as file:
        assert list(csv.reader(file, delimiter=separator)) == [["A", "N", "B", "FILE"], *ordered(sum(files, []))]


@pytest.mark.parametrize("text, said", [("K,V\n1,a\nx,b\n", "b: record 2: field 1 is no number"), ("K,W\n", "column 2 is 'V' in a, but 'W' in b"),
                                        ('K,V\n1,"a\n2,b\n', "not closed"), ('K,V\n1,"a"b\n', "closing quote"), ("K,V\n10,a\n9,b\n", "'9' follows '10'")])
def test_what_is_wrong_with_a_csv_is_named(galaxy, text, said):
    names = galaxy.write("a", "K,V\n1,a\n \n").name, galaxy.write("b", text).name
    assert said in merge(galaxy, "--header", "--field", "1,numeric", "-o", "out", *names, status=1).stderr
    assert "2 names: K | V" in merge(galaxy, "--header", "--field", "NONE", "a", status=2).stderr
    assert "no field 3" in merge(galaxy, "--field", "3", "a", status=1).stderr
    assert not (galaxy.work / "out").exists()


@pytest.mark.parametrize("kind", ["packed", "zoned", "binary"])
def test_keys_that_are_cobol_numbers(galaxy, kind):
    chance = random.Random(kind)

    def record(number, name):
        digits, sign = f"{abs(number):09}", chance.choice("db" if number < 0 else "cf" if number else "cd")
        key = {"packed": digits + sign, "zoned": "".join("f" + digit for digit in digits[4:-1]) + sign + digits[-1]}.get(kind)
        return name + (bytes.fromhex(key) if key else number.to_bytes(5, "big", signed=True))

    files = {name: [(n, record(n, name)) for n in sorted(chance.randint(-99999, 99999) // 10**chance.randint(0, 5) for _ in range(300))] for name in (b"\xc1", b"\xc2")}
    paths = [galaxy.write(name.hex(), b"".join(data for _, data in rows)) for name, rows in files.items()]
    merge(galaxy, "--record-length", 6, "--key", f"2,5,{kind}", "-o", "out", *paths)
    assert (galaxy.work / "out").read_bytes() == b"".join(data for _, data in sorted(sum(files.values(), []), key=lambda row: row[0]))
    if kind != "binary":
        assert "record 1: position 2 holds X'4040404040'" in merge(galaxy, "--record-length", 6, "--key", f"2,5,{kind}", galaxy.write("bad", b"@" * 6), status=1).stderr
