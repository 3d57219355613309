#include "batcon/interpreter.h"

#include <gtest/gtest.h>

#include "base/strings.h"

namespace galaxy {
namespace {

// "fail" ends with status 1, "prog" reads until end-of-file, and "spin" passes the time limit.
// "prog" and "say" first print what follows their names.
class ScriptedSession : public Session {
 public:
  explicit ScriptedSession(Transcript& log) : log_(log) {}

  void start(const Statement& command) override {
    steps.push_back(command_ = command.text);
    if (command_.starts_with("prog ") || command_.starts_with("say "))
      log_.output(command_.substr(command_.find(' ') + 1) + "\n");
  }
  void type(const Input& input) override {
    steps.push_back("<" + input.keys);
    log_.input(input.shown, "", input.hidden ? Visibility::hidden : Visibility::shown);
    if (!input.hidden) log_.output("got " + input.keys + "\n");
  }
  Halt wait_for_program(const Statement&) override { return halt(); }
  Halt wait_for_text(const Statement&) override { return reads() ? Halt{Halt::Kind::running} : halt(); }
  Halt leave_program(Leaving leaving) override {
    if (!reads()) return halt();
    steps.emplace_back(leaving == Leaving::out_of_data ? "EOF" : "^C");
    return {.forced = command_ == "prog stubborn"};
  }
  Expansion expand(const Statement& answer) override {
    return {.status = answer.text == "$(fail)" ? 3 : 0,
            .value = answer.text == "$empty" ? "" : to_upper(answer.text)};
  }
  bool extend_time() override { return !std::exchange(extended, true); }
  void checkpoint(const std::string& label) override { steps.push_back("checkpoint:" + label); }
  std::optional<Halt> tell_operator(const std::string& text, bool wait) override {
    steps.push_back((wait ? "ask:" : "tell:") + text);
    return std::nullopt;
  }

  Words steps;
  bool extended = false;

 private:
  bool reads() const { return command_.starts_with("prog"); }
  Halt halt() const {
    if (command_ == "spin") return {.kind = Halt::Kind::time_limit, .message = "TIME LIMIT EXCEEDED"};
    return {reads() ? Halt::Kind::wants_input : Halt::Kind::system_level, command_ == "fail" ? 1 : 0};
  }

