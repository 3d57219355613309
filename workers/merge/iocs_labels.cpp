#include "workers/merge/iocs_labels.h"

#include "base/strings.h"

namespace galaxy::workers::merge {
namespace {

struct Span {
  size_t first;
  size_t size;
};

Span span_of(IocsLabel::Field field, size_t label_size) {
  constexpr Span type_b[] = {{6, 5}, {11, 5}, {17, 3}, {21, 10}, {31, 5}, {37, 3}, {6, 5}};
  constexpr Span type_a[] = {{31, 5}, {26, 5}, {37, 4}, {16, 10}, {11, 5}, {7, 4}, {67, 6}};
  return (label_size == 80 ? type_b : type_a)[static_cast<size_t>(field)];
}

// Years before 60 are this century's.
std::optional<int64_t> day_number(std::string_view date) {
  const auto number = parse_integer(date);
  if (!number || *number < 0) return std::nullopt;
  const int64_t year = *number / 1000 + (*number < 60000 ? 100 : 0);
  return year * 365 + (year - 1) / 4 + *number % 1000;
}

}  // namespace

IocsLabel::IocsLabel(std::string_view text, size_t size) : text_(text) {
  text_.resize(size, ' ');
}

std::string IocsLabel::get(Field field) const {
  const Span span = span_of(field, text_.size());
  return text_.substr(span.first - 1, span.size);
}

void IocsLabel::set(Field field, std::string_view value) {
  if (value.empty()) return;
  const Span span = span_of(field, text_.size());
  text_.replace(span.first - 1, span.size, value.substr(value.size() - span.size));
  if (text_.size() == 80 && (field == Field::reel_sequence || field == Field::retention))
    text_[span.first - 2] = '-';
}

std::optional<int64_t> IocsLabel::days_retained(std::string_view today) const {
  const std::string cycle = get(Field::retention);
  const auto days = parse_integer(trim(cycle));
  if (!text_.starts_with(header_identifier) || !days) return std::nullopt;
  const auto created = day_number(get(Field::created));
  if (!created || cycle.find_first_not_of('9') == cycle.npos) return indefinitely;
  const int64_t left = *created + *days - *day_number(today);
  return left >= 0 ? std::optional(left) : std::nullopt;
}

std::string increased(std::string_view digits, uint64_t increase) {
  if (digits.empty()) return "";
  const std::string sum = format("{:0{}}", *parse_integer(digits) + increase, digits.size());
  return sum.substr(sum.size() - digits.size());
}

}  // namespace galaxy::workers::merge
