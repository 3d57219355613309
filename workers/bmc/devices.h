// The peripherals of an activity. Each gives or takes logical records.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "media/recognition.h"
#include "workers/bmc/abort.h"
#include "workers/bmc/characters.h"
#include "workers/bmc/deck.h"
#include "workers/bmc/words.h"
#include "workers/common/units.h"
#include "workers/common/workspace.h"

namespace galaxy::workers::bmc {

enum class Button {
  print_one_line,
  forward_space,
  forward_top,
  invalid_line,
  rewind,
  backspace,
  backspace_top,
  halt
};
inline Names names_of(Button) {
  return "print-one-line forward-space forward-top invalid-line rewind backspace backspace-top halt";
}

// What the command line adds to the cards.
struct Settings {
  const Arguments& arguments;
  uint64_t reel_size = UINT64_MAX;
  const media::PunchCode* text_code = nullptr;  // For decks in text.
  std::optional<Transliteration> ge225;
  std::map<std::string, std::string> answers;  // For CKSUM and SERIAL.
  std::multimap<uint64_t, Button> buttons;     // By the print line before which they are pressed.
  std::optional<bool> ascii;                   // Of records without a media code, by --charset.
  bool identify = true;                        // Banners and identification cards, unless NOID.
};

struct Counts {
  uint64_t input = 0;
  uint64_t output = 0;
  uint64_t ignored = 0;
  uint64_t blocks_skipped = 0;
  uint64_t input_errors = 0;
};

struct Context {
  const Activity& activity;
  const Settings& settings;
  Workspace& workspace;
  Units& units;
  Counts counts;
  media::Losses losses;
  bool code_used = false;  // Whether text has been punched, or punches spelled, in the text code.

  void lose(std::string_view what) { losses.note(what, "input record", counts.input); }
  // Applies the U or S parameter to a block or card in error. Returns whether to use it.
  bool accepts_error(std::string_view block, std::string_view cause);
  // The operator's answer at a halt, or the one given ahead for `topic`.
  std::string answer(const std::string& topic, const std::string& question, const Words& choices) const;
};

class Source {
 public:
  virtual ~Source() = default;

  // Moves to the start of a file, rewinding if need be. Returns false if there are fewer files.
  virtual bool open_file(uint64_t number) = 0;
  // Null at the end of the file. Valid until the next call.
  virtual const Record* next() = 0;
  // Aborts because open_file() returned false.
  [[noreturn]] virtual void abort_at_end(uint64_t number) const = 0;
  // Whether anything follows the file that was read. It never fails.
  virtual bool has_more() = 0;
  // After the last read: warns of what the user gave that was not read.
  virtual void finish() {}

  virtual std::string place() const = 0;
  // For the report of an abort.
  virtual std::string physical_count() const = 0;
  virtual int64_t reel() const { return 1; }
  virtual std::string_view buffer() const = 0;
};

class Sink {
 public:
  enum class Outcome { sent, ignored, restart_report };

  virtual ~Sink() = default;

  virtual void open_file() {}
  // Each pass over an input file is a report.
  virtual void start_report() {}
  virtual Outcome put(const Record& record) = 0;
  virtual void close_file() {}
  virtual void finish() = 0;
};

std::unique_ptr<Source> open_card_reader(Context& context);
std::unique_ptr<Source> open_tape_input(Context& context);
std::unique_ptr<Source> open_disk_input(Context& context);
std::unique_ptr<Sink> open_tape_output(Context& context);
std::unique_ptr<Sink> open_disk_output(Context& context);
std::unique_ptr<Sink> open_punch(Context& context, Output& output);
std::unique_ptr<Sink> open_printer(Context& context, Output& output);

inline constexpr size_t disk_block_bytes = standard_block_words * 9 / 2;
bool looks_like_disk_file(media::ByteReader& input);

}  // namespace galaxy::workers::bmc
