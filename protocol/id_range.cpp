#include "protocol/id_range.h"

#include "base/error.h"
#include "base/strings.h"
#include "protocol/limits.h"

namespace galaxy {

bool is_id_range(std::string_view text) {
  if (take_while(text, is_digit).empty() || !text.starts_with('-')) return false;
  text.remove_prefix(1);
  return !take_while(text, is_digit).empty() && text.empty();
}

std::optional<MemberName> parse_member_name(std::string_view text) {
  const bool bracketed = text.ends_with(']');
  text.remove_suffix(bracketed ? 1 : 0);
  const size_t mark = text.rfind(bracketed ? '[' : '_');
  if (mark == 0 || mark == text.npos) return std::nullopt;
  const auto index = parse_integer(text.substr(mark + 1));
  if (!index || !(bracketed || parse_integer(text.substr(0, mark)))) return std::nullopt;
  return MemberName{std::string(text.substr(0, mark)), *index};
}

RequestIds ids_in_range(std::string_view text) {
  const auto first = parse_integer(text.substr(0, text.find('-')));
  const auto last = parse_integer(text.substr(text.find('-') + 1));
  if (first < 1 || last < first) fail_usage("{} is no range of ids: write it like 3-7", text);
  if (*last - *first > static_cast<int64_t>(largest_array))
    fail_usage("a range may span {} ids at most", largest_array);
  RequestIds ids;
  for (int64_t step = 0; step <= *last - *first; ++step) ids.push_back(RequestId{*first + step});
  return ids;
}

}  // namespace galaxy
