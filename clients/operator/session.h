// Obeys the operator's commands.
#pragma once

#include "clients/operator/language.h"
#include "protocol/connection.h"

namespace galaxy {

class OperatorSession {
 public:
  explicit OperatorSession(bool json = false) : json_(json) {}

  // Throws Error for a command that is faulty or refused.
  void obey(std::string_view line);
  // Stops at the first such command, and names its line.
  void take(int descriptor, const std::string& name, bool display);
  bool has_exited() const { return exited_; }

 private:
  void show_stations(const OperatorCommand& command);
  void show_messages(const OperatorCommand& command);
  void show_control_file(const OperatorCommand& command);
  void say(const Words& lines) const;
  std::vector<Station> stations_named(const OperatorCommand& command);

  Connection connection_;
  bool json_, exited_ = false;
  int depth_ = 0;
};

// As SHOW MESSAGES and the console show it.
std::string describe(const OperatorMessage& message);

}  // namespace galaxy
