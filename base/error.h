#pragma once

#include <cerrno>
#include <stdexcept>
#include <string>

#include "base/format.h"

namespace galaxy {

enum class ExitStatus { done = 0, failed = 1, usage = 2, unreachable = 3, timed_out = 124 };

// A fault of the input or the surroundings, in one sentence that names the object, the place and the cause.
// A broken invariant is a std::logic_error instead.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message, ExitStatus status = ExitStatus::failed)
      : std::runtime_error(message), status_(status) {}
  ExitStatus status() const { return status_; }

 private:
  ExitStatus status_;
};

// A failed system call. The message ends with the system's words for `code`.
class SystemError : public Error {
 public:
  SystemError(const std::string& action, int code);
  int code() const { return code_; }

 private:
  int code_;
};

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> pattern, Args&&... arguments) {
  throw Error(format_packed(pattern, fmt::make_format_args(arguments...)));
}

template <class... Args>
[[noreturn]] void fail_usage(fmt::format_string<Args...> pattern, Args&&... arguments) {
  throw Error(format_packed(pattern, fmt::make_format_args(arguments...)), ExitStatus::usage);
}

template <class... Args>
[[noreturn]] void fail_errno(fmt::format_string<Args...> pattern, Args&&... arguments) {
  const int code = errno;
  throw SystemError(format_packed(pattern, fmt::make_format_args(arguments...)), code);
}

}  // namespace galaxy
