#include "workers/records/choices.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy::workers::records {
namespace {

std::string suggestion_for(const std::string& name, const Item& root) {
  Words names;
  for_each_item(root, [&](const Item& item, const Ancestors&) {
    names.push_back(to_upper(item.name));
    for (const Condition& condition : item.conditions) names.push_back(to_upper(condition.name));
  });
  return suggestion(to_upper(name), names);
}

// From GROUP.NAME.
FoundItem one_item(const Item& root, const std::string& text) {
  Words name = split(trim(text), '.');
  std::reverse(name.begin(), name.end());
  const std::vector<FoundItem> found = find_items(root, name);
  if (found.empty()) fail_usage("the copybook has no item {}{}", text, suggestion_for(name[0], root));
  if (found.size() > 1)
    fail_usage("the copybook has {} items called {}; GROUP.{} says which", found.size(), text, text);
  return found[0];
}

const Item* view_named(const Item& root, const std::string& text) {
  const auto [item, ancestors] = one_item(root, text);
  const std::vector<Item>& siblings = (ancestors.empty() ? root : *ancestors.back()).children;
  if (!item->redefines && (item == &siblings.back() || !item[1].redefines))
    fail_usage("{} is no view: it neither redefines an item nor is redefined", text);
  return item;
}

void require_fixed_place(const Item& root, const FoundItem& found) {
  const Item& field = *found.item;
  bool moves = field.table || std::any_of(found.ancestors.begin(), found.ancestors.end(),
                                          [](const Item* group) { return group->table; });
  const Item* record = found.ancestors.empty() ? &field : found.ancestors[0];
  for_each_item(root, [&](const Item& item, const Ancestors& ancestors) {
    if (!ancestors.empty() && ancestors[0] == record && item.table && !item.table->counter.empty() &&
        item.offset < field.offset)
      moves = true;
  });
  if (moves || (field.is_float() && !field.is_group()))
    fail_usage("{} cannot be tested: it is a float, or in a table, or after one of varying length",
               field.shown_name());
}

}  // namespace

std::vector<FoundItem> find_items(const Item& root, const Words& name) {
  std::vector<FoundItem> found;
  const std::string own = to_upper(name[0]);
  for_each_item(root, [&](const Item& item, const Ancestors& ancestors) {
    if (item.name.size() != own.size() || own.empty() || to_upper(item.name) != own) return;
    size_t matched = 1;
    for (auto group = ancestors.rbegin(); group != ancestors.rend() && matched < name.size(); ++group)
      matched += to_upper((*group)->name) == to_upper(name[matched]) ? 1 : 0;
    if (matched == name.size()) found.push_back({&item, ancestors});
  });
  return found;
}

Test::Test(const std::string& text, const Item& root, const Fields& fields) : fields_(&fields) {
  if (const size_t equals = text.find('='); equals != text.npos) {
    const FoundItem found = one_item(root, text.substr(0, equals));
    require_fixed_place(root, found);
    field_ = found.item;
    for (const std::string& value : split(text.substr(equals + 1), ',')) {
      const bool is_bytes = value.size() > 3 && to_upper(value).starts_with("X'") && value.ends_with('\'');
      const Token token =
          is_bytes ? tokens_of(value, SourceForm::free, text).at(0) : Token{Token::Kind::text, value};
      add_range(token, token);
    }
    return;
  }
  for_each_item(root, [&](const Item& item, const Ancestors& ancestors) {
    for (const Condition& condition : item.conditions) {
      if (to_upper(condition.name) != to_upper(text)) continue;
      if (field_ != nullptr)
        fail_usage("the copybook has several conditions called {}; use FIELD=VALUE", text);
      require_fixed_place(root, {field_ = &item, ancestors});
      for (const auto& [low, high] : condition.ranges) add_range(low, high);
    }
  });
  if (field_ == nullptr)
    fail_usage("'{}' is neither FIELD=VALUE nor the name of a level 88{}", text, suggestion_for(text, root));
}

