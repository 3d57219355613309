// Merge 7's four record forms, in move and load mode. Everything here is in tape codes.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "workers/merge/specification.h"

namespace galaxy::workers::merge {

// Between tape codes and the characters of SIMH's new spelling.
std::string characters_of(std::string_view codes);
std::string codes_of(std::string_view characters);

// A block as it stands in storage.
struct StoredBlock {
  std::string codes;
  std::vector<size_t> word_marks;

  static StoredBlock from_tape(std::string_view data, bool load_mode);
};

struct Deblocked {
  std::vector<std::string_view> records;
  std::string wrong_length;  // Why it is a wrong-length record. Empty if it is not.
  bool complete = true;      // Whether the records cover the block, whatever its length.
};

Deblocked deblock(const Specification& spec, std::string_view block);
// Throws an Error for a word mark where Merge 7 allows none.
void check_word_marks(const Specification& spec, const StoredBlock& block, const Deblocked& parts);
// What its record character count says, or 0 if that is no number.
size_t stated_length(const RecordForm& form, std::string_view record);

// Collects records into one output block.
class OutputArea {
 public:
  explicit OutputArea(const Specification& spec) : spec_(spec) {}

  bool has_room(std::string_view record) const;
  // Throws an Error for a record that the output's form cannot hold.
  void add(std::string_view record);
  size_t records() const { return records_; }
  // The block as it goes to tape. The area is empty again.
  std::string take();

 private:
  const Specification& spec_;
  std::string data_;
  size_t records_ = 0;
  size_t characters_ = 0;
};

}  // namespace galaxy::workers::merge
