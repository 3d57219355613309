#include "batcon/transcript.h"

#include "base/strings.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

constexpr size_t longest_error = 200;
constexpr size_t flush_size = 65536;
constexpr size_t most_hidden = 1000;

void append_within(std::string& text, std::string_view more, size_t limit) {
  text += utf8_prefix(more, limit - std::min(limit, text.size()));
}

// A line editor scrolls a long line, so that only its end is echoed as it was sent.
bool is_echo(std::string_view heard, std::string_view sent) {
  heard = trim_right(heard);
  sent = trim_right(sent);
  return heard == sent || (sent.size() > 60 && heard.ends_with(sent.substr(sent.size() - 10)));
}

}  // namespace

void Transcript::comment(std::string_view text) {
  if (!silent_) writer_.indented(text);
}

void Transcript::message(std::string_view text) {
  writer_.indented(format("\n{}\n", text));
}

void Transcript::begin_exchange() {
  end_output_line();
  writer_.end_output();
  recent_.clear();
  jumped_ = false;
}

void Transcript::command(std::string_view source) {
  pause();
  begin_exchange();
  terminal_.reset();
  if (!silent_) entry("MONTR", source);
}

void Transcript::input(std::string_view shown, std::string_view echo, Visibility visibility) {
  pause();
  if (!shown.empty()) {
    if (!silent_) writer_.end_with_gap();
    undecided_ = shown;
    if (visibility != Visibility::if_echoed) show_input(visibility == Visibility::shown);
  }
  begin_exchange();
  hides_echo_ = visibility == Visibility::hidden;
  last_echo_ends_ = echo.ends_with('\n');
  if (echo.empty()) return;
  for (std::string& line : split(echo.substr(0, echo.size() - (last_echo_ends_ ? 1 : 0)), '\n'))
    echoes_.push_back(std::move(line));
}

void Transcript::show_input(bool echoed) {
  if (!undecided_) return;
  writer_.fill_gap(echoed ? *undecided_ : "*");
  if (!echoed && hidden_.size() < most_hidden) hidden_.insert(*undecided_);
  undecided_.reset();
}

void Transcript::set_error_signal(char extra, bool heeded) {
  error_signal_ = extra;
  heed_errors_ = heeded;
}

std::optional<std::string> Transcript::take_masked(std::optional<std::string>& text, size_t limit) {
  if (!text) return std::nullopt;
  const std::string taken = *std::exchange(text, std::nullopt);
  constexpr size_t longest_character = 4;
  return taken.size() + longest_character > limit ? secrets().masked_start(taken) : secrets().masked(taken);
}

std::optional<std::string> Transcript::take_error() {
  return take_masked(error_, longest_error);
}

std::optional<std::string> Transcript::take_dialogue() {
  return take_masked(dialogue_, longest_operator_message);
}

void Transcript::release_held() {
  // A program that redraws its prompt echoes amid other text.
  const size_t echo = echoes_.empty() ? std::string::npos : held_.find(echoes_.front());
  show_input(echo != std::string::npos);
  if (hides_echo_ && echo != std::string::npos) held_.erase(echo, echoes_.front().size());
  echoes_.clear();
  if (!held_.empty()) keep(std::exchange(held_, ""));
}

void Transcript::pause() {
  if (!echoes_.empty() && is_echo(held_, echoes_.front())) {
    show_input(true);
    held_.clear();
  }
  release_held();
}

void Transcript::show_unfinished() {
  if (!held_.empty()) pause();
  if (!column_ || column_ >= writer_.width()) writer_.show_unfinished();
}

void Transcript::start_output_line(char first) {
  if (heed_errors_ && (first == '?' ? rule_ == ErrorRule::output : first == error_signal_)) {
    silent_ = false;
    in_error_line_ = !error_;
    if (!error_) error_.emplace();
  }
  if (first == operator_signal_ && !dialogue_) dialogue_.emplace();
  if (first == '"') remark_.emplace();
}

void Transcript::keep(std::string_view run) {
  if (column_ == 0 && !first_) {
    end_output_line();
    column_ = 0;
  }
  const bool unheeded_error = first_ && run[0] == '?' && rule_ == ErrorRule::output;
  if (std::exchange(first_, false)) start_output_line(run[0]);
  if (in_error_line_ && error_) append_within(*error_, run, longest_error);
  if (dialogue_) append_within(*dialogue_, run, longest_operator_message);
  if (remark_) append_within(*remark_, run, longest_error);
  const auto column = std::exchange(column_, std::nullopt);
  if (column && !recent_.end().empty() && !recent_.end().ends_with('\n'))
    recent_.add(*column == 0 ? "\n" : *column > writer_.width() ? " " : "");
  recent_.add(run);
  if (!silent_ || unheeded_error || writer_.has_line()) writer_.add(run, column);
}

void Transcript::end_output_line() {
  first_ = true;
  in_error_line_ = false;
  column_.reset();
  if (dialogue_) append_within(*dialogue_, "\n", longest_operator_message);
  if (remark_ && remark_->size() < longest_error && remark_->rfind('"') == 0)
    remarks_.push_back(secrets().masked(remark_->substr(1)));
  remark_.reset();
}

void Transcript::text(std::string_view run) {
  if (echoes_.empty()) return keep(run);
  held_ += run;
  const std::string& echo = echoes_.front();
  if (echoes_.size() == 1 && !last_echo_ends_ && held_.starts_with(echo)) {
    held_.erase(0, echo.size());
    show_input(true);
    release_held();
  } else if (!echo.starts_with(trim_right(held_)) &&
             held_.size() > (echo.size() > 60 ? 8 * echo.size() : 0)) {
    release_held();
  }
}

void Transcript::line_feed() {
  if (!echoes_.empty()) {
    // A program that does not echo a password still ends its line.
    const bool echoed = is_echo(held_, echoes_.front());
    if (echoed || (undecided_ && held_.empty())) {
      show_input(echoed);
      held_.clear();
      echoes_.pop_front();
      return;
    }
    release_held();
  }
  writer_.next_line(first_ && !silent_);
  recent_.add("\n");
  end_output_line();
  if (writer_.has_line()) column_ = 0;
}

void Transcript::new_page() {
  release_held();
  recent_.add("\n");
  end_output_line();
  silent_ ? writer_.end_output() : form_feed();
}

void Transcript::move_to_column(int64_t column) {
  if (echoes_.empty()) column_ = column;
  // A program that wipes its prompt with blanks has echoed nothing.
  if (column == 0 && trim(held_).empty()) held_.clear();
}

void Transcript::move_right(int64_t columns) {
  const int64_t width = writer_.width();
  move_to_column(
      std::clamp<int64_t>(column_.value_or(width) + columns, 0, std::max(width, terminal_columns)));
}

void Transcript::move_up(int64_t rows) {
  if (echoes_.empty()) writer_.move_up(rows);
}

void Transcript::jump(int64_t row) {
  jumped_ = true;
  if (!echoes_.empty()) return;
  writer_.jump(row);
  if (!recent_.end().ends_with('\n')) recent_.add("\n");
}

void Transcript::output(std::string_view bytes) {
  terminal_.take(bytes);
  if (writer_.unflushed() >= flush_size) flush();
}

}  // namespace galaxy
