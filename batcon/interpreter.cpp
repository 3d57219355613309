#include "batcon/interpreter.h"

#include <map>

#include "base/strings.h"
#include "batcon/lookahead.h"
#include "batcon/passed_lines.h"

namespace galaxy {
namespace {

using Type = Statement::Type;
using Halt = Session::Halt;
using Leaving = Session::Leaving;

class Interpreter {
 public:
  Interpreter(const ControlFile& file, Session& session, Transcript& log)
      : file_(file), all_(file.statements), session_(session), log_(log), ahead_(file) {
    log_.recent().set_foresight([this] { return ahead_.tests_of_output(present_test_.value_or(next_)); });
  }
  Interpreter(const Interpreter&) = delete;
  ~Interpreter() { log_.recent().set_foresight({}); }

  Outcome run(const Entrance& entrance) {
    enter(entrance);
    while (next_ < all_.size() || in_program() || error_) {
      if (in_program() && !ahead_.needs_program(next_)) {
        note(leave_program());
      } else if (program_ == Program::running && !ahead_.awaits_next(next_)) {
        note(session_.wait_for_program(all_[ahead_.next_of_note(next_)]));
      } else if (error_) {
        step_with_error();
      } else {
        step();
      }
    }
    if (requeued_) return {Ending::requeued, "requeued by its control file"};
    if (failure_) return {Ending::failed, failure_->cause, failure_->status};
    return {Ending::succeeded, "", 0};
  }

 private:
  struct Fault {
    std::string cause;
    int status = 1;
    std::string advice;
  };

  enum class Program {
    none,
    running,
    waiting,   // For input.
    prompted,  // It has printed what an @AWAIT wanted, and takes data at once.
    given_up   // An @AWAIT or an answer has failed. Unless another line is for it, it is interrupted.
  };
  bool in_program() const { return program_ != Program::none; }

  void enter(const Entrance& entrance) {
    if (!entrance.label.empty()) {
      const std::string label = to_upper(entrance.label);
      const auto place = file_.find_label(label);
      if (!place) return terminate("BTNCNF COULD NOT FIND LABEL " + label);
      log_.message("BTNBLA BEGINNING PROCESSING AT LABEL " + label);
      arrive(*place);
    } else if (entrance.line > 0) {
      while (next_ < all_.size() && all_[next_].line < static_cast<size_t>(entrance.line)) ++next_;
      if (next_ == all_.size()) return terminate(format("THE CONTROL FILE HAS NO LINE {}", entrance.line));
      log_.message(format("BTNBLI BEGINNING PROCESSING ON LINE {}", entrance.line));
    }
  }

  std::string at_line(std::string_view text) const {
    return line_ == 0 ? std::string(text) : format("line {}: {}", line_, text);
  }

  void fail_with(Fault fault) {
    if (!failure_) failure_ = std::move(fault);
  }

  void terminate(const std::string& message) {
    log_.message("? " + message);
    fail_with({at_line(message)});
    next_ = all_.size();
  }

  Halt leave_program() {
    if (program_ != Program::given_up) return session_.leave_program(Leaving::out_of_data);
    return as_no_error(session_.leave_program(Leaving::overdue));
  }

  // For a program that has had its say.
  Halt as_no_error(Halt halt) {
    log_.take_error();
    return {.kind = halt.kind, .message = std::move(halt.message)};
  }

  void note(const Halt& halt) {
    program_ = halt.kind == Halt::Kind::wants_input ? Program::waiting
               : halt.kind == Halt::Kind::running   ? Program::prompted
                                                    : Program::none;
    if (const auto signal = log_.take_error(); signal && !error_) {
      error_ = {format("line {}: {}", job_line_, *signal), 1,
                signal->starts_with('?')
                    ? "A line of output that starts with ? is an error. If this one is none, "
                      "use --errors status, or put @NOERROR before the command"
                    : ""};
    }
    if (halt.kind == Halt::Kind::time_limit) return exceed_time(halt.message);
    if (halt.kind == Halt::Kind::aborted) {
      error_.reset();
      fail_with({halt.message});
      return seek_handler("%ERR");
    }
    if (in_program()) return;
    const bool asked_for = std::exchange(interrupted_, false) && halt.status == 130;
    if (halt.forced || (halt.status != 0 && !asked_for)) {
      const std::string what = halt.forced ? "was interrupted, as it still wanted input after end-of-file"
                                           : format("ended with exit status {}", halt.status);
      log_.entry("MONTR",
                 format("{}The command on line {} {}", heed_errors_ ? '?' : '%', command_line_, what));
      if (!heed_errors_) return;
      log_.set_silence(false);
      if (!error_) error_ = {format("line {}: the command {}", command_line_, what)};
      error_->status = std::max(halt.status, 1);
      error_->advice.clear();
    } else if (halt.exited && !error_) {
      log_.entry("MONTR", "[The shell has exited, so the job goes to its end]");
      skip_to(file_.find_label("%FIN", next_).value_or(all_.size()));
    }
  }

