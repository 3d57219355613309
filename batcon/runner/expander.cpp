#include "batcon/runner/expander.h"

#include <unistd.h>

#include "base/strings.h"

namespace galaxy {
namespace {

constexpr size_t longest_value = 1 << 20, longest_errors = 4096;

}  // namespace

Expander::Expander(Descriptor results, Descriptor errors)
    : results_(std::move(results)), errors_(std::move(errors)) {
  set_nonblocking(results_.get());
}

bool Expander::read() {
  char buffer[16384];
  const ssize_t count = ::read(results_.get(), buffer, sizeof buffer);
  received_.append(buffer, std::max<ssize_t>(count, 0));
  return count == 0 || received_.ends_with('\0') || received_.size() > longest_value;
}

std::pair<int, std::string> Expander::result() const {
  if (!received_.ends_with('\0')) return {1, ""};
  std::string_view rest = received_;
  const auto status = parse_integer(take_while(rest, is_digit));
  if (!status || rest.size() < 2) return {1, ""};
  return {static_cast<int>(*status), std::string(rest.substr(1, rest.find('\0') - 1))};
}

std::string Expander::errors() const {
  if (received_.size() > longest_value)
    return "an answer may have " + format_size(longest_value) + " at most";
  std::string text(longest_errors, '\0');
  text.resize(std::max<ssize_t>(pread(errors_.get(), text.data(), text.size(), 0), 0));
  return text;
}

}  // namespace galaxy