void Test::add_range(const Token& low, const Token& high) {
  const auto is_numeric = [](const Token& value) {
    return value.kind == Token::Kind::text ||
           (value.kind == Token::Kind::word &&
            (!is_letter(value.text[0]) || to_upper(value.text).starts_with("ZERO")));
  };
  if (is_number(*field_) && is_numeric(low) && is_numeric(high)) {
    number_ranges_.emplace_back(number_of(low), number_of(high));
  } else {
    byte_ranges_.emplace_back(bytes_of(low), bytes_of(high));
  }
}

std::string Test::bytes_of(const Token& value) const {
  const media::Charset& charset = fields_->charset();
  const std::string word = value.kind == Token::Kind::word ? to_upper(value.text) : "";
  if (word.starts_with("LOW-VALUE") || word.starts_with("HIGH-VALUE"))
    return std::string(field_->size, word[0] == 'L' ? '\0' : '\xff');
  if (word.starts_with("SPACE") || word.starts_with("ZERO"))
    return charset.encode(std::string(field_->size, word[0] == 'S' ? ' ' : '0'));
  if (field_->storage == Storage::national && value.kind != Token::Kind::bytes)
    fail_usage("{} is national, and can be tested only with X'...'", field_->shown_name());
  std::string bytes = value.kind == Token::Kind::bytes ? value.text : charset.encode(trim_right(value.text));
  if (bytes.size() > field_->size)
    fail_usage("'{}' is longer than {}, which has {}", printable(value.text), field_->shown_name(),
               counted(static_cast<int64_t>(field_->size), "byte"));
  bytes.resize(field_->size, charset.blank());
  return bytes;
}

// In units of the field's last digit.
Integer Test::number_of(const Token& value) const {
  if (to_upper(value.text).starts_with("ZERO")) return 0;
  std::string_view text = trim(value.text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  std::string digits(take_while(text, is_digit));
  if (text.starts_with('.')) text.remove_prefix(1);
  const std::string_view fraction = take_while(text, is_digit);
  digits += fraction;
  int surplus = static_cast<int>(fraction.size()) - field_->picture.scale;
  const bool is_empty = digits.empty();
  for (; surplus > 0 && (digits.empty() || digits.back() == '0'); --surplus)
    digits.resize(digits.size() - (digits.empty() ? 0 : 1));
  digits.append(std::max(-surplus, 0), '0');
  if (is_empty || !text.empty() || surplus > 0 || digits.size() >= most_digits)
    fail_usage("'{}' is no number that {} can hold", printable(value.text), field_->shown_name());
  Integer number = 0;
  for (const char digit : digits) number = number * 10 + (digit - '0');
  return negative ? -number : number;
}

bool Test::holds(std::string_view record) const {
  if (record.size() < field_->offset + field_->size) return false;
  const std::string_view bytes = record.substr(field_->offset, field_->size);
  const auto is_within = [](const auto& ranges, const auto& value) {
    return std::any_of(ranges.begin(), ranges.end(),
                       [&](const auto& range) { return range.first <= value && value <= range.second; });
  };
  if (!number_ranges_.empty()) {
    if (const auto number = fields_->integer(*field_, bytes); number && is_within(number_ranges_, *number))
      return true;
  }
  if (is_within(byte_ranges_, bytes)) return true;
  if (!bytes.ends_with('\0') || is_number(*field_)) return false;
  std::string filled(bytes.substr(0, bytes.find_last_not_of('\0') + 1));
  filled.resize(bytes.size(), fields_->charset().blank());
  return is_within(byte_ranges_, filled);
}

Choices::Choices(const ChoiceOptions& options, const Item& root, const Fields& fields) {
  for (const std::string& text : options.when) {
    const size_t colon = text.rfind(':');
    if (colon == text.npos) fail_usage("--when takes FIELD=VALUE:VIEW or CONDITION:VIEW, not '{}'", text);
    rules.push_back({Test(text.substr(0, colon), root, fields), view_named(root, text.substr(colon + 1))});
  }
  for (const std::string& name : options.views) defaults.push_back(view_named(root, name));
  for (const std::string& text : options.only) filters.emplace_back(text, root, fields);
}

}  // namespace galaxy::workers::records
