// The translations of DEC's FORTRAN and COBOL-68. tests/system/test_deck_dialects.py compiles and runs them.
#include "clients/verbs/dialects.h"

#include <random>

#include "base/strings.h"
#include "clients/verbs/fortran_source.h"
#include "clients/verbs/line_printer.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::contains;

// Statements that | parts, each with its label if it has one, on cards.
std::string cards(std::string_view statements) {
  std::string text;
  for (const std::string& statement : split(statements, '|')) {
    std::string_view rest = statement;
    const std::string_view label = take_while(rest, is_digit);
    text += format("{:5} {}\n", label, trim(rest));
  }
  return text;
}

// The statements that the compiler gets, in the same form, without blanks but for those of literals.
std::string translated(std::string_view statements, const FortranSetting& setting = {}) {
  Words lines = split(translate_fortran(cards(statements), "P.FOR", setting).text, '\n'), found;
  for (const FortranStatement& statement : read_fortran(lines))
    found.push_back(statement.label + statement.spelt_out(statement.code));
  return join(found, "|");
}

TEST(Fortran, WhatTheCompilerLacksIsRewritten) {
  const char* cases[][2] = {
      {"ACCEPT 10, N", "READ(*,10)N"},
      {"IF (X # 1.) PUNCH 10, X^2", "IF(X/=1.)WRITE(7,10)X**2"},
      {"TYPE FMT, N", "WRITE(*,FMT)N"},
      {"WRITE (1'N) \"17, \"777777777777", "WRITE(1,REC=N)15,(-1)"},
      {"PRINT 1, ((A(I), B(I)), I=1,2), (1.,2.)", "WRITE(*,1)(A(I),B(I),I=1,2),(1.,2.)"},
      {"IF (L) 1, 2", "IF(L)GOTO1|GOTO2"},
      {"CALL S ($1, &2)", "CALLS(*1,*2)"},
      {"CLOSE (UNIT=1, DISPOSE='DELETE')", "CLOSE(STATUS='DELETE',UNIT=1)"},
      {"INCLUDE 'A.FOR/NOLIST'", "INCLUDE'A.FOR'"},
      {"1 FORMAT (1H 2HIT, I, 1PE, 3F)", "1FORMAT(' ','IT',I15,1PE15.7,3F15.7)"},
      {"DATA A/1./|REAL A(0/2)", "REALA(0:2)|DATAA/1.,2*0/"},
      {"REAL T(2)|DATA T/6HABCDEF/", "REALT(2)|DATAT/'ABCD','EF'/"},
      {"EXTERNAL SIN, *COS, F", "INTRINSICSIN|EXTERNALCOS|EXTERNALF"},
      {"DO 1 I=1,2|1 IF (L) 2,3", "DO99999I=1,2|1IF(L)GOTO2|GOTO3|99999CONTINUE"},
      {"READ 1|1 FORMAT (3H   )", "CHARACTER*3GALAXY_1_1/'   '/|READ(*,1)GALAXY_1_1|1FORMAT(A3)"},
      {"X = RAN(Y)", "REALGALAXY_RAN|X=GALAXY_RAN()"}};
  for (const auto& [given, wanted] : cases) EXPECT_EQ(translated(given), wanted) << given;
}

TEST(Fortran, WhatTheCompilerTakesKeepsItsCards) {
  for (const char* statement :
       {"ACCEPT = TYPE(1)", "DO 10 I = 1.5", "TYPE 10, N", "PRINT *, 'A # B^C', \"12 OK\"", "REAL*8 H",
        "REAL A(N/2)", "OPEN (1, FILE='A', STATUS='OLD')", "1 FORMAT (A, ES12.4, BZ)",
        "REAL RAN(2)|X = RAN(1)", "TYPE POINT|END TYPE"})
    EXPECT_TRUE(
        contains(translate_fortran(cards(statement), "P.FOR", {}).text, split(cards(statement), '\n')[0]));
}

TEST(Fortran, EachCardHasItsLineInTheSource) {
  EXPECT_EQ(translate_fortran("C NOTE\n\tACCEPT 1,\n\t1 N\n\tEND\n", "P.FOR", {}).text,
            "# 1 \"P.FOR\"\n# 1 \"P.FOR\"\nC NOTE\n# 2 \"P.FOR\"\n      READ(*,1)N\n# 4 \"P.FOR\"\n\tEND\n");
}

