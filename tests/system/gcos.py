"""The standard system format, worked out in Python from section IV of the BMC manual."""

import re

from media import MARK, simh, work

GLYPHS = "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!"


def bcd(text, words=0):
    text = text.ljust(max(words * 6, -(-len(text) // 6) * 6))
    return [int("".join(f"{GLYPHS.index(c):02o}" for c in text[at:at + 6]), 8) for at in range(0, len(text), 6)]


def ascii9(text):
    text += "\177" * (-len(text) % 4)
    return [int("".join(f"{ord(c):03o}" for c in text[at:at + 4]), 8) for at in range(0, len(text), 4)]


def text_of(words):
    return "".join(GLYPHS[word >> shift & 63] for word in words for shift in range(30, -1, -6))


def nine(words):
    digits = "".join(f"{word:09x}" for word in words)
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def seven(words):
    return bytes(word >> shift & 63 for word in words for shift in range(30, -1, -6))


def words_of(data):
    digits = data.hex()
    return [int(digits[at:at + 9], 16) for at in range(0, len(digits) - 8, 9)]


def record(words, media=2, report=0):
    return [len(words) << 18 | media << 6 | report, *words]


def card(text, report=0):
    return record(bcd(text, 14), 2, report)


def line(text, report=0):
    """A print line, whose slew is part of `text`: !1 for a line, and '! ' for the top of the page."""
    return record(bcd(text + "?" * (-len(text) % 6)), 3, report)


def block(serial, *records):
    words = sum(records, [])
    return [serial << 18 | len(words), *words]


def header(name="", serial="00085", reel=1):
    return bcd(f"GE  600 BTL INSTAL {serial} {serial}  {reel:04} 76200   000{name}", 14)


def trailer(count, kind="EOF"):
    return [*bcd(f" {kind}"), count, *bcd("", 12)]


PARTIAL = header()[:4] + [0] * 6 + bcd("", 4)


def file(*blocks, pack=nine, kind="EOF", **label):
    """A block that is bytes already goes as it is."""
    data = [item if isinstance(item, bytes) else pack(item) for item in blocks]
    return [pack(header(**label)), MARK, *data, MARK, pack(trailer(len(blocks), kind)), MARK]


def tape(*files, pack=nine):
    return simh(*sum(files, []), pack(PARTIAL), MARK)


def one_file(*records):
    return tape(file(*[block(n + 1, *records[at:at + 10]) for n, at in enumerate(range(0, len(records), 10))]))


def binary_card(words):
    return [word >> shift & 0o7777 for word in words for shift in (24, 12, 0)][:80]


def deck(*cards):
    """Punches each 'NAME operand' in columns 8 and 16. A card that starts with = goes as it is."""
    def punched(text):
        name, _, operand = text.partition(" ")
        return text[1:] if text.startswith("=") else f"$      {name:8}{operand}"

    return "".join(punched(text).rstrip() + "\n" for text in ["SNUMB 12345", "IDENT ACCT,TEST", *cards, "ENDJOB"])


def bmc(galaxy, *words, abort=None, **options):
    """Also checks the abort code, and that the report's counts add up."""
    options.setdefault("status", 0 if abort is None else 1)
    done = work(galaxy, "bmc", *words, **options)
    assert abort is None or f"?ABORT CODE B{abort}: " in done.stderr, done.stderr
    done.counts = [int(n) for n in re.findall(r"^(?:INPUT|OUTPUT|IGNORE) COUNT (\d+)", done.stdout, re.M)]
    assert not done.counts or done.counts[0] == done.counts[1] + done.counts[2]
    return done


def job(galaxy, cards, source, target, *words, **options):
    galaxy.write("job", deck("CONVER", *cards))
    units = [f"--unit={name}={path}" for name, path in [("IN", source), ("OT", target)] if path]
    return bmc(galaxy, "--cards", "job", "-f", *units, *words, **options)
