#include "batcon/secrets.h"

#include "base/strings.h"

namespace galaxy {
namespace {

constexpr size_t longest_part = 12;
constexpr std::string_view mask = "********";

bool has_any_word(std::string_view text, std::initializer_list<std::string_view> words) {
  while (!text.empty()) {
    take_while(text, [](char c) { return !is_letter(c); });
    const std::string word = to_lower(take_while(text, is_letter));
    if (std::find(words.begin(), words.end(), word) != words.end()) return true;
  }
  return false;
}

}  // namespace

void Secrets::add(std::string_view value) {
  while (!value.empty()) {
    take_while(value, is_control);
    const std::string_view line = trim(take_while(value, [](char c) { return !is_control(c); }));
    const size_t length = std::min(line.size(), longest_part);
    for (size_t at = 0; length > 0 && at + length <= line.size(); ++at) {
      parts_[length].emplace(line.substr(at, length));
      for (size_t size = 1; size < length; ++size) beginnings_.emplace(line.substr(at, size));
    }
  }
}

void Secrets::add_expansion(std::string_view value, std::string_view source) {
  constexpr size_t shortest_word = 4;
  add(value);
  while (!value.empty()) {
    const std::string_view word = value.substr(0, value.find_first_of(" \t\n'\"(),;=:"));
    if (word.size() >= shortest_word && source.find(word) == source.npos) add(word);
    value.remove_prefix(std::min(value.size(), word.size() + 1));
  }
}

// The length of the longest part with which `text` starts, or 0.
size_t Secrets::part_at(std::string_view text) const {
  if (!beginnings_.contains(text.substr(0, 1)) && !parts_.contains(1)) return 0;
  for (const auto& [length, parts] : parts_) {
    if (parts.contains(text.substr(0, length))) return length;
  }
  return 0;
}

std::string Secrets::masked(std::string_view text) const {
  if (empty()) return std::string(text);
  std::string shown;
  for (size_t at = 0, hidden_to = 0; at < text.size(); ++at) {
    const size_t length = part_at(text.substr(at));
    if (length > 0 && at >= hidden_to) shown += mask;
    hidden_to = std::max(hidden_to, at + length);
    if (at >= hidden_to) shown += text[at];
  }
  return shown;
}

std::string Secrets::masked_start(std::string_view text) const {
  const size_t safe = safe_length(text);
  return masked(text.substr(0, safe)).append(safe < text.size() ? "..." : "");
}

size_t Secrets::safe_length(std::string_view text) const {
  size_t safe = text.size() - std::min(text.size(), longest_part);
  while (safe < text.size() && !beginnings_.contains(text.substr(safe))) ++safe;
  // No whole part is cut either.
  for (size_t at = safe; at > 0 && safe - at < longest_part;) {
    --at;
    if (at + part_at(text.substr(at)) > safe) safe = at;
  }
  return safe;
}

bool speaks_of_password(std::string_view prompt) {
  return has_any_word(prompt, {"password", "passphrase", "phrase", "passcode", "pin"});
}

bool may_ask_for_password(std::string_view command) {
  return speaks_of_password(command) ||
         has_any_word(command,
                      {"sudo", "su", "doas", "ssh", "scp", "sftp", "passwd", "login", "getpass", "gpg",
                       "kinit", "unlock", "cryptsetup", "ftp", "telnet", "mysql", "psql", "openssl"});
}

}  // namespace galaxy
