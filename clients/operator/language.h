// OPR's commands. Keywords may be in any case, and cut to any start that means one thing.
#pragma once

#include "protocol/messages.h"

namespace galaxy {

struct OperatorCommand {
  enum class Type {
    nothing,
    steer,
    change,
    respond,
    show_queues,
    show_status,
    show_parameters,
    show_messages,
    show_time,
    show_control_file,
    take,
    wait,
    help,
    exit
  };
  Type type = Type::nothing;
  Steer steer;  // Its station also says which to show, if `one_kind`.
  bool one_kind = false;
  Change change;  // Its selection also says which requests to show.
  int64_t number = 0;
  std::string text;
  bool all = false, display = false;
};

// Throws a usage Error that says what could have come.
OperatorCommand parse_operator_command(std::string_view line);
// The keywords that may follow `line`.
Words operator_keywords_after(std::string_view line);
// For every command, or for those that begin with `topic`.
std::string operator_help(std::string_view topic);

}  // namespace galaxy
