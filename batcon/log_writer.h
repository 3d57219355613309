// The text of a job's log, as in section 4.6 of the manual. Every line passes here, and has its secrets
// masked.
//
// A line of output is held until it ends, so that one which the program redraws is written once, in its last
// state. However long a line is, only its end is kept in memory.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "base/time.h"
#include "batcon/secrets.h"

namespace galaxy {

class LogWriter {
 public:
  using Sink = std::function<void(std::string_view)>;
  LogWriter(Sink sink, Time (*clock)()) : sink_(std::move(sink)), clock_(clock) {}

  Secrets& secrets() { return secrets_; }

  // Each of these ends the line of output first. `text` may have several lines.
  void stamped(std::string_view tag, std::string_view text);
  void indented(std::string_view text);
  void verbatim(std::string_view text);

  // Output goes after the line's text, unless a column is given. It then replaces all from there on.
  void add(std::string_view run, std::optional<int64_t> column = std::nullopt);
  int64_t width() const;
  bool has_line() const { return open_ || !line_.empty(); }
  void next_line(bool even_if_empty);
  // From then on, that many lines are held.
  void move_up(int64_t rows);
  // Ends the line. The next one replaces the last, if that was on the same row and had the same words.
  void jump(int64_t row);
  // Writes every line that is held.
  void end_output();
  // The same, with a gap at the end. Nothing from there on is flushed until the gap is filled.
  void end_with_gap();
  void fill_gap(std::string_view text);

  // Writes the line so far, unless it is being redrawn.
  void show_unfinished();
  void flush();
  size_t unflushed() const { return buffer_.size(); }

 private:
  void begin(std::string_view tag);
  void write(std::string_view text);
  void write_start();
  void write_placed();
  void write_line(std::string_view line);

  Sink sink_;
  Time (*clock_)();
  Secrets secrets_;
  std::string buffer_, stamp_;
  int64_t stamp_second_ = -1;
  std::optional<size_t> gap_;

  std::string line_;
  size_t written_ = 0;  // Of `line_`.
  bool open_ = false;   // The log's last line has no end yet.
  bool redrawn_ = false;
  std::deque<std::string> above_, below_;
  size_t rows_held_ = 0;
  std::optional<int64_t> row_;                             // To which the cursor jumped for `line_`.
  std::optional<std::pair<int64_t, std::string>> placed_;  // The last line, if it had such a row.
};

// Control characters, but for tab and line feed, as a terminal echoes them: ^C.
std::string with_carets(std::string_view text);

}  // namespace galaxy
