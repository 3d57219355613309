// What passes between a job and its terminal. It sorts the output into echo, which it drops, and what the
// program says. That goes to the log and to the patterns, and may signal an error or call the operator.
#pragma once

#include <set>

#include "batcon/log_writer.h"
#include "batcon/recent_output.h"
#include "batcon/terminal_output.h"

namespace galaxy {

// Whether the log shows a line of input. If it does not, it has a lone * in its place.
enum class Visibility { shown, if_echoed, hidden };

class Transcript : TerminalOutput::Screen {
 public:
  explicit Transcript(LogWriter::Sink sink, Time (*clock)() = now) : writer_(std::move(sink), clock) {}

  // Stamped and tagged, a line at a time.
  void entry(std::string_view tag, std::string_view text) { writer_.stamped(tag, text); }
  // A line of the control file that was not obeyed.
  void comment(std::string_view text);
  // A message of BATCON's own, between blank lines.
  void message(std::string_view text);
  void form_feed() { writer_.verbatim("\f\n"); }

  void command(std::string_view source);
  // `shown` goes after the program's prompt. `echo` is what the terminal or the program may say back.
  void input(std::string_view shown, std::string_view echo, Visibility visibility = Visibility::shown);
  void output(std::string_view bytes);
  // The job wants input, so no more echo is coming.
  void pause();
  // Has the next flush write the last line of output, though it has no end.
  void show_unfinished();
  void flush() { writer_.flush(); }

  Secrets& secrets() { return writer_.secrets(); }
  // Whether input that would have been shown like this has been hidden.
  bool has_hidden(const std::string& shown) const { return hidden_.contains(shown); }
  RecentOutput& recent() { return recent_; }
  TerminalOutput& terminal() { return terminal_; }
  // Whether the program has drawn on other rows since its last input.
  bool is_full_screen() const { return jumped_; }

  void set_silence(bool silent) { silent_ = silent; }
  void set_error_rule(ErrorRule rule) { rule_ = rule; }
  // `?` signals an error too, unless the rule says otherwise or errors are ignored.
  void set_error_signal(char extra, bool heeded);
  void set_operator_signal(char signal) { operator_signal_ = signal; }

  // The first line that signalled an error.
  bool has_error() const { return error_.has_value(); }
  std::optional<std::string> take_error();
  // The output since a line began with the operator signal.
  bool has_dialogue() const { return dialogue_.has_value(); }
  std::optional<std::string> take_dialogue();
  // Lines that began with a lone `"`, which are for the operator.
  std::vector<std::string> take_remarks() { return std::exchange(remarks_, {}); }

 private:
  void text(std::string_view run) override;
  void line_feed() override;
  void new_page() override;
  void move_to_column(int64_t column) override;
  void move_right(int64_t columns) override;
  void move_up(int64_t rows) override;
  void jump(int64_t row) override;

  void show_input(bool echoed);
  void release_held();
  void start_output_line(char first);
  void keep(std::string_view run);
  void end_output_line();
  void begin_exchange();
  std::optional<std::string> take_masked(std::optional<std::string>& text, size_t limit);

  LogWriter writer_;
  TerminalOutput terminal_{*this};
  RecentOutput recent_;
  bool first_ = true;  // The next character of output is in first position.
  bool jumped_ = false;
  std::optional<int64_t> column_;  // Where the cursor has moved since the last text.

  std::deque<std::string> echoes_;
  bool last_echo_ends_ = false;
  std::string held_;                      // Output that may yet prove to be echo.
  std::optional<std::string> undecided_;  // Input that is shown if it does.
  bool hides_echo_ = false;
  std::set<std::string> hidden_;

  bool silent_ = false, heed_errors_ = true, in_error_line_ = false;
  ErrorRule rule_ = ErrorRule::output;
  char error_signal_ = '?', operator_signal_ = 0;
  std::optional<std::string> error_, dialogue_, remark_;
  std::vector<std::string> remarks_;
};

}  // namespace galaxy
