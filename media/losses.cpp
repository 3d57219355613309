#include "media/losses.h"

#include <exception>
#include <set>
#include "base/format.h"

namespace galaxy::media {

void report_once(char marker, const std::string& message) {
  static std::set<std::string> said;
  if (said.insert(message).second) report(marker, message);
}

Losses::~Losses() {
  if (file_.empty() || reported_ >= kinds_.size() || std::uncaught_exceptions() > 0) return;
  const std::vector<std::string> all = sentences();
  for (size_t i = reported_; i < all.size(); ++i) report_once('%', format("{}: {}", file_, all[i]));
}

void Losses::note(std::string_view what, std::string_view unit, uint64_t number, uint64_t count) {
  for (Kind& kind : kinds_) {
    if (kind.what != what) continue;
    kind.count += count;
    return;
  }
  kinds_.push_back({std::string(what), format("{} {}", unit, number), count});
}

void Losses::note(std::string_view what, std::string_view place) {
  const size_t known = kinds_.size();
  note(what, "", 0);
  if (kinds_.size() > known) kinds_.back().first_place = place;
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
  for (const std::string& sentence : sentences()) {
    file_.empty() ? warn("{}: {}", file, sentence) : report_once('%', format("{}: {}", file, sentence));
  }
  reported_ = kinds_.size();
}

}  // namespace galaxy::media
