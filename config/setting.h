// One node of the configuration file. Each accessor throws an Error that gives the file, line and key.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.h"

namespace galaxy {

class Setting {
 public:
  // `bytes` is YAML, in any encoding that TextReader knows.
  static Setting parse(std::string_view bytes, const std::string& file);

  const std::string& key() const { return key_; }
  bool is_list() const { return shape_ == Shape::list; }
  bool is_map() const { return shape_ == Shape::map; }

  // Refuses any key of this map but `keys`.
  void allow_only(const std::vector<std::string>& keys) const;
  // Null if this map lacks the key.
  const Setting* find(std::string_view key) const;
  const Setting& require(std::string_view key) const;
  const std::vector<Setting>& members() const;
  const std::vector<Setting>& items() const;

  const std::string& text() const;
  // A name fit for the operator's commands: a letter, then letters, digits, '-' and '_'.
  const std::string& identifier() const;
  // A list of texts, or a single one.
  std::vector<std::string> texts() const;
  bool flag() const;
  int64_t integer(int64_t least, int64_t most) const;
  double positive_number() const;
  int64_t size() const;
  Duration duration() const;
  // The value's position among `choices`, in any case.
  size_t choice(const std::vector<std::string>& choices) const;

  [[noreturn]] void reject(std::string_view why) const;

 private:
  enum class Shape { nothing, scalar, list, map };
  friend class SettingBuilder;

  std::string place_;
  std::string key_;
  Shape shape_ = Shape::nothing;
  std::string text_;
  std::vector<Setting> children_;
};

}  // namespace galaxy
