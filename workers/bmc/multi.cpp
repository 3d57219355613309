#include "workers/bmc/multi.h"

#include "base/strings.h"
#include "workers/bmc/abort.h"

namespace galaxy::workers::bmc {
namespace {

class Scanner {
 public:
  Scanner(std::string_view text, const std::string& place) : text_(text), rest_(text), place_(place) {}

  bool at_end() const { return rest_.empty(); }
  bool take(char wanted) {
    if (!rest_.starts_with(wanted)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  [[noreturn]] void reject(std::string_view cause) const {
    abort_with(Abort::multi, "{}: after '{}': {}", place_, text_.substr(0, text_.size() - rest_.size()),
               cause);
  }

  uint64_t file_number() {
    const std::string_view digits = take_while(rest_, is_digit);
    if (digits.size() > 3 || parse_integer(digits).value_or(0) == 0)
      reject("a file number from 1 to 999 is expected");
    return *parse_integer(digits);
  }

  std::vector<uint8_t> report_codes() {
    std::vector<uint8_t> codes;
    if (!take('(')) return codes;
    do {
      const std::string_view digits = take_while(rest_, is_digit);
      const auto code = parse_integer(digits, 8);
      if (digits.size() != 2 || !code) reject("a report code has two octal digits");
      codes.push_back(static_cast<uint8_t>(*code));
    } while (take(','));
    if (!take(')')) reject("the parenthesis must close on this card");
    return codes;
  }

 private:
  std::string_view text_;
  std::string_view rest_;
  const std::string& place_;
};

}  // namespace

void MultiTable::add(std::string_view operand, const std::string& place) {
  Scanner scanner(operand, place);
  for (bool may_start = true;;) {
    const uint64_t file = scanner.file_number();
    const std::vector<uint8_t> codes = scanner.report_codes();
    if (may_start && scanner.take('-')) {
      if (codes.size() > 1) scanner.reject("an output file takes one report code");
      if (!outputs_.empty() && file <= outputs_.back().number)
        scanner.reject("the output files must be in ascending order");
      outputs_.push_back({file, codes.empty() ? std::nullopt : std::optional(codes[0])});
      open_ = true;
      may_start = false;
      continue;
    }
    if (!open_) scanner.reject("an output file number and a hyphen come first");
    if (codes.empty()) outputs_.back().passes.push_back({file});
    for (const uint8_t code : codes) outputs_.back().passes.push_back({file, code});
    may_start = scanner.take(',');
    open_ = !may_start;
    if (scanner.at_end()) return;
    if (!may_start && !scanner.take('/')) scanner.reject("a slash, a comma or a blank is expected");
  }
}

}  // namespace galaxy::workers::bmc
