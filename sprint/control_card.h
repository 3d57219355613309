// The syntax of control cards: names, comments, continuation, file specifications and switches.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/program.h"
#include "sprint/deck_job.h"

namespace galaxy {

// A dollar sign in column 1, and a letter in column 2.
bool is_control_card(std::string_view text);
// What follows the dollar sign, in upper case.
std::string card_name(std::string_view text);
// Also a misspelt or indented one, whose password is just as secret.
bool may_hold_password(std::string_view text);
// `text` up to its comment, without the blanks before that. A ! between `quotes` starts none.
std::string_view without_comment(std::string_view text, std::string_view quotes);

struct CardSwitch {
  std::string name;  // In full.
  std::optional<std::string> value;
};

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
  std::vector<CardSwitch> switches(std::string_view allowed);

  // These warn, and give nothing, if the value is missing or wrong.
  std::optional<std::string> text(const CardSwitch& given);
  std::optional<int64_t> number(const CardSwitch& given, int64_t least, int64_t most);
  std::optional<std::string> choice(const CardSwitch& given, std::string_view choices);
  void warn_of_value(const CardSwitch& given);
  void warn_of_range(const CardSwitch& given);

  void complain(const std::string& message);

 private:
  bool skip(char character);
  bool refuse_directory();
  bool accept_device();
  std::optional<CardSwitch> read_switch(const Words& allowed);

  std::string_view rest_;
  std::string card_;
  uint64_t number_;
  DeckJob& job_;
};

}  // namespace galaxy
