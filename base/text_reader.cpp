#include "base/text_reader.h"

#include <algorithm>
#include <cstdint>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/iconv.h"
#include "base/strings.h"

namespace galaxy {
namespace {

using namespace std::string_view_literals;

constexpr size_t chunk_size = 65536;
constexpr char control_z = '\x1a';

const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  const size_t units = std::min<size_t>(start.size(), 256) / 2;
  size_t little = 0;
  size_t big = 0;
  const auto is_text = [](char c) { return !is_control(c) || (c >= '\t' && c <= '\r'); };
  for (size_t i = 0; i < units; ++i) {
    if (is_text(start[2 * i]) && start[2 * i + 1] == '\0') ++little;
    if (start[2 * i] == '\0' && is_text(start[2 * i + 1])) ++big;
  }
  if (units < 2 || std::max(little, big) * 4 < units * 3) return nullptr;
  return little > big ? "UTF-16LE" : "UTF-16BE";
}

}  // namespace

class TextReader::Converter {
 public:
  explicit Converter(const char* encoding) : encoding_(encoding), handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<intptr_t>(handle_) == -1) fail_errno("cannot convert text from {}", encoding);
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  const char* encoding() const { return encoding_; }

  // Moves what it can from `from` to the end of `to`.
  void convert(std::string_view& from, std::string& to) {
    char* in = const_cast<char*>(from.data());
    size_t in_left = from.size();
    size_t out_left = 3 * from.size();
    to.resize(to.size() + out_left);
    char* out = to.data() + to.size() - out_left;
    iconv(handle_, &in, &in_left, &out, &out_left);
    to.resize(to.size() - out_left);
    from.remove_prefix(from.size() - in_left);
  }

 private:
  const char* encoding_;
  iconv_t handle_;
};

TextReader::TextReader(int descriptor, std::string name)
    : name_(std::move(name)), rest_([descriptor, name = name_](char* buffer, size_t size) {
        return read_some(descriptor, buffer, size, name);
      }) {
  read_chunk();
  recognise();
}

TextReader::TextReader(std::string_view start, ByteSource rest, std::string name)
    : name_(std::move(name)), rest_(std::move(rest)), raw_(start) {
  recognise();
}

TextReader::TextReader(std::string_view bytes, std::string name) : name_(std::move(name)), raw_(bytes) {
  recognise();
}

TextReader::TextReader(TextReader&&) noexcept = default;
TextReader::~TextReader() = default;

void TextReader::recognise() {
  if (const char* encoding = wide_encoding(raw_)) wide_ = std::make_unique<Converter>(encoding);
  fill();
  const std::string_view start = std::string_view(text_).substr(0, chunk_size);
  // With DEC's DLE and DC1 to DC4, a file can move the paper without any LF.
  const size_t first = start.find('\r');
  if (start.find('\n') == start.npos && first != start.npos &&
      start.find_first_of("\x10\x11\x12\x13\x14", first) == start.npos)
    line_end_ = '\r';
}

void TextReader::read_chunk() {
  size_t held = raw_.size();
  raw_.resize(held + chunk_size);
  while (rest_ && held < raw_.size()) {
    const size_t got = rest_(raw_.data() + held, raw_.size() - held);
    held += got;
    if (got == 0) rest_ = nullptr;
  }
  raw_.resize(held);
}

bool TextReader::fill() {
  text_.erase(0, std::exchange(position_, 0));
  if (rest_) read_chunk();
  const size_t before = text_.size();
  if (!wide_) {
    text_ += std::exchange(raw_, {});
    return text_.size() > before;
  }
  std::string_view rest = raw_;
  wide_->convert(rest, text_);
  raw_ = std::string(rest);
  if (text_.size() > before) return true;
  if (raw_.empty() || raw_ == std::string(1, control_z)) return false;
  fail("{}:{}: the text is {}, but this line is not", name_, line_number_ + 1, wide_->encoding());
}

void TextReader::clean(std::string& line) {
  while (line.starts_with("\xef\xbb\xbf")) line.erase(0, 3);
  while (line.ends_with('\r')) line.pop_back();
  if (is_utf8(line)) return;
  if (!windows_) windows_ = std::make_unique<Converter>("WINDOWS-1252");
  const std::string bytes = std::exchange(line, {});
  for (std::string_view rest = bytes; !rest.empty();) {
    std::string_view piece = rest.substr(0, 256);
    const size_t offered = piece.size();
    windows_->convert(piece, line);
    rest.remove_prefix(offered - piece.size());
    if (piece.empty()) continue;
    line += {'\xc2', rest[0]};  // One of the five codes that only Latin-1 defines.
    rest.remove_prefix(1);
  }
}

bool TextReader::next(std::string& line) {
  size_t searched = 0;
  size_t end = 0;
  while ((end = text_.find(line_end_, position_ + searched)) == text_.npos) {
    searched = text_.size() - position_;
    if (searched > longest_line || !fill()) break;
  }
  const bool ended = end != text_.npos;
  if (!ended) end = text_.size();
  if (end - position_ > longest_line) {
    fail("{}:{}: the line is longer than the limit of {} bytes", name_, line_number_ + 1, longest_line);
  }
  line.assign(text_, position_, end - position_);
  position_ = ended ? end + 1 : end;
  while (!ended && line.ends_with(control_z)) line.pop_back();
  clean(line);
  if (!ended && line.empty()) return false;
  ++line_number_;
  return true;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  TextReader reader(bytes, name);
  std::string text;
  for (std::string line; reader.next(line);) text.append(line).push_back('\n');
  return text;
}

}  // namespace galaxy
