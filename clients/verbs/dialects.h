// DEC's FORTRAN and COBOL-68, made into what gfortran and GnuCOBOL take. docs/decks.md lists what is
// rewritten. Nothing here touches a file.
#pragma once

#include <set>

#include "base/format.h"
#include "base/program.h"
#include "base/word_list.h"

namespace galaxy {

struct Translation {
  std::string text;  // Empty if the source needs none.
  Words switches;    // For the compiler.
  // The source's line for each of `text`, if its messages must be renumbered.
  std::vector<size_t> source_lines;
};

// The 36-bit word held five characters, and larger numbers. Here that takes eight bytes.
enum class WordSize { host, wide };
inline constexpr std::string_view wide_switch = "-fdefault-integer-8";
// An object file records its switches, and this one shows that it was made from such a translation.
inline constexpr std::string_view dec_fortran_switch = "-fd-lines-as-comments";

// What one source means for the others that it is loaded with.
struct FortranSurvey {
  bool needs_wide_words = false;
  bool prefers_wide_words = false;  // It was written for DEC's machine, so its sums may pass 32 bits.
  bool has_characters = false;      // So a literal that is passed to it may be text.
  // The routines that it defines, and that the compiler has too.
  std::set<std::string> own_routines;
};
FortranSurvey survey_fortran(std::string_view source);

// What all the sources of a load are compiled with.
struct FortranSetting {
  WordSize word_size = WordSize::host;
  bool has_characters = false;
  std::set<std::string> own_routines;
};
// The compiler's messages call the source `name`.
Translation translate_fortran(std::string_view source, const std::string& name,
                              const FortranSetting& setting);
// Throws an Error, which names the line, if there are too many printers.
Translation translate_cobol(std::string_view source);

// `messages` about the translation in `path`, with the `name` and the lines of the source.
std::string renumbered(std::string_view messages, const std::string& path, const std::string& name,
                       const std::vector<size_t>& source_lines);

}  // namespace galaxy
