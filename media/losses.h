// The account of what a run dropped, changed or had to guess.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy::media {

// Writes a line on standard error, unless this process has written the same before, as it would for a file
// that is read twice.
void report_once(char marker, const std::string& message);

// Counted by kind, so that a long run reports each kind once.
class Losses {
 public:
  Losses() = default;
  // What has not been reported by the end of its life is reported then, about `file`. So no user of a reader
  // can forget to.
  explicit Losses(std::string file) : file_(std::move(file)) {}
  Losses(Losses&&) = default;
  Losses& operator=(Losses&&) = default;
  ~Losses();

  // `unit` and `number` name the place: "record", 18.
  void note(std::string_view what, std::string_view unit, uint64_t number, uint64_t count = 1);
  // For a place that has a name.
  void note(std::string_view what, std::string_view place);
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
  std::string file_;
  std::vector<Kind> kinds_;
  mutable size_t reported_ = 0;
};

}  // namespace galaxy::media
