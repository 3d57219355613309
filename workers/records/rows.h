// Records become rows. It does no I/O of its own, and keeps an account of what was wrong.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "workers/records/choices.h"

namespace galaxy::workers::records {

inline constexpr size_t most_columns = 100000;

struct RowOptions {
  TableForm form = TableForm::csv;
  bool guards_formulas = true;
  bool full_tables = false;  // A table of varying length always takes all its room.
  ChoiceOptions choices;
};

class Rows {
 public:
  // `copybook` must be laid out, and outlive this. Errors call it `name`.
  Rows(const Item& copybook, const std::string& name, const media::Charset& charset, const Dialect& dialect,
       const RowOptions& options);
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;

  size_t record_length() const { return root_.size; }
  bool has_unchosen_views() const { return has_unchosen_views_; }
  void write_header(media::ByteWriter& output) const;
  // Returns false if the record's length disagrees with the copybook. The row then has what could be read.
  bool write(std::string_view record, media::ByteWriter& output);

  uint64_t records() const { return number_; }
  uint64_t rows() const { return rows_; }
  // About the last record: "record 7 has 80 bytes, but the copybook describes 64".
  std::string length_fault() const;
  // Bad fields, and records that fit no view. Only the first few have sentences.
  uint64_t fault_count() const { return fault_count_; }
  const Words& faults() const { return faults_; }
  Words warnings() const;

 private:
  struct Node {
    enum class Kind { field, filler, group, area };

    Kind kind = Kind::group;
    const Item* item = nullptr;  // Of an area, its first view.
    size_t gap = 0;              // Slack bytes before it.
    size_t size = 0;             // Of one occurrence.
    size_t slack = 0;            // At the end of a group.
    size_t columns = 0;          // Of one occurrence.
    bool is_table = false;
    bool ends_record = false;    // Nothing but FILLER can follow.
    size_t* position = nullptr;  // For a field that counts a table: where it was last seen.
    const Item* counter = nullptr;
    const size_t* counter_position = nullptr;
    std::vector<Node> children;
    // For an area of items that redefine each other. With neither, every view is written.
    std::vector<std::pair<const Test*, const Item*>> rules;
    const Item* usual_view = nullptr;

    size_t all_columns() const { return columns * (is_table ? item->occurrences() : 1); }
  };
  struct Tally {
    uint64_t count = 0;
    uint64_t record = 0;
    std::string bytes;
    size_t column = 0;
  };

  void find_counters(const Item& copybook, const std::string& name);
  Node node_for(const Item& item, bool ends_record);
  Node area_for(const Item* first, const Item* end, bool ends_record);
  void name_columns(const Node& node, Words& groups, const std::string& subscripts,
                    std::vector<Words>& paths);
  void name_columns();

  size_t write_item(const Node& node, size_t at);
  size_t write_table(const Node& node, size_t at);
  size_t write_occurrence(const Node& node, size_t at);
  void write_area(const Node& area, size_t at);
  void write_view(const Node& view, size_t at);
  void write_field(const Item& item, size_t at);
  void pass_columns(size_t count);
  void tally(const Item& item, Outcome outcome, std::string_view bytes);
  void fault(const std::string& cause);

  RowOptions options_;
  Fields fields_;
  Choices choices_;
  std::map<const Item*, const Item*> counters_;  // By table.
  std::map<const Item*, size_t> positions_;      // By counter.
  Node root_;
  Words names_;
  Words keys_;  // For JSON.
  size_t row_room_ = 0;
  bool has_unchosen_views_ = false;
  bool has_moving_fields_ = false;  // After a table of varying length.

  // Of the record in hand.
  std::string_view record_;
  char* out_ = nullptr;
  size_t column_ = 0;
  bool is_unplaced_ = false;  // A fault has hidden where it ends.
  std::vector<size_t> ends_;  // Where it could end.
  int doubts_ = 0;            // How many views that may not apply hold the field in hand.
  uint64_t doubtful_faults_ = 0;
  std::string_view first_doubtful_bytes_;
  size_t first_doubtful_column_ = 0;

  uint64_t number_ = 0;
  uint64_t rows_ = 0;
  uint64_t fault_count_ = 0;
  Words faults_;
  Tally surplus_;  // Records of full size whose fields have moved up.
  std::map<std::pair<const Item*, Outcome>, Tally> tallies_;
};

}  // namespace galaxy::workers::records
