#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy::media {

// What a conversion could not carry over, counted by kind so that a long run reports each kind once.
class Losses {
 public:
  // `unit` and `number` name the place: "record", 18.
  void note(std::string_view what, std::string_view unit, uint64_t number);
  // One sentence for each kind.
  std::vector<std::string> sentences() const;
  // Gives each sentence as a warning about `file`.
  void warn_about(std::string_view file) const;

 private:
  struct Kind {
    std::string what;
    std::string first_place;
    uint64_t count = 0;
  };
  std::vector<Kind> kinds_;
};

}  // namespace galaxy::media
