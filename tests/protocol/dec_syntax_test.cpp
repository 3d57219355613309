#include "protocol/dec_syntax.h"

#include "base/strings.h"
#include "protocol/moment.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

TEST(DecSyntax, AVerbLosesItsCommentAndGuideWords) {
  const char* cases[][2] = {{"DELETE A.TMP!keep B.DAT", "DELETE A.TMP"},
                            {"COPY (FROM) A(to)B ! it's done", "COPY A B"},
                            {"TYPE 'A!B' \\! [!a]* $! \"(TO)\"", "TYPE 'A!B' \\! [!a]* $! \"(TO)\""},
                            {"TYPE $(ls) && (make)", "TYPE $(ls) && (make)"},
                            {"EXEC/COMP A", "EXECUTE /COMP A"},
                            {"DIR!all", "DIRECTORY"},
                            {"SUBM JOB.CTL", "SUBMIT JOB.CTL"}};
  for (const auto& [typed, meant] : cases) {
    const std::optional<DecCommand> command = read_dec_command(typed);
    ASSERT_TRUE(command) << typed;
    EXPECT_EQ(join(split_words(command->verb + " " + command->operands), " "), meant);
  }
}

TEST(DecSyntax, OtherLinesAreTheShells) {
  for (const char* line : {"CO A", "D", "dir", "DIR=/tmp", "DIR+=x", "DIR/RUN.SH", "RUN.SH", "EX-1", "DEL() { :; }", "LOG", "TYPEX"})
    EXPECT_FALSE(read_dec_command(line)) << line;
}

TEST(DecSyntax, AHyphenContinuesAVerbUnlessItIsAnOperand) {
  for (const char* line : {"PRINT A,-", "PRINT A, - ! more", "PRINT A/COPIES:2-"}) EXPECT_TRUE(read_dec_command(line)->is_continued()) << line;
  for (const char* line : {"PRINT -", "PRINT A --", "TYPE A 2>&-"}) EXPECT_FALSE(read_dec_command(line)->is_continued()) << line;
}

TEST(DecSyntax, ATimeWithoutAColonIsAGuessThatIsSpoken) {
  constexpr Time present{1'000'000'000'000};
  const std::tuple<const char*, const char*, bool> cases[] = {
      {"1800", "18:00", true}, {"17-OCT 930", "17-OCT 9:30", true}, {"45", "+45m", true},      {"+1800", "+30h", false},
      {"TODAY+18:00", "today 18:00", false},   {"17-OCT-75:18:00", "1975-10-17T18:00", false}};
  for (const auto& [typed, meant, guessed] : cases) {
    const DecMoment moment = parse_dec_moment(typed, present);
    EXPECT_EQ(moment.time, parse_moment(meant, present)) << typed;
    EXPECT_EQ(!moment.guess.empty(), guessed) << typed;
  }
}

}  // namespace
}  // namespace galaxy
