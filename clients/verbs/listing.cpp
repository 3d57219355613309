#include "clients/verbs/listing.h"

#include <map>
#include <vector>

#include "base/format.h"
#include "base/strings.h"

namespace galaxy {
namespace {

std::vector<std::string> lines_of(std::string_view source) {
  if (source.ends_with('\n')) source.remove_suffix(1);
  return split(source, '\n');
}

bool is_name_character(char c) {
  return is_alphanumeric(c) || c == '_';
}

}  // namespace

std::string numbered_lines(std::string_view source) {
  std::string listing;
  size_t number = 0;
  for (const std::string& line : lines_of(source))
    listing += format("{:05}   {}\n", ++number, trim_right(line));
  return listing;
}

std::string cross_reference(std::string_view source) {
  std::map<std::string, std::vector<size_t>> uses;
  size_t number = 0;
  for (const std::string& line : lines_of(source)) {
    ++number;
    for (std::string_view rest = line; !rest.empty();) {
      take_while(rest, [](char c) { return !is_name_character(c); });
      const std::string_view name = take_while(rest, is_name_character);
      if (name.empty() || is_digit(name[0])) continue;
      std::vector<size_t>& lines = uses[std::string(name)];
      if (lines.empty() || lines.back() != number) lines.push_back(number);
    }
  }
  constexpr size_t numbers_per_line = 15;
  std::string listing = "CROSS REFERENCE\n";
  for (const auto& [name, lines] : uses) {
    for (size_t i = 0; i < lines.size(); ++i) {
      if (i % numbers_per_line == 0) listing += format("\n{:<24}", i == 0 ? name : "");
      listing += format("{:7}", lines[i]);
    }
  }
  return listing + "\n";
}

}  // namespace galaxy