TEST(Fortran, OwnRoutinesAreDeclaredWhereTheyAreCalled) {
  EXPECT_EQ(survey_fortran(cards("REAL FUNCTION ERF(X)|END|SUBROUTINE SORT|ENTRY PACK|END")).own_routines,
            (std::set<std::string>{"ERF", "PACK"}));
  EXPECT_EQ(translated("X = ERF(1.)|END|REAL ERF(2)|X = ERF(1)", {.own_routines = {"ERF"}}),
            "EXTERNALERF|X=ERF(1.)|END|REALERF(2)|X=ERF(1)");
}

TEST(Fortran, TheSourceShowsWhichWordItCountsOn) {
  const auto word = [](const char* statements) {
    const FortranSurvey survey = survey_fortran(cards(statements));
    return std::string(survey.needs_wide_words ? "needs" : survey.prefers_wide_words ? "prefers" : "");
  };
  for (const char* each :
       {"1 FORMAT (4A5)", "IF (I .EQ. 'MAYBE') STOP", "IF (I.LT.34359738367) STOP", "I = 2**35"})
    EXPECT_EQ(word(each), "needs") << each;
  for (const char* each : {"TYPE 1", "WRITE (3,1)"}) EXPECT_EQ(word(each), "prefers") << each;
  for (const char* each : {"PRINT 1", "CHARACTER C|1 FORMAT (A5)", "1 FORMAT (A50)", "X = 12345678901.",
                           "TYPE 1|WRITE (9) X", "TYPE 1, I + 2147483647", "OPEN (3)|WRITE (3,1)"})
    EXPECT_EQ(word(each), "") << each;
}

std::string cobol_cards(std::string_view files, std::string_view data, std::string_view procedures) {
  std::string text;
  for (const std::string& line :
       split(format("ID DIVISION.|ENVIRONMENT DIVISION.|{}|DATA DIVISION.|{}|PROCEDURE DIVISION.|{}", files,
                    data, procedures),
             '|'))
    text += format("000100 {}\n", line);
  return text;
}

std::string cobol(std::string_view files, std::string_view data, std::string_view procedures = "") {
  Words words = split_words(translate_cobol(cobol_cards(files, data, procedures)).text);
  std::erase(words, "000100");
  return join(words, " ");
}

TEST(Cobol, DevicesBecomeFiles) {
  EXPECT_TRUE(contains(cobol("SELECT C ASSIGN TO CDR RESERVE 2 ALTERNATE AREAS.", ""),
                       "TO KEYBOARD ORGANIZATION LINE SEQUENTIAL ."));
  EXPECT_TRUE(contains(cobol("SELECT P ASSIGN LPT.", "FD P REPORT IS R.|RD R PAGE LIMIT IS 66."),
                       "\"GALAXY_LPT1_66\""));
  EXPECT_TRUE(contains(cobol("SELECT D ASSIGN DSK.", "FD D VALUE OF ID \"MASTERDAT\".|01 R PIC 9 COMP."),
                       "ASSIGN \"./MASTER.DAT\" ."));
  EXPECT_TRUE(contains(cobol("SELECT T ASSIGN TTY.", "FD T.", "OPEN OUTPUT T."), "ASSIGN DISPLAY"));
  std::string printers;
  for (int count = 0; count < 10; ++count) printers += "SELECT P ASSIGN LPT.|";
  EXPECT_TRUE(testing::refuses([&] { cobol(printers, ""); }, "line 12: at most 9"));
}

TEST(Cobol, VerbsOf1968BecomeTodays) {
  const char* cases[][2] = {
      {"EXAMINE A TALLYING LEADING 0.", "MOVE 0 TO TALLY INSPECT A TALLYING TALLY FOR LEADING \"0\" ."},
      {"STOP RUN. NOTE IT'S 1.5. GO TO P.", "STOP RUN. GO TO P."},
      {"IF A EXCEEDS 1 STOP RUN OTHERWISE GO TO P.", "IF A > 1 STOP RUN ELSE GO"},
      {"IF A IS NOT = B COMPUTE A = B.", "IF A + 0 IS NOT = B COMPUTE A = B."},
      {"OPEN INPUT-OUTPUT C. SEEK C RECORD.", "OPEN I-O C. CONTINUE ."},
      {"WRITE R AFTER POSITIONING 0.", "AFTER ADVANCING PAGE ."}};
  for (const auto& [given, wanted] : cases)
    EXPECT_TRUE(contains(
        cobol("SELECT C ASSIGN CDR.", "77 A PIC 9(3)V9. 77 B PIC 99.", format("P.|    {}", given)), wanted));
}