  void exceed_time(const std::string& message) {
    log_.set_silence(false);
    log_.entry("MONTR", "?" + message);
    error_.reset();
    fail_with({format("line {}: ?{}", job_line_, message)});
    if (session_.extend_time()) return seek_handler("%TERR");
    log_.message("? THE EXTRA TIME IS USED UP, AND THE JOB IS ENDED");
    next_ = all_.size();
  }

  void skip_to(size_t place) {
    for (size_t logged = 0; next_ < place; ++next_) {
      const Statement& statement = all_[next_];
      if (next_ >= logged) log_.comment(shown_if_passed(file_, next_, Passing::skipped, log_));
      logged = std::max(logged, next_ + 1 + statement.object_size);
    }
  }

  // Labels that stand together share one error packet.
  void arrive(size_t place) {
    next_ = place;
    do {
      log_.entry("BLABL", all_[next_++].source);
    } while (next_ < all_.size() && all_[place].is_reserved_label() && all_[next_].is_reserved_label());
  }

  void seek_handler(const std::string& label) {
    const auto finish = file_.find_label("%FIN", next_);
    auto place = file_.find_label(label, next_, finish.value_or(SIZE_MAX));
    if (!place && label == "%ERR" && file_.dialect == Dialect::tops10)
      place = file_.find_label("%CERR", next_, finish.value_or(SIZE_MAX));
    skip_to(place.value_or(finish.value_or(all_.size())));
    if (!place && !finish) return log_.message("BTNECF END OF THE CONTROL FILE WHILE SEARCHING FOR " + label);
    if (!place && label != "%FIN")
      log_.message(format("BTNFFS FOUND %FIN WHILE SEARCHING FOR {}, PROCEEDING FROM %FIN", label));
    arrive(next_);
    if (in_program() && !ahead_.needs_program(next_)) note(as_no_error(leave_program()));
  }

  // Only a test for errors handles one. A test of the output is passed over, like data.
  void step_with_error() {
    if (next_ < all_.size()) {
      const Statement& statement = all_[next_];
      if (error_ && statement.is(BatchCommand::if_) && statement.pattern && error_->advice.empty())
        error_->advice = "A test of the output handles no error. Write @IF (ERROR) @IF (\"text\") for that";
      if (statement.is_data() || statement.pattern || (statement.bare && in_program()))
        return skip_to(next_ + 1 + statement.object_size);
      const bool harmless = statement.type <= Type::label && !statement.is_reserved_label();
      if (harmless || (statement.is(BatchCommand::if_) && statement.fault.empty()) ||
          statement.is(BatchCommand::nooperator))
        return step();
    }
    if (error_ && !error_->advice.empty()) log_.message("% " + error_->advice);
    fail_with(*std::exchange(error_, std::nullopt));
    seek_handler("%ERR");
  }

  // An error of the present line, for which its program is given up.
  void give_up(const std::string& cause, int status = 1) {
    log_.entry("BATCH", format("{}Line {}: {}", heed_errors_ ? '?' : '%', line_, cause));
    if (in_program()) program_ = Program::given_up;
    if (!heed_errors_) return;
    log_.set_silence(false);
    error_ = {at_line(cause), error_ ? error_->status : status};
  }

  void send(const Statement& statement, Session::Input input) {
    job_line_ = statement.line;
    interrupted_ = interrupted_ || input.keys.find('\3') != std::string::npos;
    ++exchanges_;
    sent_key_and_enter_ = sent_key_and_enter_ || (input.enter && input.keys.size() == 1);
    input.hidden = input.hidden || repeats_password(statement, log_);
    session_.type(input);
    program_ = Program::running;
  }

