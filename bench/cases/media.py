"""The workers, on files in memory."""

import filecmp
import itertools
import random
import subprocess

from harness import GALAXY, ROOT, Bench, Result, case, require

DD = "dd if=flat of=theirs bs=1M cbs=80 conv=ascii,unblock status=none"


def worker(name: str, *words: object) -> list[object]:
    return [GALAXY, name, *words]


def race(bench: Bench, ours: list[object], theirs: str) -> Result:
    """Neither side pays for freeing its last output."""

    def side(command: str | list[object], old: str) -> float:
        bench.timed(f"rm -f {old}")
        return bench.timed(command)

    return bench.compare(lambda: side(ours, "ours*"), lambda: side(theirs, "theirs*"))


def same(bench: Bench, first: str, second: str) -> bool:
    return filecmp.cmp(bench.memory / first, bench.memory / second, shallow=False)


def write_cards(bench: Bench, size: int) -> None:
    """The file `flat`: `size` bytes of EBCDIC card images, with text of many lengths."""
    chance = random.Random(1)
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789    ,.()=*"
    lines = ("".join(chance.choices(letters, k=chance.randint(10, 80))).ljust(80) for _ in range(12500))
    megabyte = "".join(lines).encode("cp037")
    with open(bench.memory / "flat", "wb") as file:
        file.writelines([megabyte] * max(1, size // len(megabyte)))


def write_tape(bench: Bench, size: int) -> None:
    write_cards(bench, size)
    subprocess.run(worker("tape", "create", "in.tap", "flat", "--record-length", "80", "--block-size", "8000"), cwd=bench.memory, check=True)


@case("ebcdic", "EBCDIC records to text, 1 GB", peer="dd conv=ascii,unblock", target=4.0)
def ebcdic(bench: Bench) -> Result:
    write_tape(bench, bench.scaled(10**9))
    result = race(bench, worker("tape", "extract", "in.tap", "--text", "--charset", "ebcdic", "--record-length", 80, "-o", "ours"), DD)
    require(same(bench, "ours", "theirs"), "the texts differ")
    return result


@case("tcopy", "Three verified tape copies, 500 MB", peer="tee and cmp", target=1.5)
def tcopy(bench: Bench) -> Result:
    write_tape(bench, bench.scaled(5 * 10**8))
    peer = "tee theirs1 theirs2 <in.tap >theirs3; for n in 1 2 3; do cmp in.tap theirs$n; done"
    result = race(bench, worker("tcopy", "in.tap", "ours1", "ours2", "ours3"), peer)
    require(all(same(bench, "in.tap", f"ours{n}") for n in (1, 2, 3)), "a copy differs")
    return result


@case("merge", "Five-way merge, 1 GB", peer="sort -m", target=2.0)
def merge(bench: Bench) -> Result:
    chance = random.Random(2)
    names = [f"in{n}" for n in range(5)]
    for name in names:
        keys = itertools.accumulate(chance.getrandbits(8) for _ in range(bench.scaled(10**9) // 400))
        with open(bench.memory / name, "w") as file:
            file.writelines(f"{key:010} {name:.<68}\n" for key in keys)
    peer = f"LC_ALL=C sort -m -s -k1.1,1.10 -o theirs {' '.join(names)}"
    result = race(bench, worker("merge", "--key", "1,10", "-o", "ours", *names), peer)
    require(same(bench, "ours", "theirs"), "the merges differ")
    return result


@case("bmc", "BMC, standard-format tape to text, 400 million characters", peer="dd conv=ascii,unblock", target=1.0)
def bmc(bench: Bench) -> Result:
    write_cards(bench, bench.scaled(4 * 10**8))
    bench.timed(DD)
    bench.timed(worker("bmc", "theirs", "in.tap"))
    result = race(bench, worker("bmc", "in.tap", "ours.txt"), DD)
    require(same(bench, "ours.txt", "theirs"), "the texts differ")
    return result


@case("fields", "Five-way merge of CSV by a numeric field, 500 MB", peer="sort -m -t", target=1.5)
def fields(bench: Bench) -> Result:
    chance = random.Random(3)
    names = [f"in{n}" for n in range(5)]
    for name in names:
        keys = itertools.accumulate(chance.getrandbits(8) for _ in range(bench.scaled(5 * 10**8) // 300))
        with open(bench.memory / name, "w") as file:
            file.writelines(f"CUSTOMER {key % 99991},{key},{name},2024-05-01,{key % 7919}.50,OPEN ACCOUNT\n" for key in keys)
    peer = f"LC_ALL=C sort -m -s -t, -k2,2n -o theirs {' '.join(names)}"
    result = race(bench, worker("merge", "--field", "2,numeric", "-o", "ours", *names), peer)
    require(same(bench, "ours", "theirs"), "the merges differ")
    return result


def account(chance: random.Random) -> bytes:
    """A record of account.cpy."""

    def text(size: int) -> bytes:
        return "".join(chance.choices("ABCDEFGHIJKLMNOPQRSTUVWXYZ", k=chance.randint(3, size))).ljust(size).encode()

    def packed(digits: int) -> bytes:
        return bytes.fromhex(f"{chance.randrange(1, 10**chance.randint(3, digits)):0{digits}}{chance.choice('cd')}")

    return b"".join([b"%08d" % chance.randrange(10**8), text(30), text(30), text(20), b"%08d" % chance.randint(19700101, 20301231),
                     packed(11), packed(11), packed(7), chance.randrange(10**9).to_bytes(4, "big")])


@case("records", "COBOL records to CSV, 200 MB", peer="a GnuCOBOL program", target=5.0)
def records(bench: Bench) -> Result:
    chance = random.Random(4)
    part = b"".join(account(chance) for _ in range(10000))
    with open(bench.memory / "accounts", "wb") as file:
        file.writelines([part] * max(1, bench.scaled(2 * 10**8) // len(part)))
    source = ROOT / "bench" / "cobol"
    bench.timed(["cobc", "-x", "-O2", "-I", source, "-o", "convert", source / "convert.cob"])
    ours = worker("records", "accounts", "-c", source / "account.cpy", "--format", "fixed", "--charset", "ascii", "--dialect", "gnucobol", "-o", "ours")
    result = race(bench, ours, "./convert")
    require(same(bench, "ours", "theirs"), "the tables differ")
    return result
