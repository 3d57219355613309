#include "sprint/reader.h"

#include <poll.h>
#include <sys/inotify.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/host.h"
#include "base/privilege.h"
#include "sprint/deck_trust.h"

namespace galaxy {
namespace {

constexpr Duration shortest_pause{50};
constexpr Duration longest_back_off = seconds(30);
// For a directory that the kernel will not watch, or that other machines can write in without its knowing.
constexpr Duration blind_pause = seconds(2);

}  // namespace

Reader::Reader(const ReaderServices& services, ReaderConfig config, ReaderControls& controls)
    : services_(services),
      config_(std::move(config)),
      controls_(controls),
      folder_(config_.directory, services.shared) {}

void Reader::run() {
  Duration back_off{250};
  std::string told;
  while (!controls_.leave) {
    controls_.bell.silence();
    next_look_.reset();
    fault_.clear();
    attempt([this] { take_decks(); });
    if (controls_.leave) return;
    if (told.empty() != fault_.empty()) {
      services_.tell_operator(format("READER {} {}", config_.name,
                                     fault_.empty() ? "is on line again" : "is off line: " + fault_));
    }
    told = fault_;
    back_off = fault_.empty() ? Duration{250} : std::min(back_off + back_off, longest_back_off);
    if (!fault_.empty()) look_again_in(back_off);
    controls_.show_status(fault_.empty() ? "" : "Offline: " + fault_);
    if (news_ && fault_.empty()) continue;
    std::array<pollfd, 2> sources{{{events_.get(), POLLIN}, {controls_.bell.descriptor(), POLLIN}}};
    poll(sources.data(), sources.size(),
         next_look_ ? poll_timeout(std::max(*next_look_ - uptime(), Duration())) : -1);
  }
}

void Reader::attempt(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    fault_ = error.what();
  }
}

void Reader::look_again_in(Duration span) {
  const Duration moment = uptime() + std::max(span, shortest_pause);
  next_look_ = std::min(moment, next_look_.value_or(moment));
}

void Reader::read_events() {
  alignas(inotify_event) std::array<char, 16 << 10> buffer{};
  for (ssize_t size = 0; events_ && (size = read(events_.get(), buffer.data(), buffer.size())) > 0;) {
    for (const char* next = buffer.data(); next < buffer.data() + size;) {
      const auto* event = reinterpret_cast<const inotify_event*>(next);
      const std::string name = event->len > 0 ? next + sizeof *event : "";
      news_ = true;
      arrivals_.take(event->mask, event->cookie, name);
      next += sizeof *event + event->len;
    }
  }
}

void Reader::take_decks() {
  read_events();
  news_ = false;
  folder_.prepare();
  if (!events_) events_.reset(inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
  local_ = is_on_local_file_system(folder_.path());
  if (inotify_add_watch(events_.get(), folder_.path().c_str(), Arrivals::events) < 0 || !local_)
    look_again_in(blind_pause);

  for (Claim& claim : folder_.claims()) {
    if (in_service()) attempt([&] { run_deck(services_, config_, folder_, controls_, std::move(claim)); });
  }
  for (const Dropped& deck : folder_.waiting()) {
    attempt([&] {
      if (!in_service() || !is_whole(deck)) return;
      // The events are read after the file was looked at, so that they hold its arrival.
      read_events();
      const int64_t placed_by = was_placed_by_owner(deck.status, arrivals_.of(deck.name))
                                    ? int64_t{deck.status.st_uid}
                                    : Claim::nobody_known;
      if (std::optional<Claim> claim = folder_.claim(deck.name, services_.next_deck_number(), placed_by)) {
        run_deck(services_, config_, folder_, controls_, std::move(*claim));
      }
    });
  }
}

// What is no deck at all is whole too: it is taken, to be set aside.
bool Reader::is_whole(const Dropped& deck) {
  const std::string path = join_path(folder_.path(), deck.name);
  const uid_t owner = owner_of(services_, deck.status);
  if (!S_ISREG(deck.status.st_mode) || (services_.shared && !find_account(owner))) return true;
  const Note note = receive_note(start_task(services_, owner, {.path = path, .name = deck.name}).get());
  struct stat status {};
  if (lstat(path.c_str(), &status) != 0) return false;
  if (note.kind == NoteKind::failed) fail("{}", note.text);

  const Duration age = now() - Time{status.st_ctim.tv_sec * 1000 + status.st_ctim.tv_nsec / 1'000'000};
  if (note.state == DeckState::being_written) {
    look_again_in(std::min(age, longest_back_off));
    return false;
  }
  // Some programs deliver a file by linking it, and then remove its first name. Another machine's writer
  // cannot be seen, and may have more jobs to add.
  const bool ended = (local_ || arrivals_.of(deck.name) == Arrival::written_here) &&
                     note.kind == NoteKind::done && note.state == DeckState::whole &&
                     (status.st_nlink == 1 || !services_.shared);
  if (ended || arrivals_.came_whole(deck.name) || deck.name.ends_with(awaited_deck_type)) return true;
  // An age far below zero means that the clock has been set back.
  if (age >= config_.settle || age + config_.settle < Duration()) return true;
  look_again_in(config_.settle - age);
  return false;
}

}  // namespace galaxy
