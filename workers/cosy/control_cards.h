// COSY's control cards (section 3), and those of MPX around them (section 4). Faults are thrown as
// Diagnostics.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/record.h"
#include "workers/cosy/revisions.h"

namespace galaxy::workers::cosy {

enum class Verb { deck, erase, insert, copy, version, end };
inline Names names_of(Verb) {
  return "DECK DELETE INSERT COPY VERSION ENDCOSY";
}

struct Statement {
  Verb verb;
  std::string name;
  std::string parameters;  // Without blanks or comments.
  std::string place;
  std::string stray;  // What follows the parameters, before the column of comments.

  // Among source cards a short form must stand where the manual puts it, or else be faultless in column 1.
  static std::optional<Statement> parse(std::string_view card, bool among_source);
  [[noreturn]] void reject(const std::string& message, std::string_view cause) const;
  // Rejects a stray number, which would change what the card does, and warns of other stray words.
  void check_stray() const;
};

// For a card that is no Statement: the verb of the one that it nearly is.
std::optional<std::string> nearly_statement(std::string_view card);

// A number of up to two digits, without leading zeros, or INP, OUT or PUN.
using Lun = std::string;
std::optional<Lun> parse_lun(std::string_view text);

struct RunOptions {
  Lun control = "INP";
  Lun cosy = "PUN";
  Lun ascii = "56";
  bool quiet = false;
  bool strict = false;
};

struct DeckRequest {
  Lun input = "INP";
  std::optional<Lun> cosy;
  std::optional<Lun> ascii;
  bool list = false;
  bool list_revisions = false;
  std::string new_name;
  std::optional<int> edition;
};

DeckRequest deck_request(const Statement& card, const RunOptions& options);
Revision revision_of(const Statement& card);
std::string version_of(const Statement& card);
std::pair<Lun, Lun> copy_luns(const Statement& card);

struct MpxCard {
  std::string name;
  std::vector<std::string> parameters;
  std::string comment;

  static std::optional<MpxCard> parse(std::string_view card);
};
RunOptions run_options(const MpxCard& card, const std::string& place);

}  // namespace galaxy::workers::cosy
