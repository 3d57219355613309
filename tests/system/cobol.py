"""Random copybooks with values, and a program with which GnuCOBOL writes them."""

from decimal import Decimal


class Record:
    """`entries` are the copybook's lines. Each of `fields` is a name, its subscripts' bounds, and a maker of values."""

    def __init__(self, chance, name):
        self.chance, self.name, self.entries, self.fields = chance, name, [f"01 {name}."], []
        self.group(5, [])

    def number(self, digits, scale, signed):
        def make():
            value = self.chance.choice([0, 10**digits - 1, self.chance.randrange(10**self.chance.randint(1, digits))])
            return Decimal((int(signed and value > 0 and self.chance.random() < 0.5), tuple(map(int, str(value))), -scale))

        return make

    def elementary(self, in_table):
        """Its clauses, and a maker of values."""
        chance = self.chance
        usage = chance.choice(["TEXT", "TEXT", "EDITED", "DISPLAY", "DISPLAY", "COMP-3", "PACKED-DECIMAL", "COMP", "BINARY", "COMP-5", "COMP-X", "FLOAT"])
        if usage == "TEXT":
            size = chance.randint(1, 24)
            return f"PIC X({size})", lambda: "".join(chance.choices("AZaz09 ,\"\\=-", k=chance.randint(1, size))).rstrip() or "X"
        if usage == "FLOAT":
            return chance.choice(["COMP-1", "COMP-2"]), lambda: Decimal(chance.randint(-999, 999)) / 8
        if usage == "EDITED":
            picture, *shape = chance.choice([("ZZ,ZZ9.99-", 7, 2, True), ("$$$,$$9.99CR", 7, 2, True), ("---9", 3, 0, True), ("+9(4).9", 5, 1, True),
                                             ("**,**9.99DB", 7, 2, True), ("ZZZ.ZZ", 5, 2, False), ("++++.++", 5, 2, True), ("999 BLANK WHEN ZERO", 3, 0, False)])
            return f"PIC {picture}", self.number(*shape)
        binary = usage in ("COMP", "BINARY", "COMP-5", "COMP-X")
        digits, signed = chance.randint(1, 18 if binary else 31), usage != "COMP-X" and chance.random() < 0.7
        scale = chance.choice([0, chance.randint(0, digits)])
        picture = f"9({digits - scale})" * (digits > scale) + f"V9({scale})" * (scale > 0)
        if usage == "DISPLAY" and chance.random() < 0.3:
            picture, scale = chance.choice([(f"9({digits})PP", -2), (f"VPP9({digits})", digits + 2)])
        sign = chance.choice(["", "SIGN LEADING", "SIGN IS TRAILING SEPARATE", "LEADING SEPARATE CHARACTER"]) * (signed and usage == "DISPLAY")
        # GnuCOBOL 3.1 misplaces the last field of a table that it has to pad.
        sync = "SYNC" * (binary and usage != "COMP-X" and not in_table and chance.random() < 0.3)
        return f"PIC {'S' * signed}{picture} {usage} {sign} {sync}", self.number(digits, scale, signed)

    def group(self, level, bounds):
        for _ in range(self.chance.randint(2, 5)):
            name = f"{self.name}-{len(self.entries)}"
            own = [self.chance.randint(1, 3)] if self.chance.random() < 0.25 else []
            start = f"{level:02} {name} " + "".join(f"OCCURS {count} TIMES " for count in own)
            if level < 15 and self.chance.random() < 0.3:
                self.entries.append(start.rstrip() + ".")
                self.group(level + 5, bounds + own)
                continue
            clauses, make = self.elementary(bounds + own)
            self.entries.append((start + clauses).rstrip() + ".")
            self.fields.append((name, bounds + own, make))
            if self.chance.random() < 0.2:
                self.entries.append(f"{level:02} FILLER PIC X({self.chance.randint(1, 3)}).")

    def add_varying_table(self):
        self.entries += [f"05 {self.name}-N PIC 9 COMP-3.", f"05 {self.name}-T PIC S9(3) COMP-3 OCCURS 0 TO 4 DEPENDING ON {self.name}-N."]

    def values(self, varying):
        """By column: a name with its subscripts."""
        row = {}
        for name, bounds, make in self.fields:
            columns = [name]
            for count in bounds:
                columns = [f"{column}({n})" for column in columns for n in range(1, count + 1)]
            row.update({column: make() for column in columns})
        if varying:
            row[f"{self.name}-N"] = Decimal(count := self.chance.randint(0, 4))
            row.update({f"{self.name}-T({n})": self.number(3, 0, True)() for n in range(1, count + 1)})
        return row

    def fixed_form(self):
        """With sequence numbers on both sides, comments, any case and continued words."""
        lines = []
        for entry in self.entries:
            entry = self.chance.choice([str.upper, str.lower])(entry)
            cut = self.chance.randrange(5, len(entry))
            if entry[cut - 1:cut + 1].replace("-", "").isalnum() and len(entry) < 60:
                lines += ["* 05 OLD PIC X.", " " + entry[:cut], "-    " + entry[cut:]]
            else:
                lines += [" " + " ".join(entry.split()[at:at + 4]) for at in range(0, len(entry.split()), 4)]
        return "".join(f"{n:04}00{line:66}BOOK{n:04}\n" for n, line in enumerate(lines))


def program(records, rows):
    """Writes each record's rows to a file of its name."""

    def move(column, value):
        literal = "'" + value + "'" if isinstance(value, str) else f"{value:f}"
        return f"MOVE {literal} TO {column.replace(')(', ', ')}"

    lines = ["IDENTIFICATION DIVISION. PROGRAM-ID. WRITER. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.",
             *[f"SELECT F{record.name} ASSIGN '{record.name}.dat' ORGANIZATION SEQUENTIAL." for record in records], "DATA DIVISION. FILE SECTION.",
             *[line for record in records for line in (f"FD F{record.name}.", *record.entries)], "PROCEDURE DIVISION."]
    for record in records:
        lines.append(f"OPEN OUTPUT F{record.name}")
        for row in rows[record.name]:
            lines += [*[move(column, value) for column, value in row.items()], f"WRITE {record.name}"]
        lines.append(f"CLOSE F{record.name}")
    return "\n".join([*lines, "STOP RUN.\n"])
