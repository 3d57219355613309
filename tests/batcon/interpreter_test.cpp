#include "batcon/interpreter.h"

#include <gtest/gtest.h>

#include "base/strings.h"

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

TEST(Interpreter, BeginsAtALabelOrALine) {
  const std::pair<Entrance, const char*> cases[] = {{{"mid"}, "b c"}, {{"", 3}, "c"}, {{"none"}, ""}};
  const ControlFile file = parse_control_file("@a\nMID:: @b\n@c\n", "job", Dialect::tops20);
  for (const auto& [entrance, steps] : cases) {
    Transcript log([](std::string_view) {});
    ScriptedSession session;
    const Outcome outcome = interpret(file, entrance, session, log);
    EXPECT_EQ(join(session.steps, " "), steps);
    EXPECT_EQ(outcome.ending, entrance.label == "none" ? Ending::failed : Ending::succeeded);
  }
}

}  // namespace
}  // namespace galaxy
