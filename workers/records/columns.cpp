// The making of Rows: its plan of the record, and the names of its columns.
#include <algorithm>

#include "base/strings.h"
#include "workers/records/rows.h"

namespace galaxy::workers::records {
namespace {

constexpr size_t most_row_room = size_t{32} << 20;

bool has_named_field(const Item& item) {
  return item.is_group() ? std::any_of(item.children.begin(), item.children.end(), has_named_field)
                         : !item.name.empty();
}

bool has_field_that_moves(const Item& root) {
  size_t table_end = SIZE_MAX;
  bool found = false;
  for_each_item(root, [&](const Item& item, const Ancestors& ancestors) {
    if (ancestors.empty()) table_end = SIZE_MAX;
    found = found || (item.offset >= table_end && !item.name.empty());
    if (!item.table || item.table->counter.empty()) return;
    table_end = std::min(table_end, item.offset + item.size * item.occurrences());
    found = found || std::any_of(ancestors.begin(), ancestors.end(),
                                 [](const Item* group) { return group->occurrences() > 1; });
  });
  return found;
}

// The last `count` of the names.
std::string joined_name(const Words& path, size_t count) {
  return join(Words(path.end() - static_cast<ptrdiff_t>(std::min(count, path.size())), path.end()), ".");
}

}  // namespace

Rows::Rows(const Item& copybook, const std::string& name, const media::Charset& charset,
           const Dialect& dialect, const RowOptions& options)
    : options_(options),
      fields_(charset, dialect, options.form, options.guards_formulas),
      choices_(options.choices, copybook, fields_) {
  find_counters(copybook, name);
  has_moving_fields_ = !options.full_tables && has_field_that_moves(copybook);
  root_ = node_for(copybook, true);
  // Of several records, one may have been chosen for the whole file.
  if (const Node& records = root_.children[0];
      records.kind == Node::Kind::area && records.usual_view != nullptr && records.rules.empty())
    root_.size = root_.children[0].size = records.usual_view->size * records.usual_view->occurrences();
  if (root_.columns == 0) fail("{} has no field but FILLER", name);
  if (root_.columns > most_columns) fail("{} makes more than the limit of {} columns", name, most_columns);
  name_columns();
  if (row_room_ > most_row_room)
    fail("{} could make a row of more than the limit of {} bytes", name, most_row_room);
}

void Rows::find_counters(const Item& copybook, const std::string& name) {
  for_each_item(copybook, [&](const Item& table, const Ancestors& groups) {
    if (!table.table || table.table->counter.empty()) return;
    // Of several with the name, the nearest is meant.
    const Item* counter = nullptr;
    ptrdiff_t nearest = -1;
    for (const auto& [item, ancestors] : find_items(copybook, table.table->counter)) {
      const auto shared =
          std::mismatch(groups.begin(), groups.end(), ancestors.begin(), ancestors.end()).first -
          groups.begin();
      if (item->offset + item->size <= table.offset &&
          std::exchange(nearest, std::max(nearest, shared)) <= shared)
        counter = item;
    }
    if (counter == nullptr && options_.full_tables) return;
    if (counter == nullptr || !is_number(*counter) || counter->is_float() || counter->picture.scale != 0) {
      throw CopybookError(name, table.line,
                          format("{} depends on {}, which is no whole number before it in the record{}",
                                 table.shown_name(), table.table->counter[0],
                                 counter == nullptr ? "; --full-tables reads every occurrence" : ""));
    }
    counters_[&table] = counter;
    positions_[counter] = counter->offset;
  });
}

Rows::Node Rows::area_for(const Item* first, const Item* end, bool ends_record) {
  Node area{.kind = Node::Kind::area, .item = first, .ends_record = ends_record};
  const auto is_here = [&](const Item* view) {
    return !std::less<>()(view, first) && std::less<>()(view, end);
  };
  for (const Choices::Rule& rule : choices_.rules) {
    if (is_here(rule.view)) area.rules.emplace_back(&rule.test, rule.view);
  }
  for (const Item* view : choices_.defaults) {
    if (is_here(view) && std::exchange(area.usual_view, view) != nullptr)
      fail_usage("--view names two views of {}; --when chooses between them", first->shown_name());
  }
  const bool is_chosen = area.usual_view != nullptr || !area.rules.empty();
  has_unchosen_views_ = has_unchosen_views_ || !is_chosen;
  for (const Item* view = first; view != end; ++view) {
    area.size = std::max(area.size, view->size * view->occurrences());
    const auto names_view = [view](const auto& rule) { return rule.second == view; };
    if (is_chosen && view != area.usual_view &&
        std::none_of(area.rules.begin(), area.rules.end(), names_view))
      continue;
    area.columns += area.children.emplace_back(node_for(*view, ends_record)).all_columns();
  }
  return area;
}

Rows::Node Rows::node_for(const Item& item, bool ends_record) {
  Node node{.kind = item.is_group()     ? Node::Kind::group
                    : item.name.empty() ? Node::Kind::filler
                                        : Node::Kind::field,
            .item = &item,
            .size = item.size,
            .is_table = item.table.has_value(),
            .ends_record = ends_record};
  node.columns = node.kind == Node::Kind::field ? 1 : 0;
  if (positions_.contains(&item)) node.position = &positions_[&item];
  if (counters_.contains(&item)) node.counter_position = &positions_[node.counter = counters_[&item]];
  const Item* const last = item.children.data() + item.children.size();
  const Item* fillers = last;
  while (fillers != item.children.data() && !has_named_field(fillers[-1])) --fillers;
  size_t offset = item.offset;
  for (const Item* first = item.children.data(); first != last;) {
    const Item* end = std::find_if(first + 1, last, [](const Item& next) { return !next.redefines; });
    const bool is_last = ends_record && !node.is_table && end >= fillers;
    Node& child = node.children.emplace_back(end == first + 1 ? node_for(*first, is_last)
                                                              : area_for(first, end, is_last));
    child.gap = first->offset - offset;
    offset = first->offset + child.size * (child.is_table ? first->occurrences() : 1);
    node.columns = std::min(node.columns + child.all_columns(), most_columns + 1);
    first = end;
  }
  if (item.is_group()) node.slack = item.offset + item.size - offset;
  return node;
}

void Rows::name_columns(const Node& node, Words& groups, const std::string& subscripts,
                        std::vector<Words>& paths) {
  if (node.columns == 0) return;
  const bool is_named_group = node.kind == Node::Kind::group && !node.item->name.empty();
  if (is_named_group) groups.push_back(node.item->name);
  for (size_t i = 1; i <= (node.is_table ? node.item->occurrences() : 1); ++i) {
    const std::string own = node.is_table ? format("{}({})", subscripts, i) : subscripts;
    for (const Node& child : node.children) name_columns(child, groups, own, paths);
    if (node.kind != Node::Kind::field) continue;
    // More groups than this tell a reader nothing.
    constexpr size_t most_groups = 4;
    paths
        .emplace_back(groups.end() - static_cast<ptrdiff_t>(std::min(groups.size(), most_groups)),
                      groups.end())
        .push_back(node.item->name + own);
    row_room_ += Fields::room_for(node.size) + 6 * joined_name(paths.back(), SIZE_MAX).size();
    if (row_room_ > most_row_room) return;
  }
  if (is_named_group) groups.pop_back();
}

// Names that are alike get as many of their groups' names as tell them apart, and failing that a number.
void Rows::name_columns() {
  Words groups;
  std::vector<Words> paths;
  name_columns(root_, groups, "", paths);
  for (const Words& path : paths) names_.push_back(path.back());
  for (size_t count = 2; count <= 6; ++count) {
    std::map<std::string, size_t> uses;
    for (const std::string& name : names_) ++uses[to_upper(name)];
    if (uses.size() == names_.size()) break;
    for (size_t i = 0; i < names_.size(); ++i) {
      const std::string key = to_upper(names_[i]);
      if (uses[key] > 1)
        names_[i] = count < 6 ? joined_name(paths[i], count) : format("{}#{}", paths[i].back(), i + 1);
    }
  }
  if (options_.form != TableForm::jsonl) return;
  for (const std::string& name : names_) keys_.push_back(quoted(name, TableForm::jsonl) + ":");
}

}  // namespace galaxy::workers::records
