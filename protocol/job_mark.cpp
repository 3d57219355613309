#include "protocol/job_mark.h"

#include "base/files.h"
#include "base/format.h"
#include "base/strings.h"

namespace galaxy {

uint64_t mark_of_token(const std::string& token) {
  return (uint64_t{1} << 60) + parse_integer(token.substr(0, 14), 16).value_or(0);
}

std::optional<uint64_t> mark_of_process(pid_t process) {
  constexpr std::string_view label = "Max file locks";
  const std::string limits = try_read_file(format("/proc/{}/limits", process)).value_or("");
  const size_t at = limits.find(label);
  if (at == std::string::npos) return std::nullopt;
  std::string_view rest = trim(std::string_view(limits).substr(at + label.size()));
  return parse_integer(take_while(rest, is_digit));
}

}  // namespace galaxy
