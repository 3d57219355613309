#include "batcon/streams/hand_overs.h"

#include <unistd.h>

#include "base/files.h"
#include "base/strings.h"

namespace galaxy {
namespace {

// A token and blanks. A slot that is free keeps its old token, which is never assigned again.
constexpr size_t slot_size = 64;

}  // namespace

HandOvers::HandOvers(std::string path)
    : path_(std::move(path)), file_(try_open_file(path_, O_RDWR | O_NOFOLLOW)) {
  const std::string bytes = file_ ? read_rest(file_.get(), default_read_limit, path_) : "";
  for (size_t slot = 0; slot < bytes.size() / slot_size; ++slot) {
    if (!slots_.emplace(trim(std::string_view(bytes).substr(slot * slot_size, slot_size)), slot).second)
      free_slots_.push_back(slot);
  }
}

void HandOvers::add(const std::string& token) {
  if (contains(token)) return;
  if (!file_) file_ = open_file(path_, O_RDWR | O_CREAT | O_NOFOLLOW, 0600);
  if (free_slots_.empty()) free_slots_.push_back(slots_.size());
  std::string record = token;
  record.resize(slot_size, ' ');
  const auto offset = static_cast<off_t>(free_slots_.back() * slot_size);
  if (pwrite(file_.get(), record.data(), slot_size, offset) != std::ssize(record))
    fail_errno("cannot write {}", path_);
  slots_[token] = free_slots_.back();
  free_slots_.pop_back();
}

void HandOvers::remove(const std::string& token) {
  if (const auto slot = slots_.extract(token)) free_slots_.push_back(slot.mapped());
}

void HandOvers::keep_only(const std::set<std::string>& tokens) {
  for (const auto& [token, slot] : std::map(slots_)) {
    if (!tokens.contains(token)) remove(token);
  }
}

}  // namespace galaxy
