// Formatting with fmt. Only its light header is seen here, and its engine is compiled once into this
// library, so that no program has to load libfmt.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace galaxy {

std::string format_packed(fmt::string_view pattern, fmt::format_args arguments);

template <class... Args>
std::string format(fmt::format_string<Args...> pattern, Args&&... arguments) {
  return format_packed(pattern, fmt::make_format_args(arguments...));
}

// Buffered. run_program() reports output that could not be written.
void print_text(std::string_view text);
void flush_output();

template <class... Args>
void print(fmt::format_string<Args...> pattern, Args&&... arguments) {
  print_text(format_packed(pattern, fmt::make_format_args(arguments...)));
}

// One line on standard error, after `marker`: '?' for an error, '%' for a warning.
void report(char marker, std::string_view message);

template <class... Args>
void warn(fmt::format_string<Args...> pattern, Args&&... arguments) {
  report('%', format_packed(pattern, fmt::make_format_args(arguments...)));
}

}  // namespace galaxy
