// Which input files and reports make up each output file: the $ MULTI table.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy::workers::bmc {

// One reading of an input file.
struct Pass {
  uint64_t input_file = 1;
  std::optional<uint8_t> report;  // By default, every record.
};

struct OutputPlan {
  uint64_t number = 1;
  std::optional<uint8_t> report;  // Replaces the code of records that were chosen by theirs.
  std::vector<Pass> passes;
};

class MultiTable {
 public:
  // Takes the operand of one card. Aborts with B2.
  void add(std::string_view operand, const std::string& place);
  const std::vector<OutputPlan>& outputs() const { return outputs_; }

 private:
  std::vector<OutputPlan> outputs_;
  bool open_ = false;  // Whether the next card may go on with the last output file.
};

}  // namespace galaxy::workers::bmc
