#include "batcon/log_writer.h"

#include "base/strings.h"
#include "batcon/terminal_output.h"

namespace galaxy {
namespace {

constexpr size_t longest_held = 4096;

size_t offset_of_column(std::string_view line, int64_t column) {
  size_t at = 0;
  while (at < line.size() && ((line[at] & 0xc0) == 0x80 || column-- > 0)) ++at;
  return at;
}

std::string letters_of(std::string text) {
  std::erase_if(text, [](char c) { return !is_letter(c); });
  return text;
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

void LogWriter::flush() {
  const size_t size = gap_.value_or(buffer_.size());
  if (size > 0) sink_(std::string_view(buffer_).substr(0, size));
  buffer_.erase(0, size);
  if (gap_) gap_ = 0;
}

void LogWriter::begin(std::string_view tag) {
  if (const Time time = clock_(); time.unix_seconds() != stamp_second_) {
    stamp_second_ = time.unix_seconds();
    stamp_ = format_time(time, "%H:%M:%S ");
  }
  buffer_.append(stamp_).append(tag) += '\t';
}

void LogWriter::stamped(std::string_view tag, std::string_view text) {
  end_output();
  for (const std::string& line : split(with_carets(secrets_.masked(text)), '\n')) {
    begin(tag);
    buffer_.append(line) += '\n';
  }
}

void LogWriter::indented(std::string_view text) {
  end_output();
  for (const std::string& line : split(with_carets(secrets_.masked(text)), '\n'))
    buffer_ += line.empty() ? "\n" : "\t\t" + line + "\n";
}

void LogWriter::verbatim(std::string_view text) {
  end_output();
  buffer_ += text;
}

void LogWriter::write_placed() {
  if (const auto placed = std::exchange(placed_, std::nullopt)) write_line(placed->second);
}

void LogWriter::write(std::string_view text) {
  if (placed_) write_placed();
  if (!std::exchange(open_, true)) begin("USER");
  secrets_.empty() ? buffer_.append(text) : buffer_.append(secrets_.masked(text));
}

void LogWriter::write_line(std::string_view line) {
  write(line.substr(std::exchange(written_, 0)));
  buffer_ += '\n';
  open_ = false;
}

void LogWriter::write_start() {
  for (const std::string& line : std::exchange(above_, {})) write_line(line);
  const std::string_view rest = std::string_view(line_).substr(written_);
  size_t safe = secrets_.safe_length(rest);
  if (safe == 0 && rest.size() > 16 * longest_held) safe = rest.size();  // A secret without end.
  if (safe > 0) write(rest.substr(0, safe));
  written_ += safe;
}

void LogWriter::show_unfinished() {
  if (!redrawn_ && !row_ && rows_held_ == 0) write_start();
}

int64_t LogWriter::width() const {
  return count_characters(line_);
}

void LogWriter::add(std::string_view run, std::optional<int64_t> column) {
  if (column) {
    const size_t kept = offset_of_column(line_, *column);
    if (open_ && (kept < written_ || *column == 0)) {
      buffer_ += '\n';
      open_ = false;
      written_ = 0;
    }
    redrawn_ = redrawn_ || kept < line_.size() || *column == 0;
    line_.resize(kept);
    line_.append(std::max<int64_t>(*column - width(), 0), ' ');
  }
  line_ += run;
  if (line_.size() <= longest_held) return;
  write_start();
  line_.erase(0, std::exchange(written_, 0));
}

void LogWriter::next_line(bool even_if_empty) {
  if (!even_if_empty && !has_line()) return;
  if (row_ && rows_held_ == 0 && !open_) {
    if (placed_ && (placed_->first != *row_ || letters_of(placed_->second) != letters_of(line_)))
      write_placed();
    placed_.emplace(*row_, line_);
  } else if (rows_held_ == 0 || open_) {
    write_line(line_);
  } else {
    above_.push_back(line_);
  }
  row_.reset();
  for (; above_.size() > rows_held_; above_.pop_front()) write_line(above_.front());
  line_.clear();
  redrawn_ = false;
  if (below_.empty()) return;
  line_ = std::move(below_.front());
  below_.pop_front();
}

void LogWriter::move_up(int64_t rows) {
  if (open_) next_line(false);
  for (; rows > 0; --rows) {
    if (!line_.empty() || !below_.empty()) below_.push_front(std::exchange(line_, ""));
    rows_held_ = std::max(rows_held_, below_.size() + rows);
    if (above_.empty()) break;
    line_ = std::move(above_.back());
    above_.pop_back();
  }
  if (std::ssize(below_) > terminal_rows) end_output();
}

void LogWriter::jump(int64_t row) {
  next_line(false);
  row_ = row;
}

void LogWriter::end_output() {
  if (std::exchange(rows_held_, 0) > 0) {
    for (; !above_.empty(); above_.pop_front()) write_line(above_.front());
  }
  while (has_line() || !below_.empty()) next_line(true);
  write_placed();
  row_.reset();
}

void LogWriter::end_with_gap() {
  // The rows below the cursor, such as a menu's, come before the answer.
  for (; !below_.empty(); below_.pop_front()) above_.push_back(std::move(below_.front()));
  if (!has_line()) {
    end_output();
    write("");
  }
  end_output();
  gap_ = buffer_.size() - 1;
}

void LogWriter::fill_gap(std::string_view text) {
  std::string shown = with_carets(secrets_.masked(text));
  std::replace(shown.begin(), shown.end(), '\n', ' ');
  if (gap_) buffer_.insert(*gap_, shown);
  gap_.reset();
}

}  // namespace galaxy
