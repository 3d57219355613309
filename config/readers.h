// The configuration's `readers`, `decks`, `languages` and `tape_library`.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/program.h"
#include "config/setting.h"

namespace galaxy {

struct ReaderConfig {
  std::string name;
  std::string directory;         // Absolute.
  int64_t cards_per_minute = 0;  // 0: as fast as they can be read.
  // How long a deck that does not end in $EOJ must lie unchanged before it counts as whole.
  Duration settle = seconds(5);

  bool operator==(const ReaderConfig&) const = default;
};

// A $-language card, and how COMPILE, LOAD and EXECUTE treat its programs. In the commands, {source},
// {object} and {listing} stand for file names.
struct LanguageConfig {
  std::string name;  // The card's, in upper case.
  Words types;       // File types in upper case, with the dot. SPRINT gives its files the first.
  Words compile;
  Words list;       // Added for /LIST. If there is none, COMPILE numbers the source lines itself.
  Words cref;       // Added for /CREF, after `list`.
  Words main;       // Added for the first program of a load.
  Words libraries;  // For the linker.
  // Drives the linker, where it is installed. Only a compiler is sure to know where its own libraries are.
  std::string linker;
  Words run;  // An interpreter. Such a language has no object files.
  bool suppress =
      false;            // Whether its source cards lose their trailing blanks unless the card says otherwise.
  std::string package;  // Named when the compiler is missing.
};

// The installation's defaults for what a card leaves out. They are those of the manual's appendix A.
struct DeckDefaults {
  std::string directory;  // Absolute. It holds one directory for each user's files.
  bool require_account = true;
  bool require_sequence = false;
  int64_t width = 80;
  bool suppress = false;
  bool list = true;
  bool map = false;
  int64_t hollerith_errors = 5;
  Duration time = minutes(5);
  int64_t pages = 200;
  int64_t priority = 10;
  bool restart = true;
  bool unique = true;
  std::string output = "LOG";  // Or NOLOG or ERROR.
  bool preserve_log = false;
};

struct ReadingConfig {
  std::vector<ReaderConfig> readers;
  DeckDefaults decks;
  std::vector<LanguageConfig> languages;
  std::string tape_library;  // Absolute. Where the workers' decks find their reels.
};

// Relative paths start at `home`.
ReadingConfig read_reading_config(const Setting& root, const std::string& home);

}  // namespace galaxy
