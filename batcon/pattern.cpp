#include "batcon/pattern.h"

#include "base/strings.h"
#include "batcon/pattern_compiler.h"

namespace galaxy {
namespace {

constexpr char32_t first_wide = 0x80;

bool is_word_character(char32_t character) {
  return character < first_wide && (is_alphanumeric(static_cast<char>(character)) || character == '_');
}

// Whether `text` is only the start of a UTF-8 character.
bool is_cut(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  return text.size() < (first >= 0xf0   ? 4U
                        : first >= 0xe0 ? 3U
                        : first >= 0xc2 ? 2U
                                        : 1U) &&
         std::all_of(text.begin() + 1, text.end(), [](char c) { return (c & 0xc0) == 0x80; });
}

}  // namespace

Search::Search(const Pattern& pattern) : steps_(compile(pattern)), visited_(steps_.size()) {
  first_bytes_.set();
  if (spread(std::nullopt)) return;
  first_bytes_ <<= first_wide;
  for (const int taker : takers_) {
    for (const auto& [first, last] : steps_[taker].ranges) {
      for (char32_t each = first; each <= last && each < first_wide; ++each) first_bytes_.set(each);
    }
  }
}

// Goes from the start, and from the steps that have been reached, to those that take a character. Returns
// whether the match is among them. Without `next`, every condition on the place holds.
bool Search::spread(std::optional<char32_t> next) {
  ++round_;
  takers_.clear();
  open_ = reached_;
  open_.push_back(0);
  const bool edge = next && is_word_character(previous_) != is_word_character(*next);
  while (!open_.empty()) {
    const int at = open_.back();
    open_.pop_back();
    if (std::exchange(visited_[at], round_) == round_) continue;
    using enum Step::Kind;
    const Step::Kind kind = steps_[at].kind;
    if (kind == match) return true;
    if (kind == character) {
      takers_.push_back(at);
      continue;
    }
    if (kind == fork || kind == jump) open_.push_back(at + steps_[at].distance);
    const bool holds = !next || kind == fork || (kind == line_start && previous_ == '\n') ||
                       (kind == line_end && *next == '\n') || kind == (edge ? word_edge : no_word_edge);
    if (holds && kind != jump) open_.push_back(at + 1);
  }
  return false;
}

void Search::take(char32_t character) {
  reached_.clear();
  for (const int taker : takers_) {
    const auto& ranges = steps_[taker].ranges;
    const auto holds = [&](const auto& range) {
      return range.first <= character && character <= range.second;
    };
    if (std::any_of(ranges.begin(), ranges.end(), holds)) reached_.push_back(taker + 1);
  }
  previous_ = character;
}

std::optional<size_t> Search::find_end(std::string_view piece) {
  const std::string joined = unfinished_.empty() ? "" : std::exchange(unfinished_, "").append(piece);
  std::string_view rest = joined.empty() ? piece : joined;
  while (!rest.empty()) {
    if (reached_.empty() && !first_bytes_[static_cast<unsigned char>(rest[0])]) {
      previous_ = static_cast<unsigned char>(rest[0]);
      rest.remove_prefix(1);
      continue;
    }
    if (is_cut(rest)) {
      unfinished_ = rest;
      break;
    }
    const size_t place = piece.size() - std::min(piece.size(), rest.size());
    const char32_t character = take_character(rest);
    if (spread(character)) return place;
    take(character);
  }
  return spread(U'\n') ? std::optional(piece.size() - std::min(piece.size(), rest.size())) : std::nullopt;
}

}  // namespace galaxy
