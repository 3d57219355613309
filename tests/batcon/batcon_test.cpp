#include <gtest/gtest.h>

#include "base/strings.h"
#include "batcon/interpreter.h"
#include "batcon/shell_syntax.h"
#include "batcon/slurm.h"

namespace galaxy {
namespace {

// "fail" ends with status 1, "prog" reads until end-of-file, and "spin" passes the time limit.
class ScriptedSession : public Session {
 public:
  Halt run(const Statement& command) override {
    steps.push_back(command.text);
    if (command.text == "spin") return {.kind = Halt::Kind::time_limit, .message = "TIME LIMIT EXCEEDED"};
    return {command.text == "prog" ? Halt::Kind::wants_input : Halt::Kind::system_level,
            command.text == "fail" ? 1 : 0};
  }
  Halt send(std::string_view, std::string_view data) override {
    steps.push_back("<" + std::string(trim(data)));
    return {Halt::Kind::wants_input};
  }
  Halt leave_program(bool) override {
    steps.emplace_back("EOF");
    return {};
  }
  bool extend_time() override { return !std::exchange(extended, true); }
  void checkpoint(const std::string& label) override { steps.push_back("checkpoint:" + label); }
  std::optional<Halt> tell_operator(const std::string& text, bool wait) override {
    steps.push_back((wait ? "ask:" : "tell:") + text);
    return std::nullopt;
  }

  Words steps;
  bool extended = false;
};

struct Course {
  std::string file, steps;
  Ending ending;
  std::string message;
};

TEST(Interpreter, FollowsChapter4) {
  using enum Ending;
  const Course courses[] = {
      {"@a|%ERR::|@b|%FIN::|@c", "a c", succeeded},
      {"@a|%ERR::|@b", "a", succeeded, "BTNECF"},
      {"@fail|@a|%TERR::@b|%ERR::@c|%TERR::@d|%FIN::@e", "fail c e", failed},
      {"@fail|%FIN::@a|%ERR::@b", "fail a", failed, "BTNFFS"},
      {"@fail|*data|!note|L::|@IF (ERROR) @a|@b", "fail a b", succeeded},
      {"@fail|@IF (NOERROR) @a|@b", "fail b", succeeded},
      {"@fail|@NOERROR|@IF (ERROR)|@a", "fail", failed},
      {"@NOERROR|@fail|@a|@ER|@fail|@b", "fail a fail", failed},
      {"@spin|@IF (ERROR) @a|%ERR::@b|%TERR::@c|@spin|%FIN::@d", "spin c spin", failed},
      {"@GO TO X|X::@a", "", failed, "BTNCNF COULD NOT FIND LABEL TO"},
      {"@GOTO X|%FIN::@a|X::@b", "a b", succeeded, "BTNFFS"},
      {"@GOTO|@a|%FIN::@b", "b", failed, "BTNNLS"},
      {"@GOTO %FIN|%FIN::", "", failed, "BTNNLS"},
      {"@BACKTO A|A::@a", "", failed, "BTNCNF"},
      {"A::@BACKTO A", "", failed, "BTNBPL"},
      {"@NOERROR|A::@echo 'open|@BACKTO A", "", failed, "BTNBPL"},
      {"@IF ERROR @a", "", failed, "BTNIIC"},
      {"@ERROR ^A", "", failed, "BTNICS ILLEGAL CHARACTER SPECIFIED FOR ERROR"},
      {"@OPERATOR ;", "", failed, "BTNICS ILLEGAL CHARACTER SPECIFIED FOR OPERATOR"},
      {"@BACK x|@G x|@RE x|@rev f|@goto abcdefgh|ABCDEFX::@a|abcdefgh::@b", "BACK x G x RE x rev f b",
       succeeded},
      {"@GOTO ABCDEFG|@a|ABCDEF::@b", "b", succeeded},
      {"@prog|*1|@CHKPNT A|A::*2|GOTO A|@NOERROR|@a", "prog <1 checkpoint:A <2 <GOTO A EOF a", succeeded},
      {"@prog|@IF (NOERROR) @GOTO D|@a|D::*1", "prog <1 EOF", succeeded},
      {"@PLEASE one^[|@PL two\x1b|@MESSAGE three", "tell:one tell:two ask:three", succeeded},
      {"@COPY A (TO) B ! why|@echo (TO) ! x|@LOGOUT|@a", "COPY A  B  echo (TO) ! x", succeeded},
      {"@a|@REQUEUE|@b", "a", requeued},
  };
  for (Course course : courses) {
    SCOPED_TRACE(course.file);
    std::replace(course.file.begin(), course.file.end(), '|', '\n');
    std::string text;
    Transcript log([&](std::string_view bytes) { text += bytes; });
    ScriptedSession session;
    EXPECT_EQ(interpret(parse_control_file(course.file, "job", Dialect::tops20), {}, session, log).ending,
              course.ending);
    log.flush();
    EXPECT_EQ(join(session.steps, " "), course.steps);
    EXPECT_NE(text.find(course.message), std::string::npos) << text;
  }
}

TEST(ControlFile, ConvertsCircumflexesAsTheManualDoes) {
  EXPECT_EQ(convert_circumflexes("^C ^c ^^C ^^^C ^3 ^[^\\^]^_ ^* ^"),
            "\3 \3 ^C ^\3 ^3 \x1b\x1c\x1d\x1f ^* ^");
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

TEST(Transcript, IsTheSameHoweverTheOutputIsCut) {
  const std::string output = "yes\r\n\x1b[1;31m?red\x1b[0m\r\n10%\r90%\r\n\x1b]0;title\a\a\n";
  for (size_t cut = 0; cut <= output.size(); ++cut) {
    std::string text;
    Transcript log([&](std::string_view bytes) { text += bytes; }, [] { return Time(); });
    log.output("Sure? ");
    log.input("*yes", "yes\n");
    log.output(output.substr(0, cut));
    log.output(output.substr(cut));
    log.flush();
    EXPECT_EQ(text, format("{0}Sure? *yes\n{0}?red\n{0}10%\n{0}90%\n{0}\n",
                           format_time(Time(), "%H:%M:%S USER\t")));
    EXPECT_EQ(log.take_error(), "?red");
  }
}

TEST(Slurm, LimitsBecomeOptionsAndUsersTextStaysOneWord) {
  Request request{
      .account = "a b;c", .memory = (1 << 30) + 1, .cores = 4, .wall = hours(1), .resources = {{"gpu", 2}}};
  request.attempt.emplace();
  const Words words = sbatch_words(request, {"main"});
  for (const char* option : {"--no-requeue", "--cpus-per-task=4", "--mem=1025M", "--time=67", "--gres=gpu:2",
                             "--account=a b;c", "--partition=main"}) {
    EXPECT_EQ(std::count(words.begin(), words.end(), option), 1) << option;
  }
}

}  // namespace
}  // namespace galaxy
