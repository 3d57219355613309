// Command lines, and the words on them. The conventions are those of getopt_long(3), less abbreviations.
#include "base/arguments.h"

#include "base/path.h"
#include "base/strings.h"
#include "base/time.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::refuses;

const Usage usage{
    "tool [OPTIONS] FILE\ntool --list",
    "Does things.",
    {{"wait", "", "wait", 'w'}, {"output", "FILE", "write there", 'o'}, {"key", "K...", "a key"}},
    "tool a"};

Arguments parse(std::string_view line) {
  return {usage, split_words(line)};
}

TEST(Arguments, TakeAValueInEveryUsualForm) {
  for (const char* line : {"--output x", "--output=x", "-o x", "-ox", "a -o x b", "-o x -o x"})
    EXPECT_EQ(parse(line).value("output"), "x") << line;
  EXPECT_EQ(parse("--output --wait").value("output"), "--wait");
  EXPECT_EQ(parse("--output=a=b").value("output"), "a=b");
  EXPECT_EQ(parse("--key 1 --key=2").values("key"), (Words{"1", "2"}));
}

TEST(Arguments, EndTheirOptionsAtTwoDashes) {
  const Arguments arguments = parse("a - -w -- -o --");
  EXPECT_EQ(arguments.operands(), (Words{"a", "-", "-o", "--"}));
  EXPECT_EQ(arguments.operands_before_dashes(), 2U);
  EXPECT_TRUE(arguments.has("wait"));
  EXPECT_FALSE(arguments.has("output"));
}

TEST(Arguments, AreRefusedWithTheCause) {
  const char* cases[][2] = {{"--wiat", "did you mean --wait?"},
                            {"--out x", "unknown option --out"},
                            {"--wait=1", "--wait takes no value"},
                            {"-o", "--output needs a value"},
                            {"-o x -o y", "--output is given twice"}};
  for (const auto& each : cases) EXPECT_TRUE(refuses([&] { parse(each[0]); }, each[1]));
  EXPECT_TRUE(refuses([] { parse("-o 11").integer("output", 1, 10); }, "from 1 to 10, not '11'"));
  EXPECT_TRUE(refuses([] { parse("-o c").choice("output", {"a", "b"}); }, "one of a, b, not 'c'"));
  EXPECT_EQ(parse("-o B").choice("output", {"a", "b"}), 1U);
}

// The man pages and the completions are made from this layout.
TEST(Arguments, HelpHasItsSectionsAndTwoColumns) {
  EXPECT_EQ(help_text(usage), R"(Usage: tool [OPTIONS] FILE
       tool --list

Does things.

Examples:
  tool a

Options:
  -w, --wait         wait
  -o, --output FILE  write there
  --key K...         a key
)");
}

// The first three are the examples of the $JOB card's /TIME.
TEST(Spans, AreAlignedToTheRightOrNameTheirUnits) {
  const std::pair<const char*, int64_t> cases[] = {
      {"30", 30'000},     {"45:00", 2'700'000}, {"1:15:00", 4'500'000}, {"0.5", 500},
      {"90m", 5'400'000}, {"1h30m", 5'400'000}, {"1d", 86'400'000}};
  for (const auto& [text, span] : cases) EXPECT_EQ(parse_duration(text), milliseconds(span)) << text;
  for (const char* text : {"", "soon", "-5", "5x", "h", "1:2:3:4:5", "99999999999999999999"})
    EXPECT_EQ(parse_duration(text), std::nullopt) << text;
}

TEST(Words, AreAbbreviatedOnlyWhereNoneIsExact) {
  const Words names = {"DATA", "DATABASE", "DELETE"};
  EXPECT_EQ(expansions("data", names), Words{"DATA"});
  EXPECT_EQ(expansions("da", names), (Words{"DATA", "DATABASE"}));
  EXPECT_EQ(expansions("x", names), Words{});
  EXPECT_EQ(suggestion("DELTEE", names), "; did you mean DELETE?");
  EXPECT_EQ(suggestion("COMPILE", names), "");
}

TEST(Numbers, AreReadWholeOrNotAtAll) {
  EXPECT_EQ(parse_integer("+12"), 12);
  EXPECT_EQ(parse_integer("-9223372036854775807"), -INT64_MAX);
  EXPECT_EQ(parse_integer("17", 8), 15);
  for (const char* text : {"", "+", "1x", "1 2", "9223372036854775808"})
    EXPECT_EQ(parse_integer(text), std::nullopt) << text;
}

// As dirname(1) and basename(1) have them.
TEST(Paths, AreTakenApartWithoutTheDisk) {
  const char* cases[][3] = {{"a/b/c.d", "a/b", "c.d"}, {"c", ".", "c"}, {"/c", "/", "c"}};
  for (const auto& [path, parent, name] : cases) {
    EXPECT_EQ(parent_path(path), parent);
    EXPECT_EQ(file_name(path), name);
  }
  EXPECT_EQ(file_stem("a.b/job.1.CTL"), "job.1");
  EXPECT_EQ(file_extension("a.b/job.1.CTL"), ".ctl");
  EXPECT_EQ(file_extension("a.b/job"), "");
  EXPECT_EQ(join_path("a", "/b"), "/b");
}

}  // namespace
}  // namespace galaxy
