#include "batcon/recent_output.h"

namespace galaxy {
namespace {

// More than the runner reads between two looks for a match.
constexpr size_t least_kept = 512 << 10;
constexpr size_t end_size = 400;

}  // namespace

void RecentOutput::clear() {
  text_.clear();
  searches_.clear();
  dropped_ = last_match_ = 0;
}

void RecentOutput::add(std::string_view text) {
  if (text_.size() > 2 * least_kept) {
    if (foresight_) {
      for (const Statement* statement : foresight_()) holds(*statement);
    }
    dropped_ += text_.size() - least_kept;
    text_.erase(0, text_.size() - least_kept);
  }
  text_ += text;
}

bool RecentOutput::holds(const Statement& statement) {
  auto entry = searches_.find(&statement);
  if (entry == searches_.end()) {
    const size_t start = statement.is(BatchCommand::await) ? last_match_ : 0;
    entry = searches_.emplace(&statement, Progress{Search(statement.pattern.value()), start}).first;
  }
  Progress& progress = entry->second;
  if (progress.found) return true;
  progress.place = std::max(progress.place, dropped_);
  const std::string_view unseen = std::string_view(text_).substr(progress.place - dropped_);
  const auto end = progress.search.find_end(unseen);
  progress.place += end.value_or(unseen.size());
  return progress.found = end.has_value();
}

void RecentOutput::pass_match(const Statement& statement) {
  last_match_ = searches_.at(&statement).place;
  std::erase_if(searches_, [](const auto& entry) { return entry.first->is(BatchCommand::await); });
}

std::string_view RecentOutput::end() const {
  return std::string_view(text_).substr(text_.size() - std::min(text_.size(), end_size));
}

}  // namespace galaxy
