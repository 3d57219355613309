"""DEC's FORTRAN and COBOL-68, and the card reader and line printer that their programs find."""

import math
import re

import pytest

from decks import deck, folder, read, reports, run, said, submit_control
from harness import ROOT, require_programs
from printouts import pages_of


@pytest.fixture(autouse=True)
def text_printer(galaxy):
    galaxy.configure('printers: [{name: lp0, device: "directory:printer", format: text}]')


def fortran(*lines):
    """Statements with a blank or a label before them, on cards."""
    return "".join(f"{label:5} {text}\n" for label, _, text in (line.partition(" ") for line in lines))


def run_fortran(galaxy, *lines, then="$EXECUTE\n", **options):
    return said(run(galaxy, deck("$FORTRAN/NOLIST\n" + fortran(*lines) + then), **options))


def cobol(files, data, procedures, special=""):
    require_programs("cobc")
    text = (
        "IDENTIFICATION DIVISION.\nPROGRAM-ID. P.\nAUTHOR. IT'S OURS.\nENVIRONMENT DIVISION.\n"
        f"{special}INPUT-OUTPUT SECTION.\nFILE-CONTROL.\n{files}\nDATA DIVISION.\nFILE SECTION.\n{data}\n"
        f"PROCEDURE DIVISION.\n{procedures}\n"
    )
    return "".join(f"       {line}\n" for line in text.splitlines())


def test_the_fortran_example_reports_each_gauge_on_its_page(galaxy):
    text = (ROOT / "examples/decks/rainfall.deck").read_text()
    read(galaxy, text, "--wait")
    (pages,) = reports(galaxy)
    cards = text.split("$DATA\n")[1].splitlines()[:-1]
    assert len(pages) == 3
    for number, page in enumerate(pages):
        name, *years = cards[7 * number : 7 * number + 7]
        mean = sum(int(month) for year in years for month in year.split()[1:]) / 600
        assert re.search(rf"\rRAINFALL_AT_{name[:20].replace(' ', '_')} {{92}}PAGE   {number + 1}$", page, re.M)
        assert float(re.search(r"^MEAN .* (\S+)$", page, re.M)[1]) == pytest.approx(mean, abs=0.006)


def test_the_cobol_example_adds_up_its_cards(galaxy):
    require_programs("cobc")
    text = (ROOT / "examples/decks/stock.deck").read_text()
    read(galaxy, text, "--wait")
    (pages,) = reports(galaxy)
    cards = text.split("$DATA\n")[1].splitlines()[:-1]
    assert [page.splitlines()[0][17:27].strip() for page in pages] == ["DOCK ROAD", "FOUNDRY", "MAIN WORKS"]
    assert pages[-1].endswith(f"${sum(int(card[40:45]) * int(card[50:55]) for card in cards) / 100:,.2f}\n")
    assert "".join(pages).count("* REORDER *") == sum(int(card[40:45]) < int(card[45:50]) for card in cards)


def test_units_2_and_3_are_the_reader_and_the_printer(galaxy):
    lines = run_fortran(
        galaxy,
        " READ (2,1) I", " READ 1, J", " REREAD 2, K", " ACCEPT 1, L", " WRITE (5,3) I, J, K, L", " WRITE (3,4)",
        "1 FORMAT (I2)", "2 FORMAT (I1)", "3 FORMAT (1X,4I3)",
        "4 FORMAT (4H1TOP/1H0,132(1H*)/2H+//5H1NEXT)", " END",
        then="$DATA\n11\n23\n$TOPS20\n*45\n",
    )  # fmt: skip
    assert lines[-1].split() == ["11", "23", "2", "45"]
    ((first, second),) = reports(galaxy)
    assert first.replace("/\r", "").replace("\r/", "") == "TOP\n\n" + "*" * 132 + "\n" and second == "NEXT\n"


@pytest.mark.parametrize("line, printed", [("'1HEAD'", [["HEAD\n"]]), ("' PLAIN'", []), ("'125'", []), ("1X,120(1H-)", [["-" * 120 + "\n"]])])
def test_unit_6_is_in_the_log_and_printed_too_if_it_is_a_report(galaxy, line, printed):
    assert "LNKXCT" in run_fortran(galaxy, " WRITE (6,1)", f"1 FORMAT ({line})", " END")[-2]
    assert reports(galaxy) == printed


