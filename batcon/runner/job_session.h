// A control file's job on its terminal.
#pragma once

#include "batcon/interpreter.h"
#include "batcon/runner/keyboard.h"
#include "batcon/runner/shell.h"
#include "batcon/runner/watch.h"

namespace galaxy {

class JobSession : public Session {
 public:
  JobSession(Supervisor& supervisor, Terminal& terminal, Transcript& log);

  void start(const Statement& command) override;
  void type(const Input& input) override;
  Halt wait_for_program(const Statement& next) override;
  Halt wait_for_text(const Statement& await) override;
  Halt leave_program(Leaving leaving) override;
  Expansion expand(const Statement& answer) override;
  bool extend_time() override { return supervisor_.extend_time(); }
  void checkpoint(const std::string& label) override;
  std::optional<Halt> tell_operator(const std::string& text, bool wait) override;

  void log_out();
  // Moves the terminal's output to the log.
  void drain();

 private:
  // What a wait is for.
  struct Purpose {
    Need need = Need::end_of_file;
    const Statement* statement = nullptr;
    std::optional<Duration> span;
    Duration began;          // In the elapsed time of the job, which a pause stops.
    bool explained = false;  // The log has said why it lasts.

    bool is_await() const { return statement != nullptr && statement->is(BatchCommand::await); }
  };

  Halt attend(Purpose purpose);
  std::optional<Halt> take_turn(const Purpose& purpose);
  void explain(Purpose& purpose);
  void doze(const Purpose& purpose);
  Halt give_ends_of_file();
  Halt complete(const Shell::Completion& completion);
  std::optional<Halt> interruption();
  std::optional<Halt> ask(const std::string& question, std::string& answer);
  void remark(const std::string& text);
  void type_sent_lines();
  void log_messages();

  Supervisor& supervisor_;
  Terminal& terminal_;
  Transcript& log_;
  Shell shell_;
  Keyboard keyboard_;
  Watch watch_;
  Readiness readiness_ = Readiness::none;  // When a wait last ended with a wish for input.
  size_t command_line_ = 0;
  Duration unfinished_shown_;
  std::string noted_output_;  // Its end, at the last end-of-file.
  bool may_exit_ = false, sent_by_hand_ = false;
  bool explained_work_ = false;  // The log has said that this command seems not to want its data yet.
  int64_t remarks_ = 0;
};

}  // namespace galaxy