TEST(Cobol, TodaysProgramIsLeftAlone) {
  const Translation made = translate_cobol(
      cobol_cards("SELECT F ASSIGN TO LPT.", "77 LPT PIC X.", "    IF LPT = 'TODAY' STOP RUN END-IF."));
  EXPECT_EQ(made.text, "");
  EXPECT_TRUE(made.switches.empty());
}

TEST(Cobol, MessagesNameTheSourcesLine) {
  const Translation made = translate_cobol(cobol_cards("SELECT C ASSIGN CDR.", "", "    WRONG."));
  const std::string_view before = std::string_view(made.text).substr(0, made.text.find("WRONG"));
  const std::string message =
      format("/tmp/P.CBL:{}: error", 1 + std::count(before.begin(), before.end(), '\n'));
  EXPECT_EQ(renumbered(message, "/tmp/P.CBL", "P.CBL", made.source_lines), "P.CBL:7: error");
}

// The compiler is to name the fault, so the translation must get that far.
TEST(Dialects, DamagedSourcesAreStillTranslated) {
  const std::string fortran = cards(
      "FUNCTION SUM(I)|DATA T/'ABCDEFG',2*\"7/|REAL*8 T(0/4),A(2,2)|EXTERNAL SIN|DO 1 I=1,2|1 IF (I.EQ.2HAB) "
      "DECODE (5,2,T) I|"
      "2 FORMAT (1H ,I,A5)|ACCEPT 3,(I,J)|3 FORMAT (2I)|OPEN (1,DEVICE='DSK',FILE=T)|CLOSE "
      "(1,DISPOSE='SAVE')|"
      "CALL IFILE (1,'A')|CALL S($1,RAN(1))|READ (1'2) X|PAUSE 'A'|INCLUDE 'A/LIST'|END");
  const std::string program =
      cobol_cards("CHANNEL (1) IS T.|SELECT C ASSIGN TO DSK RESERVE 1 AREA.|SELECT P ASSIGN LPT.",
                  "FD C VALUE OF ID IS N.|01 A PIC 9(2)V9.|FD P REPORT IS R.|01 L PIC X.|RD R PAGE 9.",
                  "P.  NOTE X.|Q.  OPEN INPUT C. IF A (1) = A WRITE L FROM A.|    EXAMINE A TALLYING UNTIL "
                  "FIRST '0' REPLACING BY 1.");
  std::mt19937 random(1);
  const auto damaged = [&](std::string text) {
    constexpr std::string_view marks = "()'\"@,/=*;.$#!\n\t 9H";
    for (int count = 0; count < 6; ++count)
      text.replace(random() % text.size(), random() % 4, random() % 2, marks[random() % marks.size()]);
    return text.substr(0, random() % (2 * text.size()));
  };
  for (int round = 0; round < 300; ++round) {
    const std::string source = damaged(fortran), other = damaged(program);
    EXPECT_NO_THROW(
        translate_fortran(source, "P", {WordSize::wide, false, survey_fortran(source).own_routines}))
        << source;
    EXPECT_NO_THROW(translate_cobol(other)) << other;
  }
}

TEST(LinePrinter, OutputIsAReportIfItMovesThePaperOrIsWide) {
  for (const std::string& text : Words{"1TITLE\n LINE\n", " A\n0B\n", std::string(120, ' ') + "X\n"})
    EXPECT_TRUE(is_report(text)) << text;
  for (const char* text : {" A\n B\n", "125\n", "TEXT\n1 MORE\n", ""}) EXPECT_FALSE(is_report(text)) << text;
}

TEST(LinePrinter, PagesOfBlankLinesBecomeFormFeeds) {
  EXPECT_EQ(with_form_feeds("A\n\n\n\nB\nC\nD\n", 3), "A\f\nB\nC\fD\n");
  EXPECT_EQ(with_form_feeds("A\n\n\nB\n", 0), "A\n\n\nB\n");
}

}  // namespace
}  // namespace galaxy