def test_units_2_and_3_can_still_be_scratch_files(galaxy):
    lines = run_fortran(
        galaxy, " WRITE (2) 7", " WRITE (3,*) 8", " REWIND 2", " REWIND 3", " READ (2) I", " READ (3,*) J", " TYPE *, I, J", " END"
    )
    assert lines[-1].split() == ["7", "8"] and reports(galaxy) == []


def test_what_was_printed_outlives_the_time_limit(galaxy):
    cards = "$FORTRAN/NOLIST\n" + fortran(" WRITE (3,2)", "1 GO TO 1", "2 FORMAT (7H SO FAR)", " END") + "$EXECUTE\n"
    assert re.search(r"TIME LIMIT EXCEEDED.*queued, request", run(galaxy, deck(cards, "/TIME:1"), status=1), re.S)
    assert reports(galaxy) == [["SO FAR\n"]]


def test_a_printout_is_kept_where_there_is_no_printer(galaxy):
    galaxy.configure("printers: []")
    assert "LN001B.LPT is not printed" in run_fortran(galaxy, " WRITE (3,*) 'KEPT'", " END")[-1]
    assert (folder(galaxy) / "LN001B.LPT").read_text() == " KEPT\n"


def test_five_characters_fit_a_word(galaxy):
    subroutine = "$FORTRAN/NOLIST\n" + fortran(" SUBROUTINE SHOW (T, N)", " DIMENSION T(2)", " TYPE 1, T, N", "1 FORMAT (1X,2A5,I12)", " END")
    lines = run_fortran(
        galaxy,
        " DIMENSION T(2), B(2)", " DATA T /'ABCDEFGHIJ'/", " READ (2,1) IANS", "1 FORMAT (A5)",
        " IF (IANS .EQ. 'MAYBE') CALL SHOW (T, \"377777777777)", " CALL SHOW ('SEVEN 7', 2^3)",
        " ENCODE (10,2,B) 1234567", "2 FORMAT (3HNO.,I7)", " IF (1 # 2) DECODE (10,3,B) N", "3 FORMAT (6X,I4)",
        " CALL SHOW (B, N)", " END",
        then=subroutine + "$DATA\nMAYBE\n",
    )  # fmt: skip
    assert lines[-3:] == [" ABCDEFGHIJ 34359738367", " SEVEN 7              8", " NO.1234567        4567"]
    assert any("36-bit word" in line for line in lines)


def test_statements_and_routines_of_fortran_20(galaxy):
    source = (
        "$\tA COMMENT\nD\tSTOP 'DEBUG'\n\tDIMENSION D(2)\n\tACCEPT 1, I, X ! FREE FORM\n1\tFORMAT (I,F)\n"
        "\tCALL COUNT ($2)\n\tSTOP 'NO RETURN'\n2\tCALL COUNT (&3)\n3\tIF (RAN(1.) .EQ. RAN(1.)) STOP 'SAME'\n"
        "\tCALL DATE (D); CALL ERRSET (0)\n\tIF (I > 0) TYPE 4, I,\n\t1 X, D\n4\tFORMAT (I3, F5.1, 1X, 2A5)\n\tEND\n"
        "\tSUBROUTINE COUNT (*)\n\tN = N + 1\n\tTYPE *, N\n\tRETURN 1\n\tEND\n"
    )
    galaxy.write("P.FOR", source)
    lines = said(submit_control(galaxy, "@EXECUTE P\n*12 34\n"))
    assert [line.strip() for line in lines[-3:-1]] == ["1", "2"] and re.fullmatch(r" 12 34\.0 [ \d]\d-[A-Z][a-z]{2}-\d\d ", lines[-1])


