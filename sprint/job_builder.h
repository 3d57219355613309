// The cards within one job: what each control card means, and where the other cards go.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "config/readers.h"
#include "sprint/control_card.h"
#include "sprint/deck_cards.h"

namespace galaxy {

class JobBuilder {
 public:
  // `serial` gives characters that no other name in the job's directory has.
  JobBuilder(DeckJob& job, const ReadingConfig& config, std::function<std::string()> serial);

  // Under /DOLLARS, only the cards that end a file or a job are control cards.
  bool takes_dollars() const { return target_ != Target::none && reading_.dollars; }
  // Under /IMAGE, no card is.
  bool takes_images() const { return target_ == Target::file && image_column_ != 0; }

  size_t control_size() const { return commands_.size(); }

  // `name` is in full. `operands` are the rest of the card and its continuations, without comments.
  void obey(const std::string& name, std::string_view operands, uint64_t number, const DeckCards& cards);
  void copy(const DeckCards& cards);
  void copy_image(const DeckCards& cards);
  // Ends the file that is being copied, if there is one.
  void close_file();
  // Completes the control file.
  void finish();

 private:
  enum class Target { none, file, control };
  struct Reading {
    size_t width = 80;
    std::optional<bool> suppress;
    bool dollars = false;
  };
  // The switches that do not concern reading.
  struct Choices {
    bool list = true;
    bool cref = false;
    bool map = false;
    bool print = false;
    bool search = false;
  };

  Choices read_switches(CardScanner& scanner, std::string_view allowed, Reading& reading);
  void add_command(std::string_view line);
  void add_need(const std::string& language, const std::string& file);
  void open_file(const std::string& name, bool is_private);
  void create(CardScanner& scanner);
  void data(CardScanner& scanner);
  void execute(CardScanner& scanner, bool map, std::string_view input);
  void include(CardScanner& scanner);
  void compile(CardScanner& scanner, const LanguageConfig& language);
  void message(CardScanner& scanner, std::string_view operands);
  void condition(CardScanner& scanner, const std::string& name, std::string_view statement);
  void add_program(std::string words, bool interpreted = false);

  DeckJob& job_;
  const ReadingConfig& config_;
  std::function<std::string()> serial_;
  Reading mode_;
  Reading reading_;
  Target target_ = Target::none;
  bool suppress_by_default_ = false;
  bool drops_sequence_numbers_ = false;  // For a reader that would not ignore them.
  size_t image_column_ = 0;
  int64_t file_cards_ = 0;
  std::string stray_advice_;  // For a card that belongs to no file.
  std::vector<std::string> programs_;
  bool programs_have_run_ = false, has_interpreted_program_ = false;
  uint64_t card_ = 0;  // The one that is being obeyed or copied.
  bool has_own_commands_ = false;
  std::string commands_;
  std::vector<std::string> named_;  // Sorted.
};

}  // namespace galaxy
