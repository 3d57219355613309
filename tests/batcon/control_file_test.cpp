#include "batcon/control_file.h"

#include "base/strings.h"
#include "batcon/shell_syntax.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using namespace std::string_literals;

// Each statement as TYPE:TEXT.
std::string outline(std::string_view text, Dialect dialect = Dialect::tops20) {
  const char* types[] = {"comment", "feed", "label", "data", "system", "interrupt", "logout", "batch"};
  Words parts;
  for (const Statement& each : parse_control_file(text, "job", dialect).statements)
    parts.push_back(format("{}:{}", types[static_cast<size_t>(each.type)], printable(each.text)));
  return join(parts, " ");
}

std::string problems(std::string_view text) {
  std::string all;
  for (const Problem& problem : find_problems(parse_control_file(text, "job", Dialect::tops20)))
    all += format("{}: {}\n", problem.line, problem.message);
  return all;
}

TEST(ControlFile, TheFirstCharacterGivesALinesMeaning) {
  const char* cases[][2] = {{"@ls -l", "system:ls -l"},
                            {"*yes", "data:yes^J"},
                            {"=y", "data:y"},
                            {"! why", "comment:"},
                            {"12", "data:12^J"},
                            {"@7", "data:@7^J"},
                            {"@^C", "interrupt:"},
                            {"@LOGOUT", "logout:"},
                            {"\f@a", "feed: system:a"},
                            {"top:: *a", "label:TOP data:a^J"},
                            {"@IF (ERROR) @GOTO x", "batch:@IF (ERROR) batch:X"}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(outline(text), expected);
}

TEST(ControlFile, ConvertsCircumflexesAsTheManualDoes) {
  EXPECT_EQ(convert_circumflexes("^C ^c ^^C ^^^C ^3 ^[^\\^]^_ ^* ^"),
            "\3 \3 ^C ^\3 ^3 \x1b\x1c\x1d\x1f ^* ^");
  EXPECT_EQ(outline("@grep ^a"), "system:grep ^a");
}

TEST(ControlFile, ShellWordsAreNoBatchCommands) {
  EXPECT_EQ(outline("@go build"), "system:go build");
  EXPECT_EQ(outline("@if true; then a; fi"), "system:if true; then a; fi");
  EXPECT_EQ(outline("@error_count"), "system:error_count");
}

TEST(ControlFile, ACommandGoesOnUntilItCloses) {
  EXPECT_EQ(outline("@for a in 1; do\n@ b\n@done\n*c"), "system:for a in 1; do^J b^Jdone data:c^J");
  EXPECT_EQ(outline("@cat <<E\n*a\n@GOTO X\nE"), "system:cat <<E^J*a^JGOTO X^JE");
  EXPECT_EQ(problems("@a\n@echo 'open\n*b"), "2: this command is never closed\n");
}

TEST(ControlFile, TakesTheLooserSyntaxOfRealFiles) {
  EXPECT_EQ(outline("00100\t@false\r\n00200\t@IF(ERROR)GOTO end::\r\n00300\t\fEND: @a\0\r\n00400\t%FIN: @b"s),
            "system:false batch:@IF(ERROR) batch:END feed: label:END system:a label:%FIN system:b");
  EXPECT_EQ(outline("NOTE: data"), "system:NOTE: data");
  EXPECT_EQ(outline(";note\n.cat\n@b\n.5", Dialect::tops10), "comment: system:cat data:@b^J data:.5^J");
}

TEST(ControlFile, CheckNamesEachProblemWithItsLine) {
  const char* cases[][2] = {{"@GOTO B", "1: BTNCNF there is no label B"},
                            {"A::\n@GOTO A", "2: BTNCNF the label A is further back"},
                            {"@BACKTO A\nA::", "1: BTNCNF the label A is further on"},
                            {"@GOTO A\n%FIN::\nA::", "1: BTNFFS"},
                            {"@a\n@CHKPNT", "2: BTNNLS"},
                            {"@IF (MAYBE)", "1: BTNIIC"},
                            {"%ERROR::", "did you mean %ERR?"},
                            {"@bc\n*x = y^n + 1", "2: the circumflex in ^n"},
                            {".R FOO", "--dialect tops10"}};
  for (const auto& [text, expected] : cases) EXPECT_TRUE(testing::contains(problems(text), expected));
  EXPECT_EQ(problems("A:: @prog\n*^C\n*2^^n\n@IF (ERROR) @BACKTO A\n%ERR::\n%FIN::"), "");
}

// The verdicts are those of bash -n.
TEST(ShellSyntax, KnowsWhenACommandGoesOn) {
  const auto complete = [](const char* text) {
    ShellSyntax syntax;
    for (const std::string& line : split(text, '\n')) syntax.add_line(line);
    return syntax.is_complete();
  };
  for (const char* text :
       {"echo if for {", "echo \"it's\" # don't", "echo $((1 << 2)) ${x#'}'} $#", "a 2>&1 &", "cat <<<x",
        "case a in\n a) if b; then c; fi ;;\nesac", "case a in esac", "f() {\n :\n}", "function f {\n:\n}",
        "echo \"$(echo \")\")\"", "for ((i = 0; i < 2; i++)); do :; done", "cat <<-'E F'\n'\n\tE F",
        "echo \\' $'\\''", "x=(a\nb)", "echo $(cat <<E\n)\nE\n)", "find . -exec a {} \\;", "echo \"$x\"done",
        "echo $(a) if"}) {
    EXPECT_TRUE(complete(text)) << text;
  }
  for (const char* text : {"a |", "a && # note", "a \\", "while a; do echo done", "a; if b", "echo \"a",
                           "echo `a", "(a", "{ a }", "cat <<E\n E", "x=$(a", "case a in a) b;;"}) {
    EXPECT_FALSE(complete(text)) << text;
  }
}

}  // namespace
}  // namespace galaxy