def test_files_are_opened_in_decs_ways(galaxy):
    lines = run_fortran(
        galaxy,
        " DOUBLE PRECISION NAME", " DATA NAME /'OUT.DAT'/", " READ (20,*) I", " CALL IFILE (21, 'IN')", " READ (21,*) J",
        " OPEN (UNIT=1, DEVICE='DSK', ACCESS='SEQOUT', FILE=NAME)", " WRITE (1,*) I + J", " CLOSE (UNIT=1, DISPOSE='SAVE')",
        " OPEN (UNIT=4, FILE='R.BIN', ACCESS='RANDOM', RECORD SIZE=1)", " WRITE (4'3) J", " READ (4#3) K",
        " CLOSE (UNIT=4, DISPOSE='DELETE')", " OPEN (UNIT=9, DEVICE='LPT')", " WRITE (9,'(I2)') K",
        " OPEN (UNIT=8, ACCESS='SEQIN', FILE='NONE', ERR=1)", " STOP 'FOUND'", "1 READ (22,*) I", " END",
        then="$CREATE FOR20.DAT\n3\n$CREATE IN.DAT\n4\n$EXECUTE\n", status=1,
    )  # fmt: skip
    assert (folder(galaxy) / "OUT.DAT").read_text().split() == ["7"] and not (folder(galaxy) / "R.BIN").exists()
    assert reports(galaxy) == [["4\n"]] and "FOR22.DAT" in "".join(lines)


def test_run_has_the_printer_and_objects_keep_their_word_size(galaxy):
    galaxy.write("P.FOR", fortran(" CALL S ('WORDS')", "1 FORMAT (A5)", " END"))
    galaxy.write("S.FOR", fortran(" SUBROUTINE S (K)", " N = 3", " WRITE (N,'(1X,A)') K", " END"))
    log = submit_control(galaxy, "@COMPILE S\n@RENAME S.FOR T\n@LOAD P, S.REL\n@IF (ERROR) @RENAME T S.FOR\n@LOAD P, S.REL\n@RUN DSK:P\n")
    assert log.count("S.REL has words of 4 bytes") == 1 and reports(galaxy) == [["WORDS\n"]]


def test_sums_have_36_bits_and_fields_have_decs_widths(galaxy):
    lines = run_fortran(galaxy, " K = 1", " DO 1 I = 1, 13", "1 K = K * I", " TYPE 2, K, 0.5", "2 FORMAT (I, F)", " END")
    assert lines[-1] == f"{math.factorial(13):15}{0.5:15.7f}"


def test_the_printer_keeps_all_and_figures_and_lines_come_out_as_on_decs_machine(galaxy):
    run_fortran(
        galaxy,
        " READ (2,1) NAME, I, X", "1 FORMAT (A5, I, F)", " IF (NAME - 'SMITH') 9, 2, 9", "2 WRITE (3,3) NAME", "3 FORMAT (1X, A5, $)",
        " WRITE (3,4) I, X", "4 FORMAT (1H+, I3, F5.2)", " REWIND 3", " WRITE (3,4) 1, 2.", "9 END",
        then="$DATA\nSMITH12 .125\n",
    )  # fmt: skip
    assert reports(galaxy) == [["SMITH 12 0.13\n"], ["  1 2.00\n"]]


def test_a_main_program_in_decs_dialect_still_calls_c_with_the_hosts_words(galaxy):
    routine = "$C/NOLIST\nfloat half_(int *n) { return *n / 2.0; }\n"
    assert run_fortran(galaxy, " TYPE 1, HALF(-7)", "1 FORMAT (F5.1)", " END", then=routine + "$EXECUTE\n")[-1] == " -3.5"


def test_a_programs_own_routines_beat_the_compilers(galaxy):
    routines = fortran(" FUNCTION GAMMA (F, X)", " GAMMA = F(X) + 7.", " END", " SUBROUTINE MERGE (I)", " PRINT 1, I", "1 FORMAT (I2)", " END")
    lines = run_fortran(galaxy, " EXTERNAL SQRT", " CALL MERGE (IFIX(GAMMA(SQRT, 4.)))", " END", then=f"$FORTRAN/NOLIST\n{routines}$EXECUTE\n")
    assert lines[-1] == " 9"


