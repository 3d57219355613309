// What SPRINT makes of the cards from one $JOB to its $EOJ.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/record.h"

namespace galaxy {

struct DeckProblem {
  uint64_t card = 0;
  std::string message;  // As in the log, from its ? or % on.

  bool is_fatal() const { return message.starts_with('?'); }
  GALAXY_FIELDS(card, message)
};

struct DeckFile {
  std::string name;
  // Its name in the job's private folder. Empty for a file that goes straight to the job's directory.
  std::string private_name;
  std::string content;
  bool print = false;

  GALAXY_FIELDS(name, private_name, content, print)
};

// What a card counts on finding when the job runs.
struct CardNeed {
  uint64_t card = 0;
  std::string language;  // Its compiler, unless this is empty.
  std::string file;      // A file that no earlier card of the job can have made, unless this is empty.
};

struct JobCard {
  std::string user;
  std::string name;
  std::string account;
  std::optional<int64_t> sequence;
  std::optional<Time> after;
  std::optional<Time> deadline;
  int64_t depend = 0;
  int64_t hollerith_limit = 0;
  int64_t pages = 0;
  int64_t priority = 0;
  Duration time;
  bool restart = true;
  bool unique = true;
  std::string output;  // LOG, NOLOG or ERROR.
  bool preserve_log = false;

  GALAXY_FIELDS(user, name, account, sequence, after, deadline, depend, pages, priority, time, restart,
                unique, output, preserve_log)
};

struct DeckJob {
  JobCard card;
  std::optional<std::string> password;  // Not among the fields: it goes only to whoever checks it.
  uint64_t first_card = 0;
  int64_t cards = 0;
  int64_t hollerith_errors = 0;
  std::vector<DeckFile> files;
  std::string control;  // Empty if the deck only creates files.
  std::string log;      // Without its summary.
  std::vector<DeckProblem> problems;
  // These three are for `galaxy check`, and not among the fields.
  std::vector<uint64_t> control_cards;  // The card that gave each line of `control`.
  std::vector<CardNeed> needs;
  std::vector<DeckProblem> load_faults;  // The manual has SPRINT pass these on, to fail when the job runs.

  void note(std::string_view tag, std::string_view text);
  // Logs `message`, which starts with ? or %.
  void complain(uint64_t card_number, const std::string& message);
  // Null unless the job is aborted.
  const DeckProblem* fatal_problem() const;
  std::string log_with_summary() const;

  GALAXY_FIELDS(card, first_card, cards, hollerith_errors, files, control, log, problems)
};

// A file of the private folder, as a word of a command.
std::string private_path(std::string_view name);

// The pages of a TOPS-20 disk, of 2,560 characters, that the log counts in.
int64_t disk_pages(size_t bytes);

}  // namespace galaxy
