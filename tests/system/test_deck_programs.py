"""The TOPS-20 verbs, on real compilers."""

import platform

import pytest

from decks import all_printed, deck, folder, read, run
from harness import BIN, require_programs


def verb(galaxy, line, **options):
    environment = {**galaxy.env, "PATH": f"{BIN}/commands:{galaxy.env['PATH']}", "GALAXY_CONFIG": f"{galaxy.home}/galaxy.yaml"}
    return galaxy.command("bash", "-c", line, env=environment, **options)


def test_fortran_calls_c_with_a_listing_cross_reference_and_map(galaxy):
    cards = (
        "$FORTRAN(-O1)/CREF\n      READ *, NUMBER\n      PRINT *, 'TWICE', ITWICE(NUMBER)\n      END\n"
        "$C\nint itwice_(int *n) { return 2 * \\\n*n; }\n$DATA/MAP\n21\n"
    )
    assert "42" in run(galaxy, deck(cards)).split("TWICE")[-1].split()[0]
    listings = " ".join(all_printed(galaxy)["T"].split())
    assert "00002 PRINT *, 'TWICE'" in listings and "NUMBER 1 2" in listings
    assert "00001 int itwice_" in listings and "Memory Configuration" in listings


def test_fortran_needs_no_c_compiler_that_knows_its_library(galaxy):
    galaxy.write("programs/cc", "#!/bin/sh\nexit 1\n").chmod(0o755)
    galaxy.env["PATH"] = f"{galaxy.work}/programs:{galaxy.env['PATH']}"
    assert "LINKED" in run(galaxy, deck("$FORTRAN\n      PRINT *, 'LIN', 'KED'\n      END\n$EXECUTE\n"))


def test_a_deck_runs_where_there_is_no_printer(galaxy):
    galaxy.configure("printers: []")
    log = run(galaxy, deck("$PYTHON\nprint(6 * 7)\n$EXECUTE\n"))
    assert "%LN001B.LST is not printed" in log and "42\n" in log


def test_a_failed_compilation_is_listed_and_runs_nothing(galaxy):
    log = run(galaxy, deck("$FORTRAN\n      NONSENSE HERE\n      END\n$EXECUTE\n"), status=1)
    assert "?LN001B.FOR did not compile" in log and "LNKXCT" not in log
    assert "Error" in all_printed(galaxy)["T"] and not list(folder(galaxy).glob("LN*"))


def test_cobol_calls_a_subprogram(galaxy):
    require_programs("cobc")
    program = "$COBOL/NOLIST\n       IDENTIFICATION DIVISION.\n       PROGRAM-ID. %s.\n       PROCEDURE DIVISION.\n           %s.\n"
    assert "CALLED" in run(galaxy, deck(program % ("FIRST1", 'CALL "SECOND"') + program % ("SECOND", 'DISPLAY "CAL" "LED"') + "$EXECUTE\n"))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the program is for x86-64")
@pytest.mark.parametrize("entry", ["main", "_start"])
def test_macro_is_the_hosts_assembler(galaxy, entry):
    require_programs("as")
    write = " mov $1,%eax\n mov $1,%edi\n mov $text,%esi\n mov $9,%edx\n syscall\n mov $60,%eax\n xor %edi,%edi\n syscall\n"
    assert "ASSEMBLY\n" in run(galaxy, deck(f'$MACRO\n .globl {entry}\n{entry}:\n{write}text: .ascii "ASSEMBLY\\n"\n$EXECUTE\n'))
    assert "0F05" in all_printed(galaxy)["T"]


def test_include_loads_what_an_earlier_deck_compiled(galaxy):
    require_programs("ar")
    library = "$CREATE LIB.C\nint answer(void) { return 42; }\n$CREATE UNUSED.C\nint main(void) { return 1; }\n$C LIB/NOLIST\n$C UNUSED.C/NOLIST\n"
    run(galaxy, deck(library))
    main = '$C/NOLIST\n#include <stdio.h>\nint answer(void);\nint main(void) { printf("is %d\\n", answer()); }\n'
    assert "is 42" in run(galaxy, deck(main + "$INCLUDE LIB\n$INCLUDE UNUSED/SEARCH\n$EXECUTE\n"))
    run(galaxy, deck("$INCLUDE LIB/SEARCH\n" + main + "$EXECUTE\n"))
    assert not list(folder(galaxy).glob("*.EXE"))
    assert "multiple definition" in run(galaxy, deck(main + "$INCLUDE LIB\n$INCLUDE UNUSED\n$EXECUTE\n"), status=1)


def test_languages_are_configuration(galaxy):
    galaxy.configure("languages: [{name: awk, types: .awk, run: 'awk -f {source}'}, {name: cobol, compile: no-such-cobc}]")
    assert "sum 5" in run(galaxy, deck("$AWK/NOLIST\n{ print \"sum\", $1 + $2 }\n$DATA\n2 3\n"))
    assert "no-such-cobc is not installed; it is in the package gnucobol" in galaxy.log(read(galaxy, deck("$COBOL\nX\n"), "--wait", status=1)[0]["id"])


def test_load_and_run_compile_only_what_has_changed(galaxy):
    galaxy.write("prog.for", "      PRINT *, 'RAN'\n      END\n")
    galaxy.command("touch", "-d", "yesterday", "prog.for")
    assert "FORTRAN: prog" in verb(galaxy, "COMPILE PROG").stdout
    assert "FORTRAN" not in verb(galaxy, "LOAD PROG.FOR").stdout
    assert verb(galaxy, "RUN PROG").stdout.split() == ["RAN"]
    assert "FORTRAN: prog" in verb(galaxy, f"EXECUTE /COMP {galaxy.work}/prog.for/NOLIST").stdout
    assert "/BOGUS" in verb(galaxy, "COMPILE PROG/BOGUS", status=2).stderr


def test_file_verbs(galaxy):
    galaxy.write("a.dat", "one\n")
    verb(galaxy, "COPY A.DAT B.DAT && RENAME B.DAT C.DAT && COPY TTY: D.DAT", input="two\n")
    assert verb(galaxy, "TYPE C.DAT, D.DAT").stdout == "one\ntwo\n"
    assert "Total of 3 files" in verb(galaxy, "DIRECTORY").stdout
    assert verb(galaxy, "DELETE C.*,D.DAT,NONE").stderr.startswith("%File not found: NONE")
    assert [path.name for path in galaxy.work.iterdir()] == ["a.dat"]
    assert verb(galaxy, "TYPE NONE", status=1).stderr.startswith("?File not found")
    assert galaxy.command("date", "+%A").stdout.strip() in verb(galaxy, "DAYTIME").stdout
    verb(galaxy, "COPY A.DAT LPT:")
    assert "one" in all_printed(galaxy)["a"]
