// Patterns, the commands that use them, and the judgement of whether a program wants input.
#include <regex.h>

#include <random>

#include "base/strings.h"
#include "batcon/dialogue_syntax.h"
#include "batcon/readiness.h"
#include "batcon/recent_output.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::contains;

ControlFile parsed(const std::string& text) {
  return parse_control_file(text, "job", Dialect::tops20);
}

bool matches(const std::string& regex, std::string_view text) {
  return Search({regex, true}).find_end(text).has_value();
}

std::string random_regex(std::mt19937& random, int depth) {
  const char* const atoms[] = {"a", "b", "c", ".", "[ab]", "[^a\n]", "[[:alpha:]]"};
  const char* const counts[] = {"", "", "", "*", "+", "?", "{2}", "{1,2}", "{2,}"};
  std::string regex;
  for (size_t left = 1 + random() % 3; left > 0; --left) {
    const bool group = depth > 0 && random() % 3 == 0;
    regex += group ? format("({}|{})", random_regex(random, depth - 1), random_regex(random, depth - 1))
                   : atoms[random() % std::size(atoms)];
    regex += counts[random() % std::size(counts)];
  }
  return regex;
}

TEST(Pattern, AgreesWithTheCLibraryHoweverTheTextIsCut) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    const std::string body = random_regex(random, 1),
                      regex = (round % 2 == 0 ? "^" : "") + body + (round % 3 == 0 ? "$" : "");
    regex_t theirs;
    ASSERT_EQ(regcomp(&theirs, regex.c_str(), REG_EXTENDED | REG_NEWLINE | REG_NOSUB), 0) << regex;
    for (int sample = 0; sample < 10; ++sample) {
      std::string text;
      for (size_t left = random() % 9; left > 0; --left) text += "aabc \n"[random() % 6];
      const size_t cut = regex.ends_with('$') ? text.size() : random() % (text.size() + 1);
      Search search({regex, true});
      EXPECT_EQ(search.find_end(text.substr(0, cut)) || search.find_end(text.substr(cut)),
                regexec(&theirs, text.c_str(), 0, nullptr, 0) == 0)
          << regex << " in " << printable(text);
    }
    regfree(&theirs);
  }
}

TEST(Pattern, KnowsPerlsClassesAndWholeCharacters) {
  EXPECT_TRUE(matches(R"(\b\d+\s\w+\b)", "got 12 rows."));
  EXPECT_FALSE(matches(R"(\brow\b)", "12 rows."));
  EXPECT_TRUE(matches("(?i)^(?:yes|no)$", "Sure?\nNO\n"));
  EXPECT_TRUE(matches("^caf.$", "caf\xc3\xa9"));
  EXPECT_TRUE(matches("a.b",
                      "a\xff"
                      "b"));
  Search search({"\xc3\xa9!"});
  EXPECT_EQ(search.find_end("caf\xc3"), std::nullopt);
  EXPECT_EQ(search.find_end("\xa9! more"), 2U);
}

