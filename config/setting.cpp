#include "config/setting.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "base/strings.h"
#include "base/text_reader.h"

namespace galaxy {

class SettingBuilder {
 public:
  explicit SettingBuilder(std::string file) : file_(std::move(file)) {}

  Setting build(const YAML::Node& node, const std::string& key, int line, int depth) {
    Setting setting;
    setting.place_ = format("{}:{}", file_, std::max(line, 0) + 1);
    setting.key_ = key;
    // Aliases can make a small file endless.
    if (depth > 16 || ++count_ > 100'000) setting.reject("is nested too deeply, or repeated too often");
    if (node.IsScalar()) {
      setting.shape_ = Setting::Shape::scalar;
      setting.text_ = node.Scalar();
    } else if (node.IsSequence()) {
      setting.shape_ = Setting::Shape::list;
      for (const auto& item : node)
        setting.children_.push_back(build(item, key, item.Mark().line, depth + 1));
    } else if (node.IsMap()) {
      setting.shape_ = Setting::Shape::map;
      for (const auto& entry : node) {
        Setting member = build(entry.second, entry.first.Scalar(), entry.first.Mark().line, depth + 1);
        if (setting.find(member.key_) != nullptr) member.reject("is given twice");
        setting.children_.push_back(std::move(member));
      }
    }
    return setting;
  }

 private:
  std::string file_;
  int count_ = 0;
};

Setting Setting::parse(std::string_view bytes, const std::string& file) {
  try {
    return SettingBuilder(file).build(YAML::Load(decode_text(bytes, file)), "the configuration", 0, 0);
  } catch (const YAML::Exception& error) {
    fail("{}:{}: this is not YAML: {}", file, error.mark.line + 1, error.msg);
  }
}

void Setting::reject(std::string_view why) const {
  fail("{}: {} {}", place_, key_, why);
}

void Setting::allow_only(const std::vector<std::string>& keys) const {
  for (const Setting& member : members()) {
    if (std::find(keys.begin(), keys.end(), member.key_) != keys.end()) continue;
    const std::string advice = suggestion(member.key_, keys);
    fail("{}: unknown key {}{}", member.place_, member.key_,
         advice.empty() ? "; the keys here are " + join(keys, ", ") : advice);
  }
}

const Setting* Setting::find(std::string_view key) const {
  for (const Setting& member : members()) {
    if (member.key_ == key) return &member;
  }
  return nullptr;
}

const Setting& Setting::require(std::string_view key) const {
  const Setting* member = find(key);
  if (member == nullptr) reject(format("needs the key {}", key));
  return *member;
}

const std::vector<Setting>& Setting::members() const {
  if (shape_ != Shape::map && shape_ != Shape::nothing) reject("must be a map of keys and values");
  return children_;
}

const std::vector<Setting>& Setting::items() const {
  if (shape_ != Shape::list && shape_ != Shape::nothing) reject("must be a list");
  return children_;
}

const std::string& Setting::text() const {
  if (shape_ != Shape::scalar) reject("must be a single value");
  return text_;
}

const std::string& Setting::identifier() const {
  const auto allowed = [](char c) { return is_alphanumeric(c) || c == '-' || c == '_'; };
  if (text().empty() || !is_letter(text_[0]) || !std::all_of(text_.begin(), text_.end(), allowed)) {
    reject(format("must be a letter, then letters, digits, '-' and '_', not '{}'", text_));
  }
  return text_;
}

std::vector<std::string> Setting::texts() const {
  if (shape_ == Shape::scalar) return {text_};
  std::vector<std::string> found;
  for (const Setting& item : items()) found.push_back(item.text());
  return found;
}

bool Setting::flag() const {
  return choice({"true", "false", "yes", "no", "on", "off"}) % 2 == 0;
}

int64_t Setting::integer(int64_t least, int64_t most) const {
  const auto number = parse_integer(text());
  if (!number || *number < least || *number > most) {
    reject(format("must be a whole number from {} to {}, not '{}'", least, most, text_));
  }
  return *number;
}

double Setting::positive_number() const {
  double number = 0;
  const char* end = text().data() + text_.size();
  if (std::from_chars(text_.data(), end, number, std::chars_format::fixed).ptr != end || !(number > 0))
    reject(format("must be a number above 0, such as 4 or 2.5, not '{}'", text_));
  return number;
}

int64_t Setting::size() const {
  const auto bytes = parse_size(text());
  if (!bytes) reject(format("must be a size such as 512M or 2G, not '{}'", text_));
  return *bytes;
}

Duration Setting::duration() const {
  const auto span = parse_duration(text());
  if (!span) reject(format("must be a duration such as 90, 5m or 1:30:00, not '{}'", text_));
  return *span;
}

size_t Setting::choice(const std::vector<std::string>& choices) const {
  for (size_t i = 0; i < choices.size(); ++i) {
    if (to_lower(choices[i]) == to_lower(text())) return i;
  }
  reject(format("must be one of {}, not '{}'", join(choices, ", "), text_));
}

}  // namespace galaxy