def test_habits_of_fortran_iv(galaxy):
    lines = run_fortran(
        galaxy,
        " DATA K /7/, T /'A LONG TITLE'/", " INTEGER K(0/2), B(2)", " DIMENSION T(4)", " READ (2,1) N", " PAUSE 1",
        "1 FORMAT (6H      , I2)", " READ (2,2) LOC, J", "2 FORMAT (2I)", " DO 3 I = 1, 2", "3 ENCODE (5,6,B(I)) I",
        " DECODE (10,4,B) M, L", " IF (M .LT. L) 5, 7", "5 TYPE 1, N", " TYPE 8, T, (K(0), K(2)), LOC, J, L",
        "4 FORMAT (2I5)", "6 FORMAT (I5)", "8 FORMAT (1X, 4A5, 5I2)", " TYPE 9, 1",
        "9 FORMAT (1X, 51H" + "ABC" * 17 + "\n     1, 9HDEFGHIJKL, I)", "7 END",
        then="$DATA\n TITLE12\n3,\n9\n",
    )  # fmt: skip
    assert lines[-4:] == [" PAUSE 1", " TITLE12", " A LONG TITLE         7 0 3 0 2", f" {'ABC' * 17}DEFGHIJKL{1:15}"]


def test_messages_name_the_users_line(galaxy):
    lines = run_fortran(galaxy, " ACCEPT 1, " + "I," * 27 + "I", " ENCODE (4,1,I) J", "1 FORMAT (I3)", " WRONG", " END", status=1)
    assert [line[:13] for line in lines if line.startswith("LN")] == ["LN001B.FOR:4:"] and "WRONG" in "".join(lines)
    source = cobol("    SELECT F ASSIGN TO LPT.", "FD  F. 01 R PIC X.", "A.  EXAMINE R TALLYING ALL 'A'.\n    MOVE NONE TO R.")
    assert f"LN002B.CBL:{len(source.splitlines())}: error" in run(galaxy, deck(f"$COBOL\n{source}"), status=1)
    galaxy.run("wait", status=None)
    assert "EXAMINE R" in "".join(pages_of(max((galaxy.home / "printer").iterdir())))


def test_cobol_has_printers_that_keep_all_that_is_written(galaxy):
    source = cobol(
        '    SELECT F ASSIGN TO LPT. SELECT G ASSIGN TO "LPT:".',
        "FD  F. 01 R PIC X(132).\nFD  G. 01 S PIC X(5).",
        'A.  OPEN OUTPUT F G. MOVE "ONE" TO R. WRITE R AFTER PAGE.\n    MOVE "TWO" TO R. WRITE R. MOVE "3" TO R. WRITE R BEFORE 1.\n    CLOSE F. OPEN OUTPUT F.\n'
        '    MOVE "AGAIN" TO R S. WRITE R BEFORE 1.\n    WRITE S BEFORE 1. CLOSE F G. STOP RUN.',
    )
    run(galaxy, deck(f"$COBOL/NOLIST\n{source}$EXECUTE\n"))
    assert reports(galaxy) == [["ONE\nTWO\n3\n", "AGAIN\n"], ["AGAIN\n"]]


@pytest.mark.parametrize("margin", [0, 7], ids=["on cards", "in terminal format"])
def test_cobol_68_verbs_and_disk_files(galaxy, margin):
    source = cobol(
        "    SELECT F ASSIGN TO DSK RECORDING MODE IS ASCII.",
        'FD  F VALUE OF IDENTIFICATION IS "RATES DAT".\n01  TEST PIC X(6) DISPLAY-7.\nWORKING-STORAGE SECTION.\n77  DAY PIC X(12).',
        "START. OPEN INPUT F. NOTE THAT'S 1.5\n    FILES. READ F AT END STOP RUN.\n"
        '    EXAMINE TEST TALLYING UNTIL FIRST "," REPLACING BY 0.\n    DISPLAY TEST " " TALLY.\n'
        '    EXAMINE TEST REPLACING FIRST "," BY ".". DISPLAY TEST.\n    MOVE TODAY TO DAY. DISPLAY DAY. CLOSE F. STOP RUN.',
    )
    source = "".join(line[margin:] for line in source.splitlines(keepends=True))
    lines = said(run(galaxy, deck(f"$CREATE RATES.DAT\nAB,C,D\n$COBOL/NOLIST\n{source}$EXECUTE\n")))
    assert lines[-3:-1] == ["00,C,D 00002", "00.C,D"] and re.fullmatch(r"\d{12}", lines[-1])


