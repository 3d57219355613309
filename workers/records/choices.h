// Which records are wanted, and which of the items that redefine each other holds in each.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "workers/records/fields.h"

namespace galaxy::workers::records {

// As the user typed them.
struct ChoiceOptions {
  Words when;  // TEST:VIEW
  Words views;
  Words only;  // TEST
};

// The items that a name can mean, in any case. `name` goes from the item outwards, as COBOL's OF does.
struct FoundItem {
  const Item* item;
  Ancestors ancestors;
};
std::vector<FoundItem> find_items(const Item& root, const Words& name);

// FIELD=VALUE[,VALUE]..., or the name of a level 88.
class Test {
 public:
  // Throws a usage Error. The copybook and `fields` must outlive it.
  Test(const std::string& text, const Item& root, const Fields& fields);

  bool holds(std::string_view record) const;
  const Item& field() const { return *field_; }

 private:
  void add_range(const Token& low, const Token& high);
  std::string bytes_of(const Token& value) const;
  Integer number_of(const Token& value) const;

  const Item* field_ = nullptr;
  const Fields* fields_;
  std::vector<std::pair<std::string, std::string>> byte_ranges_;
  std::vector<std::pair<Integer, Integer>> number_ranges_;
};

struct Choices {
  struct Rule {
    Test test;
    const Item* view;
  };

  Choices(const ChoiceOptions& options, const Item& root, const Fields& fields);

  std::vector<Rule> rules;
  std::vector<const Item*> defaults;
  std::vector<Test> filters;
};

}  // namespace galaxy::workers::records
