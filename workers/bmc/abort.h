#pragma once

#include "base/error.h"

namespace galaxy::workers::bmc {

// The abort codes B0 to B9 of section V.
enum class Abort {
  partition_record,
  parameter,
  multi,
  transliteration,
  device,
  partial_label,
  no_error_option,
  too_many_errors,
  input_error,
  hardware,
};

class Aborted : public Error {
 public:
  Aborted(Abort code, std::string_view cause)
      : Error(format("ABORT CODE B{}: {}", static_cast<int>(code), cause)) {}
};

template <class... Args>
[[noreturn]] void abort_with(Abort code, fmt::format_string<Args...> pattern, Args&&... arguments) {
  throw Aborted(code, format_packed(pattern, fmt::make_format_args(arguments...)));
}

// Runs `action`, and gives `code` to any Error that has none.
template <class Action>
auto aborting_with(Abort code, Action action) {
  try {
    return action();
  } catch (const Aborted&) {
    throw;
  } catch (const Error& error) {
    throw Aborted(code, error.what());
  }
}

}  // namespace galaxy::workers::bmc
