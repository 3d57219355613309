#pragma once

#include <string>

#include "base/error.h"

namespace galaxy::workers::cosy {

// A message of table 6-1. what() adds the place and the cause in plain words.
class Diagnostic : public Error {
 public:
  enum class Action { next_card, abort_job };

  Diagnostic(const std::string& message, std::string_view cause, Action action = Action::next_card)
      : Error(format("{}: {}", message, cause)), message_(message), action_(action) {}

  const std::string& message() const { return message_; }
  std::string_view cause() const { return std::string_view(what()).substr(message_.size() + 2); }
  bool aborts() const { return action_ == Action::abort_job; }

 private:
  std::string message_;
  Action action_;
};

// Runs `action`, in which any other Error aborts the job as a failure of the MPX routine `routine`.
template <class Action>
auto on_unit(std::string_view routine, std::string_view lun, Action action) {
  try {
    return action();
  } catch (const Diagnostic&) {
    throw;
  } catch (const Error& error) {
    const auto* system = dynamic_cast<const SystemError*>(&error);
    throw Diagnostic(
        format("{} ERR ON {} STATUS = {:08X}", routine, lun, system != nullptr ? system->code() : EIO),
        error.what(), Diagnostic::Action::abort_job);
  }
}

}  // namespace galaxy::workers::cosy
