// The pieces of DEC's command syntax, which cards, verbs, SUBMIT, PRINT and QUEUE all read here: comments,
// continuation, guide words, abbreviations, devices, switches and times.
#pragma once

#include <optional>

#include "base/program.h"
#include "base/time.h"

namespace galaxy {

// What hides an exclamation point: nothing in a message, double quotes on a card, and bash's rules in a
// command.
enum class Quoting { none, card, shell };
// `text` up to its comment, without the blanks before that.
std::string_view without_comment(std::string_view text, Quoting quoting);
// Without the (FROM) and (TO) of "COPY (FROM) A (TO) B".
std::string without_guide_words(std::string_view text);

// A line of a control file that starts with a TOPS-20 verb, in upper case and perhaps abbreviated.
struct DecCommand {
  std::string typed;
  std::string verb;      // In full.
  std::string operands;  // Without comment and guide words.

  bool ends_job() const { return verb == "LOGOUT" || verb == "KJOB"; }
  // As on a card, a final hyphen continues the line. One that stands alone is standard input.
  bool is_continued() const;
  void continue_with(std::string_view line);
  // For bash. A program or function that is named like the abbreviation wins over the verb.
  std::string shell_line() const;
};
std::optional<DecCommand> read_dec_command(std::string_view line);

bool is_dec_name_character(char c);
enum class DeviceKind { none, null, doubled, disk, not_disk, unknown };
struct DecDevice {
  DeviceKind kind = DeviceKind::none;
  std::string name;
};
// Removes "DEV:" from the front of a file specification, if it is there.
DecDevice take_device(std::string_view& text);

struct DecSwitch {
  std::string name;  // In full.
  std::optional<std::string> value;
};
struct TypedSwitch {
  std::string typed;
  Words meanings;  // It is a known switch if there is just one.
  std::optional<std::string> value;
};
// A switch may be cut to any start of one of `names`. "DEPENDENCY-COUNT=DEPEND" is another name for /DEPEND.
Words switch_meanings(std::string_view typed, const Words& names);
// Removes a switch, whose slash has gone, from the front. Unless it is in double quotes, its value ends at
// one of `ends`; but a blank does not part a date from its time.
TypedSwitch take_switch(std::string_view& text, const Words& names, std::string_view ends);

struct DecMoment {
  Time time;
  std::string guess;  // How a time without a colon was taken, for a warning.
};
// The value of /AFTER or /DEADLINE. Throws a usage Error that gives the reason.
DecMoment parse_dec_moment(std::string_view text, Time present);

}  // namespace galaxy
