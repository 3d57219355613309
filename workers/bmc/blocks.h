// Blocks of the standard system format, and its fixed and mixed variants (section IV).
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workers/bmc/abort.h"
#include "workers/bmc/parameters.h"
#include "workers/bmc/words.h"

namespace galaxy::workers::bmc {

struct BlockForm {
  size_t block_words = standard_block_words;
  size_t fixed_words = 0;
  bool mixed = false;
  bool serials = true;
  bool ascii = false;                // ASA9.
  std::optional<bool> stated_ascii;  // Of records without a media code, where a parameter or option tells.

  static BlockForm of(const Parameters& parameters);
  bool is_variable() const { return fixed_words == 0 && !mixed; }
};

class BlockContent {
 public:
  std::optional<uint64_t> serial;
  std::vector<Record> records;  // Those before any fault.
  bool end_of_file = false;
  std::string fault;
  Abort code = Abort::input_error;  // Of the fault.
  // How many records were taken for ASCII by their content, and how many could be either that or GBCD.
  size_t guessed_ascii = 0;
  size_t doubtful = 0;

  void read(const BlockForm& form, std::string_view characters);

 private:
  void read_variable(std::string_view body);

  CharacterSetJudge judge_;
};

inline constexpr uint64_t serial_modulus = uint64_t{1} << 18;

// Collects records into a block.
class BlockBuilder {
 public:
  explicit BlockBuilder(const BlockForm& form) : form_(form) {}

  bool empty() const { return body_.empty(); }
  bool has_room(size_t record_words) const;
  // Aborts with B0 if no block could hold it. A fixed record must have its length.
  void add(const Record& record);
  void add_end_of_file();
  std::string take(uint64_t serial);

 private:
  BlockForm form_;
  std::string body_;
};

// The record at exactly `words`, filled with blanks, or with zeros if it is binary. `exact` becomes false if
// data is cut.
Record resized(Record record, size_t words, std::string& storage, bool& exact);

}  // namespace galaxy::workers::bmc
