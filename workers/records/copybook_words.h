// Cuts a copybook's text into words, in one of the forms in which COBOL is kept.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/record.h"

namespace galaxy::workers::records {

enum class SourceForm {
  free,
  variable,  // A sequence area and an indicator in column 7, and no right margin.
  fixed,     // The same, with nothing past column 72.
};
inline Names names_of(SourceForm) {
  return "free variable fixed";
}

struct Token {
  enum class Kind { word, text, bytes, period };

  Kind kind = Kind::word;
  std::string text;  // A literal comes without its quotes, and X'..' as its bytes.
  size_t line = 0;
};

// The message names the file and the line.
class CopybookError : public Error {
 public:
  CopybookError(const std::string& file, size_t line, std::string_view cause)
      : Error(format("{}: line {}: {}", file, line, cause)), line_(line) {}
  size_t line() const { return line_; }

 private:
  size_t line_;
};

// `text` is UTF-8, with a line feed after each line. Errors call it `name`.
std::vector<Token> tokens_of(std::string_view text, SourceForm form, const std::string& name);

}  // namespace galaxy::workers::records
