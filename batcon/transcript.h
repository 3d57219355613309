// A job's log, as in section 4.6 of the manual. It takes the terminal's raw output, and finds the error and
// operator signals in it. However long a line is, only its start is kept in memory.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/time.h"

namespace galaxy {

class Transcript {
 public:
  using Sink = std::function<void(std::string_view)>;
  explicit Transcript(Sink sink, Time (*clock)() = now) : sink_(std::move(sink)), clock_(clock) {}

  // Stamped and tagged, a line at a time.
  void entry(std::string_view tag, std::string_view text);
  // A line of the control file that was not obeyed.
  void comment(std::string_view text);
  // A message of BATCON's own, between blank lines.
  void message(std::string_view text);
  void form_feed();

  void command(std::string_view source);
  // `shown` goes after the program's prompt. `echo` is what the terminal or the program will say back.
  void input(std::string_view shown, std::string_view echo);
  void output(std::string_view bytes);
  // The job wants input, so no more echo is coming.
  void pause();
  void flush();

  void set_silence(bool silent) { silent_ = silent; }
  // `?` always signals an error, unless errors are ignored.
  void set_error_signal(char extra, bool heeded);
  void set_operator_signal(char signal) { operator_signal_ = signal; }

  // The first line that signalled an error.
  std::optional<std::string> take_error() { return std::exchange(error_, std::nullopt); }
  // The output since a line began with the operator signal.
  std::optional<std::string> take_dialogue() { return std::exchange(dialogue_, std::nullopt); }
  // Lines that began with a lone `"`, which are for the operator.
  std::vector<std::string> take_remarks() { return std::exchange(remarks_, {}); }

 private:
  enum class Escape { none, started, sequence, string };

  void begin(std::string_view tag);
  void close_line();
  bool in_escape(char c);
  void control(char c);
  void text(std::string_view run);
  void line_feed();
  void release_held();
  void start_output_line(char first);
  void keep(std::string_view run);
  void end_output_line();

  Sink sink_;
  Time (*clock_)();
  std::string buffer_, stamp_;
  int64_t stamp_second_ = -1;
  bool open_ = false;      // The log's last line has no end yet.
  bool first_ = true;      // The next character of output is in first position.
  bool returned_ = false;  // A carriage return came after the line's last character.
  size_t erasable_ = 0;    // The bytes of this line that are still in the buffer.
  Escape escape_ = Escape::none;
  std::deque<std::string> echoes_;
  bool last_echo_ends_ = false;
  std::string held_;

  bool silent_ = false, heed_errors_ = true, in_error_line_ = false;
  char error_signal_ = '?', operator_signal_ = 0;
  std::optional<std::string> error_, dialogue_, remark_;
  std::vector<std::string> remarks_;
};

// Control characters, but for tab and line feed, as a terminal echoes them: ^C.
std::string with_carets(std::string_view text);

}  // namespace galaxy
