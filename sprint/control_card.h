// Control cards: their names, and SPRINT's messages for faults in the syntax of protocol/dec_syntax.h.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/dec_syntax.h"
#include "sprint/deck_job.h"

namespace galaxy {

// The languages' cards come on top of these.
inline constexpr std::string_view standard_card_names =
    "CREATE DATA EOD EOJ ERROR EXECUTE INCLUDE JOB MESSAGE MODE NOERROR PASSWORD SEQUENCE TOPS20";

// A dollar sign in column 1, and a letter in column 2.
bool is_control_card(std::string_view text);
// What follows the dollar sign, in upper case.
std::string card_name(std::string_view text);
// Also a misspelt or indented one, whose password is just as secret.
bool may_hold_password(std::string_view text);
// Whether such a card ends in a hyphen, so that the next one may hold more of the password.
bool is_continued(std::string_view text);
// `text` without a sequence number in columns 73 to 80, such as 00000120 or PAY00120. Unless the deck is
// known to be `numbered`, blanks must part that from the text.
std::string_view without_sequence_number(std::string_view text, bool numbered);

// Reads what follows a control card's name, from left to right. Each fault goes to the job's log.
class CardScanner {
 public:
  CardScanner(std::string_view operands, std::string card, uint64_t number, DeckJob& job)
      : rest_(operands), card_(std::move(card)), number_(number), job_(job) {}

  std::string user_name();
  // NAME.TYPE, which is always a name within the job's directory. Empty if there is none, or it is refused.
  std::string file_name();
  // The text between parentheses, if they come next.
  std::string processor_switches();
  // The rest of the card. A switch that is not `allowed` is warned of and left out.
  std::vector<DecSwitch> switches(std::string_view allowed);

  // These warn, and give nothing, if the value is missing or wrong.
  std::optional<std::string> text(const DecSwitch& given);
  std::optional<int64_t> number(const DecSwitch& given, int64_t least, int64_t most);
  std::optional<std::string> choice(const DecSwitch& given, std::string_view choices);
  void warn_of_value(const DecSwitch& given);
  void warn_of_range(const DecSwitch& given);

  void complain(const std::string& message);

 private:
  bool skip(char character);
  bool refuse_directory();
  bool accept_device();
  std::optional<DecSwitch> read_switch(const Words& allowed);

  std::string_view rest_;
  std::string card_;
  uint64_t number_;
  DeckJob& job_;
};

}  // namespace galaxy
