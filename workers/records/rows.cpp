#include "workers/records/rows.h"

#include <algorithm>
#include <set>

#include "base/strings.h"

namespace galaxy::workers::records {
namespace {

constexpr size_t most_sentences = 20;

std::string_view bytes_at(std::string_view record, size_t at, size_t size) {
  return record.substr(std::min(at, record.size()), size);
}

}  // namespace

void Rows::write_header(media::ByteWriter& output) const {
  if (options_.form != TableForm::csv) return;
  Words cells;
  for (const std::string& name : names_) {
    const bool is_formula =
        options_.guards_formulas && std::string_view("=+-@").find(name[0]) != std::string_view::npos;
    cells.push_back(quoted(is_formula ? "'" + name : name, TableForm::csv));
  }
  output.write(join(cells, ",") + "\n");
}

void Rows::fault(const std::string& cause) {
  if (++fault_count_ <= most_sentences) faults_.push_back(format("record {}: {}", number_, cause));
}

void Rows::tally(const Item& item, Outcome outcome, std::string_view bytes) {
  if (outcome == Outcome::bad && doubts_ == 0) {
    if (fault_count_ >= most_sentences) return fault("");
    return fault(format("{} holds {}, which is no {} number{}", names_[column_], hexadecimal(bytes),
                        kind_of(item),
                        item.picture_text.empty() ? "" : " of the picture " + item.picture_text));
  }
  if (outcome == Outcome::bad && doubtful_faults_++ == 0) {
    first_doubtful_bytes_ = bytes;
    first_doubtful_column_ = column_;
  }
  // Formulas are one kind, whatever their field.
  Tally& tally = tallies_[{outcome == Outcome::formula ? nullptr : &item, outcome}];
  if (tally.count++ == 0) tally = {1, number_, hexadecimal(bytes), column_};
}

void Rows::pass_columns(size_t count) {
  if (options_.form == TableForm::csv) out_ = std::fill_n(out_, count, ',');
  column_ += count;
}

void Rows::write_field(const Item& item, size_t at) {
  const std::string_view bytes = bytes_at(record_, at, item.size);
  if (bytes.size() < item.size && (bytes.empty() || is_number(item))) return pass_columns(1);
  const bool is_json = options_.form == TableForm::jsonl;
  if (is_json) out_ = std::copy(keys_[column_].begin(), keys_[column_].end(), out_);
  if (const Outcome outcome = fields_.write(item, bytes, out_); outcome != Outcome::sound) {
    if (is_json && outcome >= Outcome::no_value) out_ = std::copy_n("null", 4, out_);
    tally(item, outcome, bytes);
  }
  *out_++ = ',';
  ++column_;
}

void Rows::write_view(const Node& view, size_t at) {
  const size_t end = write_item(view, at);
  if (view.ends_record) ends_.push_back(end);
}

void Rows::write_area(const Node& area, size_t at) {
  if (area.rules.empty() && area.usual_view == nullptr) {
    // A bad field is a fault only if every view has one.
    const uint64_t before = doubtful_faults_;
    bool has_sound_view = false;
    ++doubts_;
    for (const Node& view : area.children) {
      const uint64_t before_view = doubtful_faults_;
      write_view(view, at);
      has_sound_view = has_sound_view || doubtful_faults_ == before_view;
    }
    if (--doubts_ == 0 && !has_sound_view) {
      fault(format("every view of {} has a bad field; {} holds {}", area.item->shown_name(),
                   names_[first_doubtful_column_], hexadecimal(first_doubtful_bytes_)));
    }
    if (has_sound_view || doubts_ == 0) doubtful_faults_ = before;
    return;
  }
  const auto rule = std::find_if(area.rules.begin(), area.rules.end(),
                                 [this](const auto& each) { return each.first->holds(record_); });
  const Item* const chosen = rule != area.rules.end() ? rule->second : area.usual_view;
  for (const Node& view : area.children)
    view.item == chosen ? write_view(view, at) : pass_columns(view.all_columns());
  if (chosen != nullptr || doubts_ > 0) return;
  const Item& field = area.rules[0].first->field();
  const std::string_view bytes = bytes_at(record_, field.offset, field.size);
  is_unplaced_ = is_unplaced_ || area.ends_record;
  fault(format("no --when chooses a view of {}, as {} holds {} ('{}'); --view names one for the rest",
               area.item->shown_name(), field.shown_name(), hexadecimal(bytes),
               fields_.charset().decode(bytes.substr(0, 40))));
}

size_t Rows::write_occurrence(const Node& node, size_t at) {
  if (node.position != nullptr) *node.position = at;
  if (node.kind == Node::Kind::field) {
    write_field(*node.item, at);
  } else if (node.kind == Node::Kind::area) {
    write_area(node, at);
  } else if (node.kind == Node::Kind::group && node.columns > 0) {
    for (const Node& child : node.children) {
      at += child.gap;
      if (child.kind == Node::Kind::field && !child.is_table && child.position == nullptr) {
        write_field(*child.item, at);
        at += child.size;
      } else {
        at = write_item(child, at);
      }
      if (child.ends_record) ends_.push_back(at);
    }
    return at + node.slack;
  }
  return at + node.size;
}

size_t Rows::write_table(const Node& node, size_t at) {
  const size_t most = node.item->occurrences();
  size_t count = most;
  if (node.counter != nullptr) {
    const std::string_view bytes = bytes_at(record_, *node.counter_position, node.counter->size);
    const Integer stated = fields_.integer(*node.counter, bytes).value_or(-1);
    const bool is_sound = stated >= 0 && stated <= static_cast<Integer>(most);
    count = is_sound ? static_cast<size_t>(stated) : 0;
    if (!is_sound && doubts_ == 0 && bytes.size() == node.counter->size) {
      fault(format("{} holds {}, which is no count of 0 to {} for {}", node.counter->name, hexadecimal(bytes),
                   most, node.item->shown_name()));
      is_unplaced_ = true;
      if (!options_.full_tables) record_ = record_.substr(0, at);
    }
  }
  // A table of FILLER needs no walk, however long it is.
  if (node.columns == 0) at += count * node.size;
  for (size_t i = 0; i < count && node.columns > 0; ++i) at = write_occurrence(node, at);
  pass_columns((most - count) * node.columns);
  return options_.full_tables ? at + (most - count) * node.size : at;
}

size_t Rows::write_item(const Node& node, size_t at) {
  return node.is_table ? write_table(node, at) : write_occurrence(node, at);
}

bool Rows::write(std::string_view record, media::ByteWriter& output) {
  ++number_;
  const auto is_wanted = [record](const Test& test) { return test.holds(record); };
  if (!choices_.filters.empty() && std::none_of(choices_.filters.begin(), choices_.filters.end(), is_wanted))
    return true;
  ++rows_;
  record_ = record;
  column_ = 0;
  is_unplaced_ = false;
  ends_.clear();
  for (auto& [counter, position] : positions_) position = counter->offset;
  const bool is_json = options_.form == TableForm::jsonl;
  char* const start = out_ = output.reserve(row_room_ + 4);
  if (is_json) *out_++ = '{';
  ends_.push_back(write_item(root_, 0));
  if (has_moving_fields_ && record.size() == root_.size && ends_.back() < record.size() && !is_unplaced_ &&
      surplus_.count++ == 0)
    surplus_ = {1, number_, hexadecimal(record.substr(ends_.back()))};
  if (out_ != start && out_[-1] == ',') --out_;
  if (is_json) *out_++ = '}';
  // A blank line would be no row.
  if (out_ == start) out_ = std::copy_n("\"\"", 2, out_);
  *out_++ = '\n';
  output.advance(out_ - start);
  return record.size() == root_.size || is_unplaced_ ||
         std::find(ends_.begin(), ends_.end(), record.size()) != ends_.end();
}

std::string Rows::length_fault() const {
  const std::set<size_t> ends(ends_.begin(), ends_.end());
  Words lengths;
  for (const size_t end : ends) {
    if (lengths.size() < most_sentences) lengths.push_back(std::to_string(end));
  }
  return format("record {} has {} bytes, but the copybook describes {}{}", number_, record_.size(),
                join(lengths, " or "),
                ends.contains(root_.size) ? "" : format(" for it, and {} at most", root_.size));
}

Words Rows::warnings() const {
  constexpr std::string_view sentences[] = {
      "",
      "starts as a formula does, so an apostrophe is put before it; --raw-text leaves it as it is",
      "has zero bytes inside its text, which become blanks",
      "has codes that are no characters, so its bytes are written as X'...'",
      "is no proper zoned number, and is read as it is written, without the fill around it",
      "has one digit more than its picture, which is kept",
      "holds no number, but only blanks, LOW-VALUES or HIGH-VALUES, and is left empty",
      "is no number in a view that may not apply, and is left empty"};
  std::vector<std::pair<Outcome, const Tally*>> sorted;
  for (const auto& [key, tally] : tallies_) sorted.emplace_back(key.second, &tally);
  std::sort(sorted.begin(), sorted.end(), [](const auto& one, const auto& other) {
    return std::pair(other.first, one.second->column) < std::pair(one.first, other.second->column);
  });
  Words lines;
  if (surplus_.count > 0) {
    lines.push_back(
        format("fields move up to the end of a table with DEPENDING ON, which leaves the record's last bytes "
               "unread; "
               "--full-tables keeps them in place ({}, first record {}: {})",
               counted(static_cast<int64_t>(surplus_.count), "record"), surplus_.record, surplus_.bytes));
  }
  size_t of_kind = 0;
  for (size_t i = 0; i < sorted.size(); ++i) {
    const auto& [outcome, tally] = sorted[i];
    const std::string_view sentence = sentences[static_cast<size_t>(outcome)];
    if (++of_kind <= most_sentences) {
      lines.push_back(format(
          "{} {} ({}record {}: {})",
          outcome == Outcome::formula ? "text such as " + names_[tally->column] : names_[tally->column],
          sentence, tally->count > 1 ? format("{} times, first at ", tally->count) : "", tally->record,
          tally->bytes));
    }
    if (i + 1 < sorted.size() && sorted[i + 1].first == outcome) continue;
    if (of_kind > most_sentences)
      lines.push_back(format("each of {} more fields {}", of_kind - most_sentences, sentence));
    of_kind = 0;
  }
  return lines;
}

}  // namespace galaxy::workers::records
