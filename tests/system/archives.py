"""DUMPER, BACKUP, IEBCOPY and XMIT archives, built in Python from the descriptions of their formats."""

import struct

MASK = 2**36 - 1
DATE = (44239 << 18) + 2**17  # 1980-01-01 12:00


def words_of(text):
    codes = [*text.encode(), *[0] * (-len(text) % 5)]
    return [sum(code << 29 - 7 * n for n, code in enumerate(codes[at:at + 5])) for at in range(0, len(codes), 5)]


def filled(words, count):
    return [*words, *[0] * (count - len(words))]


def core_dump(words):
    return b"".join(struct.pack(">IB", word >> 4, word & 15) for word in words)


def dumper_file(name, words, size=36, length=None, pages=None):
    """Records as (type, page number, page). `pages` maps numbers to pages, for a file with holes."""
    pages = pages or {at // 512: words[at:at + 512] for at in range(0, len(words), 512)}
    descriptor = filled([], 9) + [size << 24 | len(pages), len(words) if length is None else length, 0, DATE]
    return [(2, 0, filled(words_of(name + ";P777700"), 128) + descriptor), *[(0, n, page) for n, page in pages.items()],
            (3, 0, descriptor)]


def dumper_text(name, text):
    return dumper_file(name, words_of(text), 7, len(text))


DUMPER_SET, DUMPER_CONTINUED, DUMPER_END = (1, 0, [4, 3, DATE]), (6, 0, [4, 3, DATE]), (4, 0, [])


def dumper(*records, reel=1, first=1):
    blocks = []
    for sequence, (kind, number, page) in enumerate(records, first):
        words = [0, reel, number, -kind & MASK, sequence, *filled(page, 512)]
        total = sum(words) % MASK or MASK
        blocks.append(core_dump([total ^ MASK, *words]))
    return blocks


def backup_file(name, words, size=36, length=None, folders=()):
    """Records as (type, flags, offset, descriptions, data)."""

    def part(kind, text):
        return [kind << 18 | len(words_of(text + "\0")) + 1, *words_of(text + "\0")]

    stem, _, extension = name.partition(".")
    parts = part(2, stem) + part(3, extension) + [word for n, folder in enumerate(folders) for word in part(32 + n, folder)]
    facts = [30, 0, DATE, 0, 0, len(words) if length is None else length, size]
    described = filled([1 << 18 | 128, *parts], 128) + filled([2 << 18 | 128, *facts], 128)
    if len(words) <= 256:
        return [(4, 0o440000, 0, described, words)]
    return [(4, 0o40000, 0, described, []),
            *[(4, 0o400000 * (at + 512 >= len(words)), at, [], words[at:at + 512]) for at in range(0, len(words), 512)]]


BACKUP_SET, BACKUP_END, BACKUP_REEL_END, BACKUP_CONTINUED = [(kind, 0, 0, [], []) for kind in (2, 3, 6, 8)]


def backup(*records, reel=1, first=1):
    blocks = []
    for sequence, (kind, flags, offset, described, data) in enumerate(records, first):
        words = filled([kind, sequence, reel, flags << 18, 0, len(data), len(described), *[0] * 6, offset], 32)
        words, total = filled(words + described + data, 544), 0
        for word in words:
            total = total + word & MASK
            total = (total << 1 | total >> 35) & MASK
        words[4] = total
        blocks.append(core_dump(words))
    return blocks


def ebcdic(text):
    return text.encode("cp037")


def cards(*lines):
    return ebcdic("".join(line.ljust(80) for line in lines))


def described(data):
    return struct.pack(">HH", len(data) + 4, 0) + data


def unload(members, aliases={}, form=0x90, length=80):
    """The records of an unload, a disk block each. `members` maps names to lists of blocks."""

    def disk_block(address, data=b"", key=b""):
        cylinder, head = divmod(150 + address // 4, 15)
        return struct.pack(">BBHHHBBH", 0, 0, 0, cylinder, head, address % 4 + 1, len(key), len(data)) + key + data

    addresses, body = {}, []
    for name, blocks in members.items():
        addresses[name] = 8 + len(body)
        body += [disk_block(addresses[name] + n, data) for n, data in enumerate([*blocks, b""])]
    statistics = bytes.fromhex("0100 0030 0099365f 0121060f 1407").ljust(30, b"\0")  # 2021-03-01 14:07:30
    entries = [ebcdic(name.ljust(8)) + struct.pack(">HBB", addresses[own] // 4, addresses[own] % 4 + 1, 15 | 0x80 * (own != name)) + statistics
               for name, own in sorted({**{name: name for name in members}, **aliases}.items())] + [b"\xff" * 8 + bytes(4)]
    directory = [b"".join(entries[at:at + 5]) for at in range(0, len(entries), 5)]
    return [(b"\0\xca\x6d\x0f" + struct.pack(">HHHB", 0x200, 3120, length, form)).ljust(26, b"\0") + struct.pack(">H", 15) + bytes(28),
            (b"\1".ljust(22, b"\0") + struct.pack(">5H", 10, 0, 99, 14, 1350)).ljust(276, b"\0"),
            *[disk_block(0, (struct.pack(">H", len(part) + 2) + part).ljust(256, b"\0"), b"\xff" * 8) for part in directory],
            bytes(12), *body]


def unload_blocks(records):
    return [described(described(record)) for record in records]


def xmit(name, records, utility="INMCOPY", form=0x90, length=80):
    def unit(key, *values):
        return struct.pack(">HH", key, len(values)) + b"".join(struct.pack(">H", len(value)) + value for value in values)

    def segments(record, control=0):
        parts = [record[at:at + 253] for at in range(0, len(record) or 1, 253)]
        return b"".join(bytes([len(part) + 2, (n == 0) << 7 | (n == len(parts) - 1) << 6 | control]) + part for n, part in enumerate(parts))

    facts = unit(0x1028, ebcdic(utility)) + unit(0x42, struct.pack(">I", length)) + unit(0x49, bytes([form, 0]))
    controls = [ebcdic("INMR01"), ebcdic("INMR02") + struct.pack(">I", 1) + facts + unit(2, *map(ebcdic, name.split("."))), ebcdic("INMR03")]
    stream = b"".join([*[segments(record, 0x20) for record in controls], *map(segments, records), segments(ebcdic("INMR06"), 0x20)])
    return stream + b"\x40" * (-len(stream) % 80)


def blocks_of(data, size):
    return [data[at:at + size] for at in range(0, len(data), size)]


def labelled(name, blocks, form="F", length=80, reel=1, end="EOF", count=None):
    """A reel with IBM's labels, for simh() or aws()."""

    def labels(group, blocks):
        return [cards(f"{group}1{name:17}VOL001{reel:04}0001{'':18}0{blocks:06}"), cards(f"{group}2{form}32000{length:05}{'':23}B")]

    return [cards("VOL1VOL0010"), *labels("HDR", 0), None, *blocks, None, *labels(end, count or len(blocks)), None, None]
