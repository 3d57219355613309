// GBCD, and BMC's transliterations to and from it.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "media/charset.h"
#include "media/losses.h"
#include "media/punch_code.h"

namespace galaxy::workers::bmc {

const media::Charset& gbcd();
// Sets `exact` to false if some character has no code of its own.
std::string gbcd_of_ascii(std::string_view text, bool& exact);

// The GBCD code of a column, punched in GBCD or in the H2000's code.
std::optional<char> code_of_punches(media::Column column, bool h2000);
std::optional<media::Column> punches_of_code(char code, bool h2000);

// From the code that a foreign character has when it is read as GBCD, to its true code.
class Transliteration {
 public:
  // IBMF, IBMC or IBMEL.
  static Transliteration named(std::string_view name);
  // Lines of two octal codes, as read and true. Throws an Error with the line.
  static Transliteration parse(std::string_view text, const std::string& file);

  // Returns false if some character becomes a blank.
  bool to_standard(std::string& characters) const;
  // Returns false if the foreign set lacks some character, which then keeps its code.
  bool to_foreign(std::string& characters) const;

 private:
  Transliteration();
  void replace(int code, int standard);

  std::array<char, 64> standard_{};
  std::array<char, 64> foreign_{};
};

}  // namespace galaxy::workers::bmc
