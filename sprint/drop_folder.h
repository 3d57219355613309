// A reader's directory, and the decks that SPRINT has taken from it.
//
// A deck is claimed by renaming it into .claimed/, after a record of it has been written there. From then on
// the record says how far it has come. The deck is removed before its record, so whatever a crash leaves is
// either a claim to go on with or a record to drop.
#pragma once

#include <sys/stat.h>

#include <string>
#include <vector>

#include "base/record.h"
#include "protocol/deck_receipt.h"

namespace galaxy {

struct Claim {
  static constexpr int64_t nobody_known = -1;

  std::string token, name;
  std::string receipt_token;  // If `galaxy read` waits for it.
  int64_t number = 0;
  Time input_time;
  int64_t jobs_done = 0;       // Negative if the record was lost.
  bool files_written = false;  // Of the next job.
  bool password_failed = false;
  bool rejected = false;
  std::string account;  // What became of each job, for the reason beside a rejected deck.
  DeckReceipt receipt;
  std::optional<int64_t> placed_by;  // The user who put it in the reader. Release 1.0 did not record that.
  GALAXY_FIELDS(token, name, receipt_token, number, input_time, jobs_done, files_written, password_failed,
                rejected, account, receipt, placed_by)
};

struct Dropped {
  std::string name;
  struct stat status {};  // Of a link itself.
};

// The names that editors, rsync and browsers give to files that are not ready.
bool is_temporary_name(std::string_view name);

class DropFolder {
 public:
  DropFolder(std::string path, bool shared) : path_(std::move(path)), shared_(shared) {}

  const std::string& path() const { return path_; }
  std::string rejected_folder() const;
  std::string deck_of(const Claim& claim) const;
  // Empty unless `galaxy read` brought the deck.
  std::string context_of(const Claim& claim) const;

  // Makes the folders, and refuses any that another user has planted.
  void prepare() const;
  // Oldest first.
  std::vector<Dropped> waiting() const;
  std::vector<Claim> claims() const;
  // Nothing if the file has gone meanwhile.
  std::optional<Claim> claim(const std::string& name, int64_t number, int64_t placed_by) const;
  void save(const Claim& claim) const;
  // Makes the folder for a refused deck that cannot be kept from others in any other way, and returns it.
  std::string closed_folder() const;
  // For what cannot be copied: moves the file itself.
  void move_aside(const Claim& claim, const std::string& path) const;
  void give_receipt(const Claim& claim) const;
  void release(const Claim& claim) const;

 private:
  std::string claimed_folder() const;

  std::string path_;
  bool shared_;
};

}  // namespace galaxy
