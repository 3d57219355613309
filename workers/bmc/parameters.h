// The parameters of $ INPUT and $ OUTPUT cards (section II and appendix B).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/record.h"

namespace galaxy::workers::bmc {

// `sysout` prints for $ SYSOUT and $ REMOTE. `text` is the short form's file of lines.
enum class Device { none, reader, tape, disk, punch, printer, sysout, text };
inline Names names_of(Device) {
  return "none reader tape disk punch printer sysout text";
}

enum class Side { input, output };

struct PageRange {
  int64_t first = 0;
  int64_t last = INT64_MAX;
};

class Parameters {
 public:
  explicit Parameters(Side side) : side_(side) {}

  // Takes the operand of one card. Aborts with B1 for a parameter that is unknown, or contradicts another.
  void add(std::string_view operand, const std::string& place);
  // Aborts with B1 or B3 for a parameter that does not apply to `device`.
  void check(Device device) const;

  // `name` is a parameter's first spelling, such as NLABEL, or its letter, such as B.
  bool has(std::string_view name) const { return find(name) != nullptr; }
  std::optional<int64_t> number(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  // "deck: card 4: NLABEL", for a parameter that was given.
  std::string place(std::string_view name) const;
  // IBMF, IBMC, IBMEL or GE225.
  std::optional<std::string> foreign_set() const;
  const std::vector<PageRange>& pages() const { return pages_; }
  // Those given that mean nothing on an image.
  std::vector<std::string> without_effect(Device device) const;

  struct Rule;

 private:
  struct Given {
    const Rule* rule;
    std::string value;
    std::string place;
  };

  const Given* find(std::string_view name) const;
  void add_one(const std::string& word, const std::string& card);
  void add_pages(const Given& given);
  void exclude(std::string_view first, std::string_view second) const;

  Side side_;
  std::vector<Given> given_;
  std::vector<PageRange> pages_;
};

}  // namespace galaxy::workers::bmc
