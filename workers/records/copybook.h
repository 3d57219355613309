// A COBOL copybook as a tree of items, and where each lies in the record.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/program.h"
#include "workers/records/copybook_words.h"
#include "workers/records/picture.h"

namespace galaxy::workers::records {

inline constexpr size_t longest_copybook = size_t{4} << 20;
inline constexpr size_t most_items = 20000;

enum class Storage {
  display,
  national,
  packed,
  unsigned_packed,  // COMP-6: with no half-byte for a sign.
  binary,
  native_binary,  // COMP-5: in the byte order of the machine.
  least_binary,   // COMP-X: in as few bytes as hold its digits.
  short_float,
  long_float,
};

// A level 88, or a test given by the user. A value alone is a range from itself to itself.
struct Condition {
  std::string name;
  std::vector<std::pair<Token, Token>> ranges;
};

struct Table {
  size_t most = 0;
  Words counter;  // What it depends on, and then the groups that this is in. Empty for a fixed table.
};

struct Item {
  int level = 0;
  std::string name;  // Empty for a FILLER.
  size_t line = 0;
  bool redefines = false;  // It starts where the item before it does.
  std::optional<Table> table;
  std::vector<Item> children;
  std::vector<Condition> conditions;

  Storage storage = Storage::display;
  std::string picture_text;
  Picture picture;
  size_t stated_size = 0;  // By a usage such as BINARY-LONG.
  bool sign_leads = false;
  bool sign_is_separate = false;
  bool is_synchronized = false;
  bool blank_when_zero = false;

  // By lay_out(), for the first occurrence, with every table full.
  size_t offset = 0;
  size_t size = 0;

  bool is_group() const { return !children.empty(); }
  bool is_binary() const { return storage >= Storage::binary && storage <= Storage::least_binary; }
  bool is_float() const { return storage >= Storage::short_float; }
  size_t occurrences() const { return table ? table->most : 1; }
  std::string_view shown_name() const { return name.empty() ? std::string_view("FILLER") : name; }
};

struct CopybookReading {
  std::optional<SourceForm> form;
  std::optional<char> decimal_point;
  // For a COPY statement: the text of that member, or an Error.
  std::function<std::string(const std::string& member)> include;
};

// The result has no name, and its children are the records, which redefine each other. `text` is as for
// tokens_of(). Without a stated form, it is read in each, and those that succeed must agree.
Item read_copybook(std::string_view text, const std::string& name, const CopybookReading& reading = {});

// What COBOL leaves to the compiler and the machine.
struct Dialect {
  enum class BinarySizes { from_two, from_one, least };
  enum class Floats { hexadecimal, ieee, ieee_little };

  BinarySizes binary_sizes = BinarySizes::from_two;
  Floats floats = Floats::hexadecimal;
  bool binary_is_little = false;
  bool native_is_little = false;
  bool is_gnucobol = false;  // It has its own rules for SYNC, and for the size of COMP-5.
};

// Sets each item's offset and size. Throws an Error, which names the copybook, past the limits.
void lay_out(Item& root, const Dialect& dialect, const std::string& name);

// Each item below `root`, in order, with the groups that hold it.
using Ancestors = std::vector<const Item*>;
void for_each_item(const Item& root, const std::function<void(const Item&, const Ancestors&)>& visit);

}  // namespace galaxy::workers::records
