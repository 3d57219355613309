#include "workers/merge/key_options.h"

#include <algorithm>

#include "base/strings.h"
#include "media/tape.h"
#include "workers/common/decimal.h"

namespace galaxy::workers::merge {
namespace {

using Kind = ControlField::Kind;

constexpr auto longest_record = static_cast<int64_t>(media::longest_tape_record);

// Takes the direction and the kind from the end of `parts`, leaving at least `kept`.
void take_modifiers(Words& parts, size_t kept, const std::vector<std::pair<std::string_view, Kind>>& kinds,
                    ControlField& field) {
  bool has_direction = false;
  bool has_kind = false;
  for (; parts.size() > kept; parts.pop_back()) {
    const std::string word = to_lower(trim(parts.back()));
    const auto kind =
        std::find_if(kinds.begin(), kinds.end(), [&](const auto& each) { return each.first == word; });
    if ((word == "asc" || word == "desc") && !std::exchange(has_direction, true)) {
      field.descending = word == "desc";
    } else if (kind != kinds.end() && !std::exchange(has_kind, true)) {
      field.kind = kind->second;
    } else {
      return;
    }
  }
}

ControlField parse_key(const std::string& text, size_t record_length) {
  ControlField field;
  Words parts = split(text, ',');
  take_modifiers(parts, 2, {{"packed", Kind::packed}, {"zoned", Kind::zoned}, {"binary", Kind::binary}},
                 field);
  const int64_t position = parse_integer(trim(parts[0])).value_or(0);
  const int64_t length = parts.size() == 2 ? parse_integer(trim(parts[1])).value_or(0) : 0;
  if (std::min(position, length) < 1 || std::max(position, length) > longest_record) {
    fail_usage(
        "--key takes POSITION,LENGTH[,packed|zoned|binary][,desc], with positions counted from 1, not '{}'",
        text);
  }
  field.start = position - 1;
  field.length = length;
  if (record_length > 0 && field.start + field.length > record_length)
    fail_usage("--key {} ends past the record's {} bytes", text, record_length);
  if ((field.kind == Kind::packed  ? 2 * field.length - 1
       : field.kind == Kind::zoned ? field.length
                                   : 0) > most_digits)
    fail_usage("--key {} has more than the limit of {} digits", text, most_digits);
  return field;
}

ControlField parse_field(const std::string& text, const Words& header) {
  ControlField field{.kind = Kind::text_field};
  Words parts = split(text, ',');
  take_modifiers(parts, 1, {{"numeric", Kind::number_field}}, field);
  const std::string name = join(parts, ",");
  const auto is_named = [&](const std::string& own) { return to_upper(trim(own)) == to_upper(trim(name)); };
  const auto number = parse_integer(trim(name));
  if (number ? *number < 1 : std::count_if(header.begin(), header.end(), is_named) != 1) {
    fail_usage(
        "--field takes N[,numeric][,desc], where N counts from 1 or with --header is the name of one column, "
        "not '{}'{}",
        text,
        header.empty()
            ? ""
            : format("; the first line has {}: {}", counted(static_cast<int64_t>(header.size()), "name"),
                     printable(utf8_prefix(join(header, " | "), 300))));
  }
  field.start = number ? *number - 1 : std::find_if(header.begin(), header.end(), is_named) - header.begin();
  return field;
}

}  // namespace

std::vector<ControlField> placed_keys(const Arguments& arguments, size_t record_length) {
  std::vector<ControlField> fields;
  for (const std::string& key : arguments.values("key")) fields.push_back(parse_key(key, record_length));
  return fields;
}

Delimited delimited_form(const Arguments& arguments) {
  std::string separator = arguments.value("separator").value_or(",");
  if (separator == "\\t" || to_lower(separator) == "tab") separator = "\t";
  const bool has_quotes = arguments.has("field") && !arguments.has("no-quotes");
  if (separator.size() != 1 || separator == "\n" || separator == "\r" || (has_quotes && separator == "\""))
    fail_usage("--separator takes one character of ASCII, or tab, not '{}'", separator);
  return {separator[0], has_quotes};
}

Ordering ordering_of(const Arguments& arguments, size_t record_length, const Words& header) {
  std::vector<ControlField> fields = placed_keys(arguments, record_length);
  for (const std::string& text : arguments.values("field")) fields.push_back(parse_field(text, header));
  if (fields.empty()) fields.emplace_back();
  const bool is_1401 = arguments.choice("collate", {"bytes", "1401"}) == 1U;
  Ordering ordering(fields, is_1401 ? Collation::characters_1401 : Collation::bytes,
                    delimited_form(arguments));
  if (is_1401 && ordering.is_by_value())
    fail_usage("--collate 1401 applies only to keys of characters, by --key");
  return ordering;
}

}  // namespace galaxy::workers::merge