// A matcher that backtracks would never end.
TEST(Pattern, NeverGoesBack) {
  EXPECT_FALSE(matches("(a*)*(a|aa)+b", std::string(20'000, 'a')));
}

TEST(RecentOutput, FindsAMatchThatIsLongerThanWhatItKeeps) {
  const ControlFile file = parsed("@IF (/^first\\n[x\\n]*last/) *y");
  RecentOutput recent;
  recent.set_foresight([&] { return std::vector{file.statements.data()}; });
  recent.add("first\n");
  for (int piece = 0; piece < 18; ++piece) recent.add(std::string(65'536, 'x'));
  EXPECT_FALSE(recent.holds(file.statements[0]));
  recent.add("last");
  EXPECT_TRUE(recent.holds(file.statements[0]));
}

TEST(DialogueSyntax, ReadsTextsPatternsAndSpans) {
  const ControlFile file = parsed(R"x(@AWAIT "say \"hi\" \\ \d" 90s ! why
@AWAIT /a\/b/i
@IF (NOT ")") *y)x");
  ASSERT_EQ(file.statements.size(), 4U);
  EXPECT_EQ(file.statements[0].pattern->text, R"(say "hi" \ \d)");
  EXPECT_EQ(file.statements[0].span, seconds(90));
  EXPECT_TRUE(Search(*file.statements[1].pattern).find_end("A/B"));
  EXPECT_TRUE(file.statements[2].negated);
  EXPECT_EQ(file.statements[3].source, "*y");
}

TEST(DialogueSyntax, AFaultIsGraveAndNamesItsLine) {
  const std::pair<const char*, const char*> faults[] = {{"@AWAIT", "needs \"text\""},
                                                        {"@AWAIT \"open", "no closing \""},
                                                        {"@AWAIT \"x\" soon", "not 'soon'"},
                                                        {"@AWAIT /(a/", "never closed"},
                                                        {"@AWAIT /(a)\\1/", "linear time"},
                                                        {"@AWAIT /(?=a)/", "only (?:"},
                                                        {"@AWAIT /[z-a]/", "must rise"},
                                                        {"@AWAIT /(a{999}){999}/", "repeats too much"},
                                                        {"@IF (/*/) *y", "nothing to repeat"},
                                                        {"@IF (\"x\" *y", "needs a )"},
                                                        {"@ANSWER $(date", "closing ) is missing"}};
  for (const auto& [line, message] : faults) {
    const auto problems = find_grave_problems(parsed(format("@prog\n{}", line)));
    ASSERT_EQ(problems.size(), 1U) << line;
    EXPECT_EQ(problems[0].line, 2U);
    EXPECT_TRUE(contains(problems[0].message, message));
  }
}

TEST(DialogueSyntax, ALoopOfBashCannotHoldAnAnswerButAQuotationHoldsAnyText) {
  EXPECT_TRUE(contains(parsed("@for x in a; do\n@ANSWER $x\n@done").statements[0].fault, "never closed"));
  EXPECT_EQ(parsed("@echo 'TOP\n@SECRET FILE'").statements[0].text, "echo 'TOP\nSECRET FILE'");
}

TEST(DialogueSyntax, AnAnswerIsOneWordOfBash) {
  EXPECT_EQ(as_one_shell_word("a > b; c"), R"(a\ \>\ b\;\ c)");
  EXPECT_EQ(as_one_shell_word(R"x($(cut -d' ' -f1 | tr ")" x) "a b")x"),
            R"x($(cut -d' ' -f1 | tr ")" x)\ "a b")x");
}

TEST(Readiness, TellsAPromptFromProgress) {
  for (const char* output :
       {"Name? ", "work\nlogin: ", "(gdb) ", "String: ", "Go on [y/N] ", ".", "Which one?\n"})
    EXPECT_EQ(prompt_in(output, ""), Prompt::likely) << output;
  for (const char* output : {"", "done.\n", "Copying...", "got 10% [", "frame 12",
                             "Downloading: ", "step (3/10) ", "####", "[==>"})
    EXPECT_EQ(prompt_in(output, "# "), Prompt::none) << output;
  EXPECT_EQ(prompt_in("In [12]: ", "In [9]: "), Prompt::familiar);
  EXPECT_EQ(prompt_in("me:/tmp$ ", "me:~$ "), Prompt::familiar);
  EXPECT_EQ(prompt_in("<html>", "sql> "), Prompt::likely);
}

Evidence after_an_hour(Doubt doubt, Prompt prompt, bool line_mode = false) {
  return {.sighting = {.doubt = doubt, .line_mode = line_mode},
          .prompt = prompt,
          .quiet = hours(1),
          .steady = hours(1)};
}

TEST(Readiness, WatchingIsNotWaiting) {
  using enum Doubt;
  for (const Doubt doubt :
       {other_process, timer, other_thread, far_end, hidden, busy, polling, stopped, nobody_listens}) {
    SCOPED_TRACE(static_cast<int>(doubt));
    EXPECT_EQ(judge(Need::data, after_an_hour(doubt, Prompt::none)), Readiness::none);
    for (const bool line_mode : {false, true}) {
      EXPECT_EQ(judge(Need::end_of_file, after_an_hour(doubt, Prompt::likely, line_mode)), Readiness::none);
      EXPECT_NE(judge(Need::end_of_file, after_an_hour(doubt, Prompt::familiar, line_mode)),
                Readiness::proven);
    }
  }
  EXPECT_EQ(judge(Need::end_of_file, after_an_hour(none, Prompt::none)), Readiness::proven);
}

TEST(Readiness, APromptAndSilenceEarnDataInSpiteOfDoubt) {
  for (const Doubt doubt : {Doubt::timer, Doubt::far_end, Doubt::hidden, Doubt::polling}) {
    Evidence evidence = after_an_hour(doubt, Prompt::likely);
    EXPECT_EQ(judge(Need::data, evidence), Readiness::likely);
    evidence.quiet = milliseconds(100);
    EXPECT_EQ(judge(Need::data, evidence), Readiness::none);
  }
}

TEST(Readiness, OnlyAProgramThatNeverPromptsIsTakenForAFilter) {
  Evidence evidence = after_an_hour(Doubt::far_end, Prompt::none, true);
  EXPECT_EQ(judge(Need::data, evidence), Readiness::likely);
  for (bool Evidence::*const sign : {&Evidence::has_prompted, &Evidence::has_printed}) {
    evidence.*sign = true;
    EXPECT_EQ(judge(Need::data, evidence), Readiness::none);
    evidence.*sign = false;
  }
  EXPECT_EQ(judge(Need::data, after_an_hour(Doubt::other_thread, Prompt::none, true)), Readiness::none);
}

TEST(Readiness, ALongWaitIsExplainedWithTheLineThatWouldHelp) {
  const ControlFile file = parsed("@prog\n*data");
  const Statement* const data = &file.statements[1];
  for (const Doubt doubt : {Doubt::polling, Doubt::far_end, Doubt::nobody_listens}) {
    for (const bool line_mode : {false, true}) {
      Evidence evidence = after_an_hour(doubt, Prompt::none, line_mode);
      evidence.quiet = seconds(9);
      const Explanation said = explain_wait(evidence, data, 1, seconds(9));
      EXPECT_TRUE(contains(said.reason, "line 2 waits"));
      EXPECT_TRUE(contains(said.advice, "@AWAIT \"its prompt\" before line 2"));
    }
  }
  EXPECT_EQ(
      explain_wait(after_an_hour(Doubt::nobody_listens, Prompt::none, true), nullptr, 1, hours(1)).advice,
      "");
  EXPECT_TRUE(contains(explain_wait(after_an_hour(Doubt::stopped, Prompt::none), data, 1, seconds(1)).advice,
                       "--foreground"));
}

}  // namespace
}  // namespace galaxy
