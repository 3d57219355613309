#define FMT_HEADER_ONLY
#include "base/format.h"

#include <fmt/format.h>

#include <cstdio>

#include "base/strings.h"

namespace galaxy {

std::string format_packed(fmt::string_view pattern, fmt::format_args arguments) {
  return fmt::vformat(pattern, arguments);
}

void print_text(std::string_view text) {
  if (!text.empty()) std::fwrite(text.data(), 1, text.size(), stdout);
}

void flush_output() {
  std::fflush(stdout);
}

void report(char marker, std::string_view message) {
  flush_output();
  const std::string line = marker + printable(message) + '\n';
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace galaxy
