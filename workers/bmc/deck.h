// A GCOS job deck, as far as BMC uses it (appendix A).
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/program.h"
#include "media/cards.h"
#include "workers/bmc/multi.h"
#include "workers/bmc/parameters.h"

namespace galaxy::workers::bmc {

// Cards of the deck itself, which have been set aside in a file.
struct DeckData {
  std::string path;
  std::string deck_name;
  uint64_t cards_before = 0;
};

struct FileCard {
  Device device = Device::none;
  std::string kind;  // As punched: TAPE7, PRMFL.
  std::string place;
  std::string logical_unit;  // A1, from A1S.
  bool saved = false;        // For a later activity.
  std::string serial;
  int64_t reel_sequence = 1;
  std::string name;
  std::optional<DeckData> data;
  Words paths;       // Once bound. None for a printer that LPTSPL serves.
  std::string unit;  // A name by which --unit binds this file and no other.
};

struct FileRange {
  static constexpr uint64_t all = 999999;
  uint64_t first = 1;
  uint64_t last = 1;
};

struct Activity {
  std::string snumb;
  size_t number = 1;
  std::string place;
  Words listing;  // The control cards, for the report.
  Words without_effect;
  bool dump = false;
  FileCard in;
  FileCard out;
  Parameters input{Side::input};
  Parameters output{Side::output};
  MultiTable multi;
  std::optional<FileRange> files;
  std::optional<std::string> form;

  // sssss-aa
  std::string id() const { return format("{}-{:02}", snumb, number); }
  // These abort if a file card is missing or wrong, and if the cards disagree with each other.
  void check_devices() const;
  void check() const;
};

// "LAST FIRST", or the twelve digits of a FILES card.
FileRange parse_files(std::string_view operand, const std::string& place);

// Takes the cards of a $ DATA file: each call without a line starts a file, and gives its path.
using DataStore = std::function<std::string(const std::optional<std::string>& line)>;

std::vector<Activity> read_deck(media::CardReader& deck, const DataStore& store);

}  // namespace galaxy::workers::bmc
