#include "batcon/interpreter.h"

#include <map>

#include "base/strings.h"

namespace galaxy {
namespace {

using Type = Statement::Type;
using Halt = Session::Halt;

class Interpreter {
 public:
  Interpreter(const ControlFile& file, Session& session, Transcript& log)
      : file_(file), all_(file.statements), session_(session), log_(log) {}

  Outcome run(const Entrance& entrance) {
    enter(entrance);
    while (next_ < all_.size() || in_program_ || error_) {
      if (in_program_ && !data_may_follow(next_)) {
        note(session_.leave_program(false));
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
  };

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

  // Whether any path from here meets data before a system command. If none does, the program may as well
  // end now, so that @IF and the error labels see how it ended.
  bool data_may_follow(size_t from) {
    if (from < no_command_before_ && from >= scanned_from_) return true;
    std::set<size_t> seen;
    for (std::vector<size_t> open{from}; !open.empty();) {
      const size_t start = open.back();
      open.pop_back();
      bool straight = start == from;
      for (size_t at = start; at < all_.size(); ++at) {
        const Statement& statement = all_[at];
        if (statement.type == Type::data || statement.type == Type::interrupt || statement.bare) {
          if (straight) std::tie(scanned_from_, no_command_before_) = std::pair(from, at);
          return true;
        }
        if (statement.type == Type::system || statement.type == Type::logout || statement.is_reserved_label())
          break;
        const bool jumps = statement.is(BatchCommand::go_to) || statement.is(BatchCommand::backto);
        if (!jumps && !statement.is(BatchCommand::if_)) continue;
        straight = false;
        if (!seen.insert(at).second) break;
        if (!jumps) open.push_back(at + 1 + statement.object_size);
        if (!jumps) continue;
        if (const auto target = file_.find_label(statement.text, statement.is(BatchCommand::go_to) ? at : 0))
          open.push_back(*target);
        break;
      }
    }
    return false;
  }

  void note(const Halt& halt) {
    in_program_ = halt.kind == Halt::Kind::wants_input;
    if (const auto signal = log_.take_error(); signal && !error_)
      error_ = {format("line {}: {}", job_line_, *signal)};
    if (halt.kind == Halt::Kind::time_limit) return exceed_time(halt.message);
    if (halt.kind == Halt::Kind::aborted) {
      error_.reset();
      fail_with({halt.message});
      return seek_handler("%ERR");
    }
    if (in_program_) return;
    const bool asked_for = std::exchange(interrupted_, false) && halt.status == 130;
    if (halt.status != 0 && !asked_for) {
      const std::string what = halt.forced ? "was interrupted, as it still wanted input after end-of-file"
                                           : format("ended with exit status {}", halt.status);
      log_.entry("MONTR",
                 format("{}The command on line {} {}", heed_errors_ ? '?' : '%', command_line_, what));
      if (!heed_errors_) return;
      log_.set_silence(false);
      if (!error_) error_ = {format("line {}: the command {}", command_line_, what)};
      error_->status = halt.status;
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
      if (next_ >= logged) log_.comment(statement.source);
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
    // The program that failed has had its say.
    if (!in_program_ || data_may_follow(next_)) return;
    Halt halt = session_.leave_program(false);
    log_.take_error();
    halt.status = 0;
    note(halt);
  }

  void step_with_error() {
    if (next_ < all_.size()) {
      const Statement& statement = all_[next_];
      if (statement.type == Type::data || (statement.bare && in_program_))
        return skip_to(next_ + 1 + statement.object_size);
      const bool harmless = statement.type <= Type::label && !statement.is_reserved_label();
      if (harmless || (statement.is(BatchCommand::if_) && statement.fault.empty()) ||
          statement.is(BatchCommand::nooperator))
        return step();
    }
    fail_with(*std::exchange(error_, std::nullopt));
    seek_handler("%ERR");
  }

  void send(const Statement& statement, std::string_view data) {
    job_line_ = statement.line;
    interrupted_ = interrupted_ || data.find('\3') != std::string_view::npos;
    ++exchanges_;
    note(session_.send(statement.source, data));
  }

  void step() {
    const Statement& statement = all_[next_];
    if (statement.is_reserved_label() && !statement.is_label("%FIN")) return seek_handler("%FIN");
    if (in_program_ && !statement.bare &&
        (statement.type == Type::system || statement.type == Type::logout)) {
      return note(session_.leave_program(false));
    }
    ++next_;
    line_ = statement.line;
    if (statement.bare && in_program_) {
      next_ += statement.object_size;
      return send(statement, convert_circumflexes(statement.source) + "\n");
    }
    switch (statement.type) {
      case Type::comment:
        return log_.comment(statement.source);
      case Type::form_feed:
        return log_.form_feed();
      case Type::label:
        return log_.entry("BLABL", statement.source);
      case Type::data:
        return in_program_ ? send(statement, statement.text) : log_.comment(statement.source);
      case Type::interrupt:
        log_.command(statement.source);
        interrupted_ = in_program_;
        return in_program_ ? note(session_.leave_program(true)) : void();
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
    exchanges_ += statement.fault.empty() ? 1 : 0;
    if (statement.fault.empty()) return note(session_.run(statement));
    log_.entry("MONTR", "?Syntax error: " + statement.fault);
    if (heed_errors_) error_ = {at_line("syntax error: " + statement.fault), 2};
  }

  void reject(const std::string& message) {
    log_.message("? " + message);
    fail_with({at_line(message)});
    seek_handler("%FIN");
  }

  void test(const Statement& statement) {
    const bool holds = statement.on_error == std::exchange(error_, std::nullopt).has_value();
    log_.entry(holds ? "TRUE" : "FALSE", holds ? statement.text : statement.source);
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
    log_.entry("BATCH", statement.source);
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
        return;
    }
  }

  const ControlFile& file_;
  const std::vector<Statement>& all_;
  Session& session_;
  Transcript& log_;
  size_t next_ = 0;
  size_t line_ = 0, command_line_ = 0,
         job_line_ = 0;  // The last obeyed, given to the shell, and given to the job.
  size_t scanned_from_ = 0, no_command_before_ = 0;
  bool in_program_ = false, heed_errors_ = true, interrupted_ = false, requeued_ = false;
  std::optional<Fault> error_, failure_;
  int64_t exchanges_ = 0;
  std::map<size_t, int64_t> exchanges_at_backto_;
};

}  // namespace

Outcome interpret(const ControlFile& file, const Entrance& entrance, Session& session, Transcript& log) {
  return Interpreter(file, session, log).run(entrance);
}

}  // namespace galaxy
