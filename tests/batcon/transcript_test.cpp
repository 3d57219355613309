// The log of section 4.6, and the signals of section 4.5.
#include "batcon/transcript.h"

#include "base/strings.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

class Log : public ::testing::Test {
 protected:
  // With T for each time stamp.
  std::string text() {
    log.flush();
    const std::string stamp = format_time(Time(), "%H:%M:%S");
    for (size_t at = 0; (at = written_.find(stamp)) != std::string::npos;)
      written_.replace(at, stamp.size(), "T");
    return std::exchange(written_, "");
  }

  Transcript log{[this](std::string_view bytes) { written_ += bytes; }, [] { return Time(); }};

 private:
  std::string written_;
};

TEST_F(Log, IsTheSameHoweverTheOutputIsCut) {
  const std::string output = "yes\r\n\x1b[1;31m?red\x1b[0m\r\n10%\r90%\r\n\x1b]0;title\a\a\n";
  for (size_t cut = 0; cut <= output.size(); ++cut) {
    log.output("Sure? ");
    log.input("*yes", "yes\n");
    log.output(output.substr(0, cut));
    log.output(output.substr(cut));
    EXPECT_EQ(text(), "T USER\tSure? *yes\nT USER\t?red\nT USER\t90%\nT USER\t\n");
    EXPECT_EQ(log.take_error(), "?red");
  }
}

TEST_F(Log, StampsStepsAndIndentsCommentsAndMessages) {
  log.command("@ls");
  log.output("no end");
  log.comment("*unused\3");
  log.message("BTNECF");
  EXPECT_EQ(text(), "T MONTR\t@ls\nT USER\tno end\n\t\t*unused^C\n\n\t\tBTNECF\n\n");
}

TEST_F(Log, AnErrorCharacterCountsOnlyInColumnOne) {
  log.output("why?\n ?\n%warning\n");
  EXPECT_EQ(log.take_error(), std::nullopt);
  log.set_error_signal('%', true);
  log.output("%first\n?second\n");
  EXPECT_EQ(log.take_error(), "%first");
  log.set_error_signal('?', false);
  log.output("?ignored\n");
  EXPECT_EQ(log.take_error(), std::nullopt);
}

TEST_F(Log, SilenceLastsUntilAnError) {
  log.set_silence(true);
  log.command("@prog");
  log.output("hidden\n?fault\nshown\n");
  EXPECT_EQ(text(), "T USER\t?fault\nT USER\tshown\n");
}

TEST_F(Log, GathersWhatIsForTheOperator) {
  log.set_operator_signal('$');
  log.output("before\n\"mount a reel\n\"quoted\" text\n$Which?\nSay: ");
  EXPECT_EQ(log.take_remarks(), std::vector<std::string>{"mount a reel"});
  EXPECT_EQ(log.take_dialogue(), "$Which?\nSay: ");
}

TEST_F(Log, KeepsTheLastStateOfWhatIsRedrawn) {
  for (int part = 0; part <= 100; ++part) log.output(format("\r{}%\x1b[K", part));
  log.output("\n");
  EXPECT_EQ(text(), "T USER\t100%\n");
  log.output("a 0\nb 0\n");
  for (int part = 1; part <= 100; ++part) log.output(format("\x1b[2Aa {0}\nb {0}\n", part));
  log.command("@next");
  EXPECT_EQ(text(), "T USER\ta 0\nT USER\tb 0\nT USER\ta 100\nT USER\tb 100\nT MONTR\t@next\n");
}

TEST_F(Log, KeepsTheLastStateOfABarOnARowOfItsOwn) {
  log.output("start\n");
  for (int part = 0; part <= 100; ++part) log.output(format("\0337\x1b[60;0fDone: {}%\0338", part));
  log.output("\x1b[9;1Hfirst\n\x1b[9;1Hsecond\n");
  log.command("@next");
  EXPECT_EQ(text(), "T USER\tstart\nT USER\tDone: 100%\nT USER\tfirst\nT USER\tsecond\nT MONTR\t@next\n");
}

TEST_F(Log, DropsTheEchoOfHiddenInputAndAWipedPrompt) {
  log.input("*tulip", "tulip\n", Visibility::hidden);
  log.output("[tulip]\n");
  log.input("*tulip", "\n", Visibility::hidden);
  log.output("\r     \r?bad\n");
  EXPECT_EQ(text(), "T USER\t*\nT USER\t[]\nT USER\t*\nT USER\t?bad\n");
}

TEST_F(Log, AnErrorCountsAfterACarriageReturnButNotUnderTheRuleOfStatuses) {
  log.output("50%\r?broken\n");
  EXPECT_EQ(log.take_error(), "?broken");
  log.set_error_rule(ErrorRule::status);
  log.output("?? new.txt\n");
  EXPECT_EQ(log.take_error(), std::nullopt);
}

TEST_F(Log, ShowsInputInCharacterModeOnlyIfItIsEchoed) {
  for (const auto& [echo, shown] : {std::pair("tulip\r\n", "> *tulip\n"), {"\r\n", "> *\n"}}) {
    log.output("> ");
    log.input("*tulip", "tulip\n", Visibility::if_echoed);
    log.flush();
    log.output(echo);
    EXPECT_EQ(text(), std::string("T USER\t") + shown);
  }
}

TEST_F(Log, MasksASecretHoweverTheOutputIsCut) {
  log.secrets().add("tulip-4471");
  const std::string output = "?no tulip-\x1b[1m4471 here\n";
  for (size_t cut = 0; cut <= output.size(); ++cut) {
    log.output(output.substr(0, cut));
    log.show_unfinished();
    log.flush();
    log.output(output.substr(cut));
    EXPECT_EQ(text(), "T USER\t?no ******** here\n");
    EXPECT_EQ(log.take_error(), "?no ******** here");
  }
}

TEST_F(Log, MasksAPasswordThatIsPartOfASecretLine) {
  log.secrets().add_expansion("insert into users values('tulip');", "insert into users values('$WORD');");
  log.output("users: tulip\n");
  EXPECT_EQ(text(), "T USER\tusers: ********\n");
}

// The replies are those of the VT100 User Guide and of xterm's "Control Sequences".
TEST_F(Log, RepliesToQueries) {
  const std::pair<const char*, const char*> queries[] = {
      {"\nabc\x1b[6n", "\x1b[2;4R"}, {"\x1b[999;999H\x1b[6n", "\x1b[60;132R"}, {"\x1b[5n", "\x1b[0n"},
      {"\x1b[c", "\x1b[?1;2c"},      {"\x1b[18t", "\x1b[8;60;132t"},           {"\x1b[1m", ""}};
  for (const auto& [query, reply] : queries) {
    log.output(query);
    EXPECT_EQ(log.terminal().take_replies(), reply);
  }
}

TEST_F(Log, ABackspaceErasesAWholeCharacter) {
  log.output("a\xc3\xa9\bb\n");
  EXPECT_EQ(text(), "T USER\tab\n");
}

}  // namespace
}  // namespace galaxy
