#include "protocol/dec_syntax.h"

#include "base/strings.h"
#include "protocol/dec_line.h"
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
  for (const char* line : {"CO A", "D", "dir", "DIR=/tmp", "DIR+=x", "DIR/RUN.SH", "RUN.SH", "EX-1",
                           "DEL() { :; }", "LOG", "TYPEX"})
    EXPECT_FALSE(read_dec_command(line)) << line;
}

TEST(DecSyntax, AHyphenContinuesAVerbUnlessItIsAnOperand) {
  for (const char* line : {"PRINT A,-", "PRINT A, - ! more", "PRINT A/COPIES:2-"})
    EXPECT_TRUE(read_dec_command(line)->is_continued()) << line;
  for (const char* line : {"PRINT -", "PRINT A --", "TYPE A 2>&-"})
    EXPECT_FALSE(read_dec_command(line)->is_continued()) << line;
}

TEST(DecSyntax, ATimeWithoutAColonIsAGuessThatIsSpoken) {
  constexpr Time present{1'000'000'000'000};
  const std::tuple<const char*, const char*, bool> cases[] = {{"1800", "18:00", true},
                                                              {"17-OCT 930", "17-OCT 9:30", true},
                                                              {"45", "+45m", true},
                                                              {"+1800", "+30h", false},
                                                              {"TODAY+18:00", "today 18:00", false},
                                                              {"17-OCT-75:18:00", "1975-10-17T18:00", false}};
  for (const auto& [typed, meant, guessed] : cases) {
    const DecMoment moment = parse_dec_moment(typed, present);
    EXPECT_EQ(moment.time, parse_moment(meant, present)) << typed;
    EXPECT_EQ(!moment.guess.empty(), guessed) << typed;
  }
}

// The name, and each file with its switches.
std::string parsed(std::string_view text) {
  const DecLine line =
      parse_dec_line(split_words(text), split_words("AFTER COPIES CORE UNIT=PRINTER"),
                     [](const std::string& path) { return path == "a,b" || path == "dir/CORE"; });
  const auto shown = [](const std::vector<DecSwitch>& switches) {
    std::string all;
    for (const DecSwitch& each : switches) all += format("<{} {}>", each.name, each.value.value_or(""));
    return all;
  };
  std::string all = line.name.value_or("") + shown(line.switches);
  for (const DecFile& file : line.files) all += format("|{}{}", file.path, shown(file.switches));
  return all;
}

TEST(DecSyntax, ALineHasANameFilesAndSwitches) {
  EXPECT_EQ(parsed("N = /COP:2 dsk:A.DAT/UN:1, B"), "N<COPIES 2>|A.DAT<PRINTER 1>|B");
  EXPECT_EQ(parsed("A/AFTER:17-OCT 18:00/CORE:64K"), "|A<AFTER 17-OCT 18:00><CORE 64K>");
  EXPECT_EQ(parsed("a,b dir/CORE /tmp/x.ctl"), "|a,b|dir/CORE|/tmp/x.ctl");
  EXPECT_TRUE(testing::refuses([] { parsed("A/CO:1"); }, "could be /COPIES or /CORE"));
  EXPECT_TRUE(testing::refuses([] { parsed("A,B=C"); }, "QUESJN"));
}

}  // namespace
}  // namespace galaxy
