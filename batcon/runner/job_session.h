// A control file's job on its terminal.
#pragma once

#include "batcon/interpreter.h"
#include "batcon/runner/shell.h"

namespace galaxy {

class JobSession : public Session {
 public:
  JobSession(Supervisor& supervisor, Terminal& terminal, Transcript& log);

  Halt run(const Statement& command) override;
  Halt send(std::string_view shown, std::string_view data) override;
  Halt leave_program(bool interrupt) override;
  bool extend_time() override { return supervisor_.extend_time(); }
  void checkpoint(const std::string& label) override;
  std::optional<Halt> tell_operator(const std::string& text, bool wait) override;

  void log_out();
  // Moves the terminal's output to the log. Returns whether there was any.
  bool drain();

 private:
  Halt await();
  Halt complete(const Shell::Completion& completion);
  bool wants_input(int64_t quiet);
  std::optional<Halt> interruption();
  std::optional<Halt> ask(const std::string& question, std::string& answer);
  void remark(const std::string& text);
  void type(std::string_view shown, std::string_view data);
  void type_next_piece();
  void log_messages();

  Supervisor& supervisor_;
  Terminal& terminal_;
  Transcript& log_;
  Shell shell_;
  std::string untyped_;
  bool may_exit_ = false, watcher_expected_ = false;
  int64_t remarks_ = 0;
};

}  // namespace galaxy
