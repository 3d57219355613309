// Formatting with fmt. Only its light header is seen here, and its engine is compiled once into this
// library, so that no program has to load libfmt.
#pragma once

#if __has_include(<fmt/base.h>)
#include <fmt/base.h>
#else
#include <fmt/core.h>  // The light header, before fmt 11.
#endif

#include <string>
#include <string_view>

namespace galaxy {

std::string format_packed(fmt::string_view pattern, fmt::format_args arguments);

// Buffered. run_program() reports output that could not be written.
void print_text(std::string_view text);
void flush_output();

// These are objects, since a call to a function of either name would also find those of std and fmt, through
// its arguments, and be ambiguous. The namespace keeps GCC from saying that Kind::print shadows one.
inline namespace formatting {

inline constexpr struct FormatFunction {
  template <class... Args>
  std::string operator()(fmt::format_string<Args...> pattern, Args&&... arguments) const {
    return format_packed(pattern, fmt::make_format_args(arguments...));
  }
} format;

inline constexpr struct PrintFunction {
  template <class... Args>
  void operator()(fmt::format_string<Args...> pattern, Args&&... arguments) const {
    print_text(format_packed(pattern, fmt::make_format_args(arguments...)));
  }
} print;

}  // namespace formatting

// One line on standard error, after `marker`: '?' for an error, '%' for a warning.
void report(char marker, std::string_view message);

template <class... Args>
void warn(fmt::format_string<Args...> pattern, Args&&... arguments) {
  report('%', format_packed(pattern, fmt::make_format_args(arguments...)));
}

}  // namespace galaxy
