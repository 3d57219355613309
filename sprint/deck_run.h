// One claimed deck, from where its record stands to its end.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "base/bell.h"
#include "base/descriptor.h"
#include "config/readers.h"
#include "sprint/drop_folder.h"
#include "sprint/task_messages.h"

namespace galaxy {

// What SPRINT's readers share. The functions are called on the readers' threads.
struct ReaderServices {
  bool shared = false;  // The instance serves several users.
  Words environment;
  std::function<Descriptor(uid_t)> launch;         // Starts galaxy-deck as a user.
  std::function<std::string(uid_t)> directory_of;  // For that user's files.
  std::function<int64_t()> next_deck_number;
  std::function<void(const std::string&)> tell_operator;
};

// The operator's controls of one reader. `bell` rings when one is set.
struct ReaderControls {
  std::atomic<bool> started = false, stopped = false, abort = false, leave = false;
  Bell bell;
  std::function<void(const std::string&)> show_status;
};

// Starts `task` with a user's rights, and returns the socket for its notes.
Descriptor start_task(const ReaderServices& services, uid_t user, DeckTask task);
// The user who acts for a deck: its file's owner, or in a personal instance the one user there is.
uid_t owner_of(const ReaderServices& services, const struct stat& deck);

// Throws an Error for a fault that may pass. The claim then stands, to be run again.
void run_deck(const ReaderServices& services, const ReaderConfig& reader, const DropFolder& folder,
              ReaderControls& controls, Claim claim);

}  // namespace galaxy
