// The files that SPRINT makes of a job's cards. They are stored with the request, as its file number 1, and
// the runner writes them out for each attempt. So no other job can harm them, and a rerun has them too.
#pragma once

#include "base/record.h"

namespace galaxy {

inline constexpr size_t largest_deck_files = size_t{256} << 20;
// Names the folder that only one attempt of a job uses. Whoever needs it first makes it.
inline constexpr const char* job_files_variable = "GALAXY_JOB_FILES";
// Set in a job that was read from cards.
inline constexpr const char* deck_job_variable = "GALAXY_JOB_DECK";

struct CardFile {
  std::string name;
  std::string content;
  bool shared = false;  // A card named it, so it goes in the job's directory, and stays.
  GALAXY_FIELDS(name, content, shared)
};

// Where a job stands among all that were read: its deck's time, its deck's number and its first card.
using ReadingOrder = std::vector<int64_t>;

struct DeckFiles {
  std::vector<CardFile> files;
  ReadingOrder order;
  GALAXY_FIELDS(files, order)
};

// Writes a file that a card names, durably, and marks it with `order` where the file system allows.
void write_named_file(const std::string& path, std::string_view content, const ReadingOrder& order);
// That mark. Empty, and so before any other, for a file that has none.
ReadingOrder reading_order_of(const std::string& path);

}  // namespace galaxy
