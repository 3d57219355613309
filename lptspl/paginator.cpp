#include "lptspl/paginator.h"

#include <unistd.h>

#include <algorithm>

#include "base/descriptor.h"
#include "media/listings.h"

namespace galaxy {
namespace {

// An octal word has twelve digits: three for each of four bytes.
constexpr size_t bytes_per_word = 4;
constexpr int64_t lines_per_block = 16;
constexpr size_t octal_buffer_size = 64 << 10;

// The paper motion that a character in column 1 stands for.
std::string_view fortran_motion(char32_t control) {
  switch (control) {
    case U'+':
      return "\r";
    case U'0':
      return "\n\n";
    case U'-':
      return "\n\n\n";
    case U'1':
    case U'\f':
      return "\f";
    case U'2':
      return "\x10";
    case U'3':
      return "\v";
    case U'/':
      return "\x14";
    case U',':
      return "\x11";
    case U'.':
      return "\x12";
    case U'*':
      return "\x13";
    default:
      return "\n";
  }
}

// A listing that turns its own pages may use the lines below the last one, as far as the paper goes.
FormsConfig fitted_forms(int descriptor, const PrintFile& file, FormsConfig forms) {
  if (file.mode > PrintMode::ascii || file.spacing != 1 || !file.report.empty()) return forms;
  std::string start(media::listing_sample_size, '\0');
  start.resize(
      std::max<ssize_t>(0, pread(descriptor, start.data(), start.size(), lseek(descriptor, 0, SEEK_CUR))));
  const auto lines = static_cast<int>(media::longest_page(start, file.format == FileFormat::fortran));
  if (lines > forms.lines && lines <= forms.length) forms.lines = forms.length;
  return forms;
}

// What may follow the end of a text: more marks, padding and line ends.
constexpr std::string_view after_end{"\x1a\0\r ", 4};

}  // namespace

Paginator::Paginator(int descriptor, const PrintFile& file, const FormsConfig& forms)
    : descriptor_(descriptor),
      file_(file),
      forms_(fitted_forms(descriptor, file, forms)),
      fortran_(file.format == FileFormat::fortran && file.mode != PrintMode::octal),
      carriage_(forms_, file.mode == PrintMode::suppress) {
  if (file.mode != PrintMode::octal) text_.emplace(descriptor, file.name);
}

bool Paginator::next(Page& page) {
  while (!carriage_.has_page() && !ended_) {
    if (!rest_.empty()) {
      print(take_character(rest_));
    } else if (text_ ? read_line() : read_octal_line()) {
      ++lines_read_;
    } else {
      carriage_.finish();
      ended_ = true;
    }
  }
  if (!carriage_.has_page()) return false;
  page = carriage_.take_page();
  return true;
}

bool Paginator::next_text_line() {
  if (!ahead_.empty()) {
    line_ = std::move(ahead_.front());
    ahead_.pop_front();
  } else if (!text_->next(line_)) {
    return false;
  }
  const size_t mark = line_.find('\x1a', line_.find_last_not_of(after_end) + 1);
  if (mark == line_.npos || !ahead_.empty()) return true;
  constexpr size_t most_blank_lines = 1000;
  for (std::string next; text_->next(next);) {
    ahead_.push_back(next);
    if (next.find_first_not_of(after_end) != next.npos || ahead_.size() == most_blank_lines) return true;
  }
  ahead_.clear();
  line_.resize(mark);
  return true;
}

bool Paginator::read_line() {
  do {
    if (!next_text_line()) return false;
  } while (!line_.starts_with(file_.report));
  if (!fortran_) line_ += '\n';
  rest_ = std::string_view(line_).substr(file_.report.size());
  if (fortran_) obey_column_one();
  return true;
}

void Paginator::obey_column_one() {
  std::string_view motion = fortran_motion(rest_.empty() ? U' ' : take_character(rest_));
  // The paper starts on line 1, which is where a first record's single space leads.
  if (lines_read_ == 0 && (motion[0] == '\n' || motion[0] == '\x13')) motion.remove_prefix(1);
  for (const char code : motion) carriage_.obey(code, file_.spacing);
}

bool Paginator::read_octal_line() {
  if (octal_position_ == octal_bytes_.size()) {
    octal_bytes_.resize(octal_buffer_size);
    octal_bytes_.resize(read_fully(descriptor_, octal_bytes_.data(), octal_buffer_size, file_.name));
    octal_position_ = 0;
    if (octal_bytes_.empty()) return false;
  }
  const size_t words = forms_.width >= 116 ? 8 : forms_.width >= 64 ? 4 : 2;
  const std::string_view bytes =
      std::string_view(octal_bytes_).substr(octal_position_, words * bytes_per_word);
  octal_position_ += bytes.size();

  line_ = format("{:010o}:", lines_read_ * words * bytes_per_word);
  for (size_t i = 0; i < bytes.size(); ++i) {
    line_ += format("{}{:03o}", i % bytes_per_word == 0 ? " " : "", static_cast<unsigned char>(bytes[i]));
  }
  const int64_t blocks_per_page = std::max<int64_t>(1, forms_.lines / (lines_per_block + 2));
  const int64_t lines = lines_read_ + 1;
  if (lines % (lines_per_block * blocks_per_page) == 0) {
    line_ += '\f';
  } else {
    line_ += lines % lines_per_block == 0 ? "\n\n\n" : "\n";
  }
  rest_ = line_;
  return true;
}

void Paginator::print(char32_t character) {
  if (character >= U' ' && character != 0x7f) {
    carriage_.print(character >= 0x80 && character < 0xa0 ? U'\uFFFD' : character);
  } else if (character == 0 || carriage_.obey(character, file_.spacing)) {
    return;
  } else if (file_.mode == PrintMode::ascii) {
    carriage_.print(character == U'\x1b' ? U'$' : character);
  } else {
    carriage_.print(U'^');
    carriage_.print(character ^ 0x40);
  }
}

}  // namespace galaxy
