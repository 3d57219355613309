#include "workers/merge/halts.h"

#include <algorithm>

#include "base/strings.h"
#include "workers/common/console.h"

namespace galaxy::workers::merge {
namespace {

constexpr int answerable[] = {1, 2, 3, 8, 9, 11, 13, 15, 17, 18, 19, 20};

std::string titled(Halt halt, const std::string& message) {
  return format("HALT {}: {}", static_cast<int>(halt), message);
}

}  // namespace

Halts::Halts(const Words& answers) {
  for (const std::string& text : answers) {
    const Words parts = split(to_lower(text), '=');
    const int64_t number = parse_integer(parts[0]).value_or(0);
    const bool known =
        parts[0] == "all" || std::count(std::begin(answerable), std::end(answerable), number) > 0;
    if (!known || parts.size() != 2 ||
        (parts[1] != "continue" && parts[1] != "stop" && (parts[1] != "drop" || number != 15))) {
      fail_usage(
          "--answer takes HALT=continue, HALT=stop or 15=drop, where HALT is all, 1, 2, 3, 8, 9, 11, 13, 15 "
          "or 17 to 20; not '{}'",
          text);
    }
    for (const int halt : answerable) {
      if (halt == number || (number == 0 && !is_answered(static_cast<Halt>(halt))))
        answers_[static_cast<Halt>(halt)] = parts[1];
    }
  }
}

std::string Halts::choose(Halt halt, const std::string& message, const Words& choices) {
  const std::string question = titled(halt, message);
  const std::string answer =
      is_answered(halt)
          ? answers_[halt]
          : ask_choice(question, choices, format("--answer {}=continue", static_cast<int>(halt)));
  if (answer == "stop") fail("{}; the answer is stop", question);
  if (is_answered(halt)) warn("{}; the answer is {}", question, answer);
  return answer;
}

void Halts::pause(Halt halt, const std::string& message) {
  choose(halt, message, {"continue", "stop"});
}

std::optional<std::string> Halts::pause_or_mount(Halt halt, const std::string& message) {
  if (choose(halt, message, {"continue", "mount", "stop"}) != "mount") return std::nullopt;
  return ask("The path of the tape to mount", "--unit");
}

std::string Halts::next_reel(Halt halt, const std::string& message, char unit) {
  const std::string path =
      ask(titled(halt, message + " (the next reel's path, or stop)"), format("--unit {}=PATH,PATH...", unit));
  if (path.empty() || to_lower(path) == "stop") fail("{}; the answer is stop", titled(halt, message));
  return path;
}

std::string Halts::correction(const std::string& message) {
  const std::string answer = choose(Halt::correct_block, message, {"continue", "edit", "drop", "stop"});
  return answer != "edit" ? answer
                          : ask("POSITION=TEXT writes over the block, and a number alone sets its length",
                                "--answer 15=continue");
}

}  // namespace galaxy::workers::merge
