#include "media/losses.h"

#include "base/format.h"

namespace galaxy::media {

void Losses::note(std::string_view what, std::string_view unit, uint64_t number) {
  for (Kind& kind : kinds_) {
    if (kind.what != what) continue;
    ++kind.count;
    return;
  }
  kinds_.push_back({std::string(what), format("{} {}", unit, number), 1});
}

std::vector<std::string> Losses::sentences() const {
  std::vector<std::string> sentences;
  for (const Kind& kind : kinds_) {
    sentences.push_back(kind.count == 1
                            ? format("{} ({})", kind.what, kind.first_place)
                            : format("{} ({} times, first at {})", kind.what, kind.count, kind.first_place));
  }
  return sentences;
}

void Losses::warn_about(std::string_view file) const {
  for (const std::string& sentence : sentences()) warn("{}: {}", file, sentence);
}

}  // namespace galaxy::media
