// One claimed deck, from where its record stands to its end.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "base/bell.h"
#include "base/config/readers.h"
#include "base/descriptor.h"
#include "sprint/drop_folder.h"
#include "sprint/tasks.h"

namespace galaxy {

// What SPRINT's readers share. The functions are called on the readers' threads.
struct ReaderRoom {
  bool shared = false;  // The instance serves several users.
  Words environment;
  std::function<Descriptor(uid_t)> launch;         // Starts galaxy-deck as a user.
  std::function<std::string(uid_t)> directory_of;  // For that user's files.
  std::function<int64_t()> next_deck_number;
  std::function<void(const std::string&)> tell_operator;
};

// The operator's switches on one reader. `bell` rings when one is set.
struct ReaderSwitches {
  std::atomic<bool> started = false, stopped = false, abort = false, leave = false;
  Bell bell;
  std::function<void(const std::string&)> show_status;
};

// Starts `task` with a user's rights, and returns the socket for its notes.
Descriptor start_task(const ReaderRoom& room, uid_t user, Task task);
// The user who acts for a deck: its file's owner, or in a personal instance the one user there is.
uid_t owner_of(const ReaderRoom& room, const struct stat& deck);

// Throws an Error for a fault that may pass. The claim then stands, to be run again.
void run_deck(const ReaderRoom& room, const ReaderConfig& reader, const DropFolder& folder,
              ReaderSwitches& switches, Claim claim);

}  // namespace galaxy
