// COMDK: source cards with their blanks squeezed out, on binary cards.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy::workers::bmc {

class ComdkReader {
 public:
  // The source cards, of 14 words, that end on this binary card. Throws an Error that gives the cause.
  std::vector<std::string> expand(std::string_view card, bool check_sum);
  bool inside_deck() const { return next_number_ > 1; }

 private:
  void check(std::string_view card, bool check_sum);

  uint64_t next_number_ = 1;
  std::string source_;
};

}  // namespace galaxy::workers::bmc
