// Chapter 3 of the manual, and SPRINT's messages in chapter 5.
#include "sprint/translator.h"

#include "base/strings.h"
#include "config/config.h"
#include "sprint/deck_recognition.h"
#include "sprint/rejected_deck.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::contains;

constexpr Time input_time{1'000'000'000'000};

std::string deck(std::string_view cards, std::string_view switches = "") {
  return format("$JOB USER/ACCOUNT:1{}\n{}$EOJ\n", switches, cards);
}

std::vector<DeckJob> translate(std::string_view cards, std::string_view settings = "") {
  const Config config = parse_config(settings, "galaxy.yaml", "/home");
  std::vector<DeckJob> jobs;
  translate_deck(cards, {config.reading, "deck", "cr0", input_time, true},
                 [&](DeckJob job) { jobs.push_back(std::move(job)); });
  return jobs;
}

// Each as its card's number and its code.
std::string problems(std::string_view cards, std::string_view settings = "") {
  Words found;
  for (const DeckJob& job : translate(cards, settings)) {
    for (const DeckProblem& each : job.problems) found.push_back(format("{}{:.7}", each.card, each.message));
  }
  return join(found, " ");
}

TEST(Deck, EachFaultyCardHasItsMessage) {
  const char* cases[][2] = {{"$BOGUS", "?SPTICC Illegal control card $BOGUS - card #2"},
                            {"$E", "?SPTICC"},
                            {"@ls", "?SPTICC"},
                            {"$CREATE A.DAT/WIDTH:81", "%SPTSOR"},
                            {"$CREATE A.DAT/WIDTH", "%SPTMSV"},
                            {"$CREATE A.DAT/WIDTH:X", "%SPTUSV"},
                            {"$CREATE A.DAT/MAP", "%SPTISW /MAP is not legal on the $CREATE card"},
                            {"$COBOL/CREF", "%SPTISW"},
                            {"$CREATE A.DAT/FROB", "%SPTURS"},
                            {"$CREATE A.DAT?PRINT", "%SPTUCO Unexpected character(s) \"?PRINT\""},
                            {"$CREATE A.B.C", "%SPTDEX"},
                            {"$COBOL TEST1 TEST2", "?SPTDFN"},
                            {"$CREATE TEST3..CBL", "?SPTDFN"},
                            {"$CREATE ../OUT", "?SPTDFN"},
                            {"$CREATE .profile", "?SPTLKE"},
                            {"$CREATE LPT:PTP:", "?SPTDDV"},
                            {"$CREATE DSK::FOR1.DAT", "?SPTDDV"},
                            {"$CREATE :A", "?SPTNDV"},
                            {"$CREATE LPT:A", "?SPTDND"},
                            {"$CREATE XYZ:A", "?SPTDNA"},
                            {"$CREATE <OTHER>A", "?SPTIDS"},
                            {"$CREATE [1,2][3,4]A", "?SPTDDI"},
                            {"$CREATE A/IMAGE", "?SPTAMO"},
                            {"$INCLUDE", "?SPTFSR"},
                            {"$EXECUTE", "%SPTNFT"},
                            {"$MESSAGE /WAIT HELLO", "?SPTICS"},
                            {"$MESSAGE/SOON HELLO", "?SPTICS"}};
  for (const auto& [card, message] : cases) {
    const std::vector<DeckProblem> found = translate(deck(format("{}\n", card))).at(0).problems;
    ASSERT_EQ(found.size(), 1U) << card;
    EXPECT_EQ(found[0].card, 2U) << card;
    EXPECT_TRUE(found[0].message.starts_with(message)) << card << ": " << found[0].message;
  }
}

TEST(Deck, EachFaultyJobHasItsMessage) {
  const std::string cases[][2] = {{"$JOB USER\n$EOJ\n", "1?SPTACR"},
                                  {"$JOB/ACCOUNT:1\n$EOJ\n", "1?SPTIDP"},
                                  {deck("", "/AFTER:31-FEB"), "1%SPTBDT"},
                                  {deck("", "/PRIORITY:63"), "1%SPTSOR"},
                                  {deck("", " -\n/AFTER:+2:00/DEADLINE:+1:00"), "1?SPTADL"},
                                  {"$JOB USER/ACCOUNT:1\n$TOPS20\n", "2%SPTNEF"},
                                  {deck("$EOD\n$PASSWORD X\n"), "3%SPTEPF"},
                                  {deck("$FORTRAN OLD.FOR\n      END\n"), "3?SPTICC"},
                                  {deck("$CREATE A\n" + std::string(81, 'x') + "\n"), "3%SPTTRC"},
                                  {deck("") + "$FORTRAN\n", "3?SPTJCM"},
                                  {"", "1?SPTJCM"}};
  for (const auto& [cards, expected] : cases) EXPECT_EQ(problems(cards), expected) << cards;
  EXPECT_EQ(problems(deck(""), "decks: {require_sequence: true}"), "1?SPTSQR");
}

TEST(Deck, TheJobCardMayBeAbbreviatedContinuedAndCommented) {
  const DeckJob job = translate(
                          "$SEQ 77\n$job anyone/acc:A1/jobn:first -  ! a comment\n"
                          "/DEP:2/TIME:45:00/NOREST/AFTER:+2:00\n$PASSWORD HUSH\n$EOJ\n")
                          .at(0);
  EXPECT_EQ(job.problems.size(), 0U);
  EXPECT_EQ(job.card.sequence, 77);
  EXPECT_EQ(job.card.name, "FIRST");
  EXPECT_EQ(job.card.depend, 2);
  EXPECT_EQ(job.card.time, minutes(45));
  EXPECT_FALSE(job.card.restart);
  EXPECT_EQ(job.card.after, input_time + hours(2));
  EXPECT_EQ(job.password, "HUSH");
  EXPECT_FALSE(contains(job.log, "HUSH"));
}