  void send_line(const Statement& statement) {
    if (statement.bare) return send(statement, {statement.source, convert_circumflexes(statement.source)});
    const bool enter = !statement.source.starts_with('=');
    send(statement,
         {statement.source, statement.text.substr(0, statement.text.size() - (enter ? 1 : 0)), enter});
  }

  void send_answer(const Statement& statement) {
    const bool secret = statement.is(BatchCommand::secret);
    const auto [halt, status, value] = session_.expand(statement);
    if (halt) {
      job_line_ = line_;
      return note(*halt);
    }
    if (status != 0)
      return give_up(
          format("its {} could not be computed: exit status {}", secret ? "secret" : "answer", status),
          status);
    if (secret && value.empty()) return give_up("its secret is empty");
    send(statement, {"*" + value, value, true, secret});
  }

  void pass_unused() {
    log_.comment(shown_if_passed(file_, next_ - 1, Passing::unwanted, log_));
    if (command_line_ == 0 || std::exchange(unused_noted_, true)) return;
    log_.comment(format(
        "[No program wanted line {}. {}To keep such a line out of the log, use @SECRET or @SILENCE]", line_,
        sent_key_and_enter_ ? "If a question took a single key, send that with = and not *. " : ""));
  }

  void await(const Statement& statement) {
    log_.entry("BATCH", statement.source);
    const bool had_program = in_program();
    present_test_ = next_ - 1;
    const Halt halt = had_program ? session_.wait_for_text(statement) : Halt();
    present_test_.reset();
    const bool found = log_.recent().holds(statement);
    if (found) log_.recent().pass_match(statement);
    // An @AWAIT that waits is no idle turn of a loop.
    exchanges_ += had_program || found ? 1 : 0;
    const bool signalled = log_.has_error();
    if (halt.kind == Halt::Kind::time_limit) job_line_ = line_;
    if (had_program) note(halt);
    if (found || (halt.kind == Halt::Kind::system_level && signalled)) return;
    if (halt.kind == Halt::Kind::running) {
      give_up(format("the program did not print {} within {:g} s", statement.text,
                     statement.span.value_or(Duration()).in_seconds()));
    } else if (halt.kind == Halt::Kind::system_level) {
      give_up(format("the command ended before it printed {}{}", statement.text,
                     in_background_ ? ", and @AWAIT does not wait for background work" : ""));
    }
  }

  // After an @AWAIT, some statements still wait for the program to ask.
  bool must_wait(const Statement& statement) const {
    if (statement.is(BatchCommand::if_) && statement.pattern) return program_ >= Program::prompted;
    return program_ == Program::given_up && (statement.is_data() || statement.bare);
  }

  void step() {
    const Statement& statement = all_[next_];
    if (statement.is_reserved_label() && !statement.is_label("%FIN")) return seek_handler("%FIN");
    if (in_program() && !statement.bare &&
        (statement.type == Type::system || statement.type == Type::logout)) {
      return note(leave_program());
    }
    if (must_wait(statement)) return note(session_.wait_for_program(statement));
    ++next_;
    line_ = statement.line;
    if (statement.bare && in_program()) {
      next_ += statement.object_size;
      return send_line(statement);
    }
    if (!in_program() && !statement.grave &&
        (statement.is_data() || (statement.bare && repeats_password(statement, log_))))
      return pass_unused();
    switch (statement.type) {
      case Type::comment:
        return log_.comment(statement.source);
      case Type::form_feed:
        return log_.form_feed();
      case Type::label:
        return log_.entry("BLABL", statement.source);
      case Type::data:
        return send_line(statement);
      case Type::interrupt:
        log_.command(statement.source);
        interrupted_ = in_program();
        return in_program() ? note(session_.leave_program(Leaving::interrupt)) : void();
      case Type::logout:
        log_.command(statement.source);
        next_ = all_.size();
        return;
      case Type::system:
        return run_command(statement);
      case Type::batch:
        return obey(statement);
    }
  }

  void run_command(const Statement& statement) {
    log_.command(statement.source);
    if (statement.text.empty()) return;
    command_line_ = job_line_ = statement.line;
    in_background_ = statement.text.ends_with('&');
    sent_key_and_enter_ = false;
    exchanges_ += statement.fault.empty() ? 1 : 0;
    if (statement.fault.empty()) {
      program_ = Program::running;
      return session_.start(statement);
    }
    log_.entry("MONTR", "?Syntax error: " + statement.fault);
    if (heed_errors_) error_ = {at_line("syntax error: " + statement.fault), 2};
  }