  Transcript& log_;
  std::string command_;
};

struct Course {
  std::string file, steps;
  Ending ending;
  std::string message, unsaid;  // The log has the one, and lacks the other.
};

void follow(const std::vector<Course>& courses) {
  for (Course course : courses) {
    SCOPED_TRACE(course.file);
    std::replace(course.file.begin(), course.file.end(), '|', '\n');
    std::string text;
    Transcript log([&](std::string_view bytes) { text += bytes; });
    ScriptedSession session(log);
    EXPECT_EQ(interpret(parse_control_file(course.file, "job", Dialect::tops20), {}, session, log).ending,
              course.ending);
    log.flush();
    EXPECT_EQ(join(session.steps, " "), course.steps);
    EXPECT_NE(text.find(course.message), std::string::npos) << text;
    EXPECT_TRUE(course.unsaid.empty() || text.find(course.unsaid) == std::string::npos) << text;
  }
}

TEST(Interpreter, FollowsChapter4) {
  using enum Ending;
  follow({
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
      {"@COPY A (TO) B ! why|@echo (TO) ! x|@LOGOUT|@a", "COPY A  B echo (TO) ! x", succeeded},
      {"@a|@REQUEUE|@b", "a", requeued},
  });
}

TEST(Interpreter, AwaitsAndTestsTheOutput) {
  using enum Ending;
  follow({
      {"@prog Name?|@AWAIT \"Name?\"|*a|@AWAIT /got [a-z]$/|*b", "prog Name? <a <b EOF", succeeded},
      {"@prog one two|@AWAIT \"one\"|@AWAIT \"two\"|*a", "prog one two <a EOF", succeeded},
      {"@prog one two|@AWAIT \"two\"|@AWAIT \"one\" 5|@b", "prog one two ^C", failed,
       "not print \"one\" within 5 s"},
      {"@prog old|*a|@AWAIT \"old\" 1|*b|@c", "prog old <a ^C", failed},
      {"@prog|@AWAIT \"x\" 1|@IF (ERROR) *q|@b", "prog <q EOF b", succeeded},
      {"@say done|@AWAIT \"done\"|@a", "say done a", succeeded},
      {"@say other|@AWAIT \"done\"|@a", "say other", failed, "ended before it printed \"done\""},
      {"@say old|@a|@AWAIT \"old\"", "say old a", failed},
      {"@prog Overwrite?|@IF (\"Overwrite?\") *y|*z", "prog Overwrite? <y <z EOF", succeeded},
      {"@prog Name?|@IF (\"Overwrite?\") *y|*z", "prog Name? <z EOF", succeeded},
      {"@say 3 rows|@IF (NOT /\\d+ rows/) @a|@IF (/ROWS/i) @b", "say 3 rows b", succeeded},
      {"@fail|@IF (NOT \"x\") @a|@b", "fail", failed, "handles no error"},
      {"@say ?full|@IF (ERROR) @IF (\"full\") @a|@b", "say ?full a b", succeeded},
      {"@a &|@AWAIT \"up\"", "a &", failed, "background work"},
      {"@prog more|L::@IF (\"got\") @GOTO E|*a|@BACKTO L|E::@b", "prog more <a EOF b", succeeded},
      {"@await \"x\"|@ANS x|@secret x", "await \"x\" ANS x secret x", succeeded},
      {"@prog|AWAIT \"x\"|SECRET x", "prog <AWAIT \"x\" <SECRET x EOF", succeeded},
  });
}

TEST(Interpreter, ComputesAnswers) {
  using enum Ending;
  follow({
      {"@prog|@ANSWER abc|@ANSWER $empty", "prog <ABC < EOF", succeeded, "*ABC"},
      {"@prog|@ANSWER $(fail)|*a|@b", "prog ^C", failed, "could not be computed: exit status 3"},
      {"@prog|@SECRET tulip", "prog <TULIP EOF", succeeded, "", "TULIP"},
      {"@prog|@SECRET $empty|@b", "prog ^C", failed, "its secret is empty"},
  });
}

TEST(Interpreter, KeepsPasswordsOutOfLinesThatItPasses) {
  using enum Ending;
  follow({
      {"@fail|@prog|*tulip|@next", "fail", failed, "@next", "tulip"},
      {"@fail|@prog|tulip|*y", "fail", failed, "*y", "tulip"},
      {"@fail|@SILENCE|@prog -p tulip|@REVIVE", "fail", failed, "line 3 is not shown", "tulip"},
      {"@a|@SECRET tulip", "a", succeeded, "", "tulip"},
      {"@prog|@IF (\"Password:\") *tulip", "prog EOF", succeeded, "FALSE", "tulip"},
      {"@sudo a|*tulip", "sudo a", succeeded, "@SECRET or @SILENCE", "tulip"},
      {"@a|*plain", "a", succeeded, "*plain"},
  });
}

TEST(Interpreter, TellsTheOutcomeTruly) {
  using enum Ending;
  follow({
      {"@prog stubborn|@a", "prog stubborn EOF", failed, "still wanted input"},
      {"@say ?? new.txt|@a", "say ?? new.txt", failed, "--errors status"},
  });
}

TEST(Interpreter, BeginsAtALabelOrALine) {
  const std::pair<Entrance, const char*> cases[] = {{{"mid"}, "b c"}, {{"", 3}, "c"}, {{"none"}, ""}};
  const ControlFile file = parse_control_file("@a\nMID:: @b\n@c\n", "job", Dialect::tops20);
  for (const auto& [entrance, steps] : cases) {
    Transcript log([](std::string_view) {});
    ScriptedSession session(log);
    const Outcome outcome = interpret(file, entrance, session, log);
    EXPECT_EQ(join(session.steps, " "), steps);
    EXPECT_EQ(outcome.ending, entrance.label == "none" ? Ending::failed : Ending::succeeded);
  }
}

}  // namespace
}  // namespace galaxy
