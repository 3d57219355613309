#include "batcon/transcript.h"

#include "base/strings.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

constexpr size_t longest_error = 200;
constexpr size_t flush_size = 65536;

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

std::string with_carets(std::string_view text) {
  std::string shown;
  for (const char c : text) {
    const bool hidden = is_control(c) && c != '\t' && c != '\n';
    shown += hidden ? std::string{'^', static_cast<char>(c ^ 0x40)} : std::string(1, c);
  }
  return shown;
}

void Transcript::flush() {
  erasable_ = 0;
  if (!buffer_.empty()) sink_(buffer_);
  buffer_.clear();
}

void Transcript::close_line() {
  if (std::exchange(open_, false)) buffer_ += '\n';
  erasable_ = 0;
}

void Transcript::begin(std::string_view tag) {
  close_line();
  if (const Time time = clock_(); time.unix_seconds() != stamp_second_) {
    stamp_second_ = time.unix_seconds();
    stamp_ = format_time(time, "%H:%M:%S ");
  }
  buffer_.append(stamp_).append(tag) += '\t';
  open_ = true;
}

void Transcript::entry(std::string_view tag, std::string_view text) {
  for (const std::string& line : split(with_carets(text), '\n')) {
    begin(tag);
    buffer_ += line;
  }
  close_line();
}

void Transcript::comment(std::string_view text) {
  if (silent_) return;
  close_line();
  for (const std::string& line : split(with_carets(text), '\n'))
    buffer_ += line.empty() ? "\n" : "\t\t" + line + "\n";
}

void Transcript::message(std::string_view text) {
  close_line();
  buffer_.append("\n\t\t").append(with_carets(text)).append("\n\n");
}

void Transcript::form_feed() {
  close_line();
  buffer_ += "\f\n";
}

void Transcript::command(std::string_view source) {
  pause();
  end_output_line();
  escape_ = Escape::none;
  if (!silent_) entry("MONTR", source);
}

void Transcript::input(std::string_view shown, std::string_view echo) {
  pause();
  if (!silent_ && !shown.empty()) {
    if (!open_) begin("USER");
    buffer_ += with_carets(shown);
  }
  end_output_line();
  last_echo_ends_ = echo.ends_with('\n');
  if (echo.empty()) return;
  for (std::string& line : split(echo.substr(0, echo.size() - (last_echo_ends_ ? 1 : 0)), '\n'))
    echoes_.push_back(std::move(line));
}

void Transcript::set_error_signal(char extra, bool heeded) {
  error_signal_ = extra;
  heed_errors_ = heeded;
}

void Transcript::release_held() {
  echoes_.clear();
  if (!held_.empty()) keep(std::exchange(held_, ""));
}

void Transcript::pause() {
  if (!echoes_.empty() && is_echo(held_, echoes_.front())) held_.clear();
  release_held();
}

void Transcript::start_output_line(char first) {
  if ((first == '?' || first == error_signal_) && heed_errors_) {
    silent_ = false;
    in_error_line_ = !error_;
    if (!error_) error_.emplace();
  }
  if (first == operator_signal_ && !dialogue_) dialogue_.emplace();
  if (first == '"') remark_.emplace();
}

void Transcript::keep(std::string_view run) {
  const bool unheeded_error = first_ && run[0] == '?';
  if (std::exchange(first_, false)) start_output_line(run[0]);
  if (in_error_line_ && error_) append_within(*error_, run, longest_error);
  if (dialogue_) append_within(*dialogue_, run, longest_operator_message);
  if (remark_) append_within(*remark_, run, longest_error);
  if (silent_ && !unheeded_error && !open_) return;
  if (!open_ || std::exchange(returned_, false)) begin("USER");
  returned_ = false;
  buffer_ += run;
  erasable_ += run.size();
}

void Transcript::end_output_line() {
  close_line();
  first_ = true;
  returned_ = in_error_line_ = false;
  if (dialogue_) append_within(*dialogue_, "\n", longest_operator_message);
  if (remark_ && remark_->size() < longest_error && remark_->rfind('"') == 0)
    remarks_.push_back(remark_->substr(1));
  remark_.reset();
}

void Transcript::text(std::string_view run) {
  if (echoes_.empty()) return keep(run);
  held_ += run;
  const std::string& echo = echoes_.front();
  if (echoes_.size() == 1 && !last_echo_ends_ && held_.starts_with(echo)) {
    held_.erase(0, echo.size());
    release_held();
  } else if (!echo.starts_with(trim_right(held_)) &&
             held_.size() > (echo.size() > 60 ? 8 * echo.size() : 0)) {
    release_held();
  }
}

void Transcript::line_feed() {
  if (!echoes_.empty() && is_echo(held_, echoes_.front())) {
    held_.clear();
    echoes_.pop_front();
    return;
  }
  release_held();
  if (first_ && !silent_) begin("USER");
  end_output_line();
}

bool Transcript::in_escape(char c) {
  if (c == '\n') escape_ = Escape::none;
  switch (escape_) {
    case Escape::none:
      return false;
    case Escape::started:
      if (c == '[') {
        escape_ = Escape::sequence;
      } else if (c == ']' || c == 'P' || c == '_') {
        escape_ = Escape::string;
      } else if (c != '\x1b' && (c < ' ' || c > '/')) {
        escape_ = Escape::none;
      }
      break;
    case Escape::sequence:
      if (c < ' ' || c > '?') escape_ = Escape::none;
      break;
    case Escape::string:
      escape_ = c == '\a' ? Escape::none : c == '\x1b' ? Escape::started : escape_;
      break;
  }
  return true;
}

void Transcript::control(char c) {
  if (c == '\n' || c == '\v') {
    line_feed();
  } else if (c == '\f') {
    release_held();
    end_output_line();
    if (!silent_) form_feed();
  } else if (c == '\x1b') {
    escape_ = Escape::started;
  } else if (c == '\r') {
    returned_ = open_;
  } else if (c == '\b') {
    for (bool part = true; part && erasable_ > 0; --erasable_) {
      part = (buffer_.back() & 0xc0) == 0x80;
      buffer_.pop_back();
    }
  }
}

void Transcript::output(std::string_view bytes) {
  const auto is_text = [](char c) { return !is_control(c) || c == '\t'; };
  for (const char *at = bytes.data(), *const end = at + bytes.size(); at != end;) {
    if (in_escape(*at)) {
      ++at;
    } else if (is_text(*at)) {
      const char* const stop = std::find_if_not(at, end, is_text);
      text({at, stop});
      at = stop;
    } else {
      control(*at++);
    }
  }
  if (buffer_.size() >= flush_size) flush();
}

}  // namespace galaxy