TEST(Deck, CardsBecomeCommandsInTheirOrder) {
  const DeckJob job = translate(deck("$FORTRAN\n      END\n$INCLUDE LIB/SEARCH\n$DATA/MAP\n12\n"
                                     "$ERROR @GOTO X\n$MESSAGE 2^3\n$TOPS20\nX:: @ls\n"))
                          .at(0);
  EXPECT_EQ(job.control,
            "@COMPILE /COMPILE LN001B.FOR /LIST\n@EXECUTE /MAP LN001B.FOR, LIB.REL /SEARCH "
            "<\"$GALAXY_JOB_FILES\"/001C.CDR\n"
            "@IF (ERROR) @GOTO X\n@PLEASE 2^^3^[\nX:: @ls\n%FIN::\n");
  EXPECT_TRUE(contains(job.log, "STMSG  LN001B.FOR Created - 1 Card read - 1 Page written"));
  EXPECT_TRUE(contains(job.log_with_summary(), "STSUM  11 Cards Read"));
}

TEST(Deck, FilesAreCopiedAsTheirSwitchesSay) {
  const std::string cases[][2] = {{"\nab\n$$JOB\n$1\n", format("{:80}\n{:80}\n{:80}\n", "ab", "$JOB", "$1")},
                                  {"\n$EOD\n", ""},
                                  {"/DOL/SUP\n$FORTRAN\n$$X\n\ttab  \n$EOD\n", "$FORTRAN\n$$X\n\ttab\n"},
                                  {"/WIDTH:4\nab\n$MODE/WIDTH:3/SUPPRESS\ncdefg\nh\n", "ab  \ncde\nh\n"}};
  for (const auto& [cards, content] : cases)
    EXPECT_EQ(translate(deck("$CREATE A" + cards)).at(0).files.at(0).content, content);
}

// Between A and B are two columns that mean nothing, and the 12-5-9 of a tab.
TEST(Deck, HollerithErrorsAreCountedAgainstTheLimit) {
  const std::string cards = "$CREATE A/SUPPRESS\n~raw44000770077040214200\n";
  const DeckJob job = translate(deck(cards, "/ERROR:2")).at(0);
  EXPECT_EQ(job.files.at(0).content, "A\\\\\tB\n");
  EXPECT_TRUE(contains(job.log_with_summary(), "STSUM  2 Hollerith Errors"));
  EXPECT_EQ(problems(deck(cards, "/ERROR:1")), "3%SPTHOL 3?SPTTMH");
  EXPECT_EQ(problems(deck("$CREATE A\n~raw44050770\n", "/ERROR")), "3%SPTIBC 3?SPTTMH");
}

TEST(Deck, AnAbortedJobLeavesNoFileAndTheNextGoesOn) {
  const std::vector<DeckJob> jobs = translate(deck("$CREATE A\n$BOGUS\n") + deck("$CREATE B\n"));
  ASSERT_EQ(jobs.size(), 2U);
  EXPECT_TRUE(contains(jobs[0].log_with_summary(), "Job Aborted due to Fatal Error"));
  EXPECT_EQ(jobs[0].files.size(), 0U);
  EXPECT_EQ(jobs[1].first_card, 5U);
  EXPECT_EQ(jobs[1].files.at(0).name, "B");
}

TEST(Deck, IsKnownByItsFirstAndLastCards) {
  for (const char* text : {"\n! note\n$JOB A\n", "// JOB COPY\n", "$      SNUMB   1\n", "*JOB(ID=X)\n"})
    EXPECT_TRUE(looks_like_deck(text)) << text;
  for (const char* text : {"", "@ls\n$JOB A\n", "$ ls\n", "*JOBS\n"})
    EXPECT_FALSE(looks_like_deck(text)) << text;
  EXPECT_TRUE(ends_with_eoj("$JOB A\r\n$eoj\r\n \r\n"));
  EXPECT_FALSE(ends_with_eoj("$EOJ\n$JOB A\n"));
}

TEST(Deck, SequenceNumbersAreNoPartOfACardOrACommand) {
  std::string cards;
  for (const char* card :
       {"$JOB U/ACCOUNT:1-", "/JOBNAME:N", "$TOPS20", "@echo 1", "$CREATE A", "DATA", "$EOJ"})
    cards += format("{:72}DECK0010\n", card);
  const DeckJob job = translate(cards).at(0);
  EXPECT_TRUE(job.problems.empty());
  EXPECT_EQ(job.card.name, "N");
  EXPECT_EQ(job.control, "@echo 1\n%FIN::\n");
  EXPECT_EQ(job.files.at(0).content, format("{:72}DECK0010\n", "DATA"));
}

TEST(Deck, APasswordMayBeContinuedOrEndInAHyphen) {
  EXPECT_EQ(translate(deck("$PASSWORD OPEN- ! more\nSESAME\n")).at(0).password, "OPENSESAME");
  EXPECT_EQ(translate(deck("$PASSWORD OPEN-\n")).at(0).password, "OPEN-");
  EXPECT_EQ(without_passwords("$PASSWORD A-\n\nB-\n$C1\n$EOJ\n"), "$PASSWORD\n\n\n\n$EOJ\n");
}

TEST(Deck, IsKeptWithoutItsPasswords) {
  EXPECT_EQ(without_passwords("$JOB A\n$PASSWORD x\n $pasword y\n"), "$JOB A\n$PASSWORD\n$PASSWORD\n");
  EXPECT_EQ(without_passwords("$JOB A\r\n$EOJ"), "$JOB A\r\n$EOJ");
}

}  // namespace
}  // namespace galaxy
