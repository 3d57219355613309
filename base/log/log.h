// A daemon's own log, through spdlog.
#pragma once

#include "base/format.h"

namespace galaxy {

enum class Severity { info, warning };

// Into `file`, which is rotated; or, if that is empty, to standard error for systemd's journal.
void open_log(const std::string& daemon, const std::string& file);
// Does nothing before open_log().
void write_log(Severity severity, std::string_view text);

template <class... Args>
void log_info(fmt::format_string<Args...> pattern, Args&&... arguments) {
  write_log(Severity::info, format_packed(pattern, fmt::make_format_args(arguments...)));
}

template <class... Args>
void log_warning(fmt::format_string<Args...> pattern, Args&&... arguments) {
  write_log(Severity::warning, format_packed(pattern, fmt::make_format_args(arguments...)));
}

}  // namespace galaxy