  void reject(const std::string& message) {
    log_.message("? " + message);
    fail_with({at_line(message)});
    seek_handler("%FIN");
  }

  void test(const Statement& statement) {
    const bool holds = statement.pattern
                           ? log_.recent().holds(statement) != statement.negated
                           : statement.on_error == std::exchange(error_, std::nullopt).has_value();
    log_.entry(holds ? "TRUE" : "FALSE",
               holds ? statement.text : shown_if_passed(file_, next_ - 1, Passing::unwanted, log_));
    if (!holds) next_ += statement.object_size;
  }

  void go_to(const std::string& label) {
    const auto target = file_.find_label(label, next_);
    const auto finish = file_.find_label("%FIN", next_, target.value_or(SIZE_MAX));
    if (!target && !finish) return terminate("BTNCNF COULD NOT FIND LABEL " + label);
    if (!target) fail_with({at_line("BTNCNF COULD NOT FIND LABEL " + label)});
    if (finish) log_.message(format("BTNFFS FOUND %FIN WHILE SEARCHING FOR {}, PROCEEDING FROM %FIN", label));
    arrive(finish ? *finish : *target);
  }

  void back_to(const std::string& label) {
    const auto target = file_.find_label(label, 0, next_);
    if (!target) return terminate("BTNCNF COULD NOT FIND LABEL " + label);
    const auto [last, first_time] = exchanges_at_backto_.try_emplace(next_, exchanges_);
    if (!first_time && std::exchange(last->second, exchanges_) == exchanges_) {
      return reject("BTNBPL YOUR USE OF BACKTO HAS CAUSED A POSSIBLE LOOP");
    }
    arrive(*target);
  }

  void checkpoint(const Statement& statement) {
    if (!statement.text.empty()) {
      if (!file_.find_label(statement.text) && statement.is(BatchCommand::requeue))
        return reject("BTNCNF COULD NOT FIND LABEL " + statement.text);
      session_.checkpoint(statement.text);
    }
    if (statement.is(BatchCommand::chkpnt)) return;
    requeued_ = true;
    next_ = all_.size();
  }

  void obey(const Statement& statement) {
    using enum BatchCommand;
    if (statement.is(if_) && statement.fault.empty()) return test(statement);
    if (statement.is(BatchCommand::await) && statement.fault.empty()) return this->await(statement);
    if (statement.is_data() && statement.fault.empty()) return send_answer(statement);
    log_.entry("BATCH", statement.is(secret) ? "@SECRET" : statement.source);
    if (!statement.fault.empty()) return reject(statement.fault);
    switch (statement.command) {
      case BatchCommand::go_to:
        return this->go_to(statement.text);
      case backto:
        return back_to(statement.text);
      case chkpnt:
      case requeue:
        return checkpoint(statement);
      case error:
      case noerror:
        heed_errors_ = statement.is(error);
        return log_.set_error_signal(statement.text.empty() ? '?' : statement.text[0], heed_errors_);
      case operator_:
      case nooperator:
        return log_.set_operator_signal(statement.text.empty() ? '\0' : statement.text[0]);
      case silence:
      case revive:
        return log_.set_silence(statement.is(silence));
      case please:
      case message:
        exchanges_ += statement.waits ? 1 : 0;
        if (const auto halt = session_.tell_operator(statement.text, statement.waits)) note(*halt);
        return;
      case if_:
      case answer:
      case BatchCommand::await:
      case secret:
        return;
    }
  }

  const ControlFile& file_;
  const std::vector<Statement>& all_;
  Session& session_;
  Transcript& log_;
  Lookahead ahead_;
  size_t next_ = 0;
  std::optional<size_t> present_test_;  // The position of the @AWAIT that is waiting.
  size_t line_ = 0, command_line_ = 0,
         job_line_ = 0;  // The last obeyed, given to the shell, and given to the job.
  Program program_ = Program::none;
  bool heed_errors_ = true, unused_noted_ = false, interrupted_ = false, requeued_ = false;
  bool in_background_ = false, sent_key_and_enter_ = false;  // Of the last command.
  std::optional<Fault> error_, failure_;
  int64_t exchanges_ = 0;
  std::map<size_t, int64_t> exchanges_at_backto_;
};

}  // namespace

Outcome interpret(const ControlFile& file, const Entrance& entrance, Session& session, Transcript& log) {
  return Interpreter(file, session, log).run(entrance);
}

}  // namespace galaxy