def test_a_cards_blanks_are_zeros_and_its_signs_are_punched_over_a_digit(galaxy):
    source = cobol(
        "    SELECT C ASSIGN TO CDR.",
        "FD  C. 01 R. 02 A PIC 999. 02 B PIC S99V9.\nWORKING-STORAGE SECTION.\n77  M PIC 999 VALUE 4. 77 K PIC 999 COMP. 77 F PIC -Z9.9.",
        "S.  OPEN INPUT C.\nL.  READ C AT END CLOSE C STOP RUN.\n    MOVE A TO K. COMPUTE F = A * 2 + B. DISPLAY B R K F.\n"
        "    IF A > M AND A = 5 AND B IS NOT NEGATIVE DISPLAY 'YES'.\n    GO TO L.",
    )
    lines = said(run(galaxy, deck(f"$COBOL/NOLIST\n{source}$DATA\n  5 12\n00501J\n\n  3 7}}\n")))
    assert lines[-5:] == ["+01.2  5 12005 11.2", "YES", "-01.100501J005  8.9", "+00.0      000  0.0", "-07.0  3 7}003- 1.0"]


def test_cards_are_sorted_into_a_file_of_a_computed_name_and_reported(galaxy):
    source = cobol(
        "    SELECT C ASSIGN TO CDR. SELECT P ASSIGN TO LPT.\n    SELECT S ASSIGN TO DSK, DSK, DSK. SELECT D ASSIGN TO DSK.",
        "FD  C. 01 CR PIC XXX.\nSD  S. 01 SR PIC XXX.\nFD  D VALUE OF ID IS N. 01 DR. 02 G PIC X. 02 V PIC 99.\nFD  P REPORT IS RP.\n"
        "WORKING-STORAGE SECTION.\n01  N. 02 N1 PIC X(6). 02 N2 PIC XXX VALUE 'DAT'.\nREPORT SECTION.\n"
        "RD  RP CONTROL IS G PAGE LIMIT IS 20 LAST DETAIL 15.\n01  L TYPE DETAIL LINE PLUS 1. 02 COLUMN 1 PIC Z9 SOURCE V.\n"
        "01  TYPE CF G LINE PLUS 1 NEXT GROUP NEXT PAGE.\n    02 COLUMN 1 PIC ZZ9 SUM V.",
        "A.  MOVE 'OUT' TO N1. SORT S ON ASCENDING KEY SR USING C\n    GIVING D. OPEN INPUT D OUTPUT P. INITIATE RP.\n"
        "B.  READ D AT END TERMINATE RP CLOSE D P STOP RUN.\n    GENERATE L. GO TO B.",
    )
    run(galaxy, deck(f"$COBOL/NOLIST\n{source}$DATA\nB05\nA02\nA01\n"))
    assert (folder(galaxy) / "OUT.DAT").read_text() == "A01\nA02\nB05\n"
    assert [[page.split() for page in pages] for pages in reports(galaxy)] == [[["1", "2", "3"], ["5", "5"]]]


def test_signed_keys_are_sorted(galaxy):
    source = cobol(
        "    SELECT C ASSIGN TO CDR. SELECT S ASSIGN TO DSK.",
        "FD  C. 01 CR PIC XXX.\nSD  S. 01 K PIC S999.\nWORKING-STORAGE SECTION. 77 F PIC ---9.",
        "A SECTION. SORT S ON ASCENDING KEY K USING C\n    OUTPUT PROCEDURE IS B. STOP RUN.\n"
        "B SECTION.\nL.  RETURN S AT END GO TO E. MOVE K TO F. DISPLAY F. GO TO L.\nE.  EXIT.",
    )
    assert [int(line) for line in said(run(galaxy, deck(f"$COBOL/NOLIST\n{source}$DATA\n020\n01J\n  5\n")))[-3:]] == [-11, 5, 20]
