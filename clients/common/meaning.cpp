#include "clients/common/meaning.h"

#include "protocol/id_range.h"

namespace galaxy {

std::vector<Selection> with_ranges_opened(Connection& connection, std::vector<Selection> selections,
                                          bool with_pruned) {
  for (Selection& selection : selections) {
    if (!selection.ids.empty() || !is_id_range(selection.name)) continue;
    Resolved range = connection.call(Resolve{{.name = selection.name, .user = selection.user, .mine = true}});
    if (!range.is_range) continue;
    if (with_pruned) range.ids.insert(range.ids.end(), range.pruned.begin(), range.pruned.end());
    if (range.ids.empty()) fail("there are no requests {} any longer", selection.name);
    selection.ids = std::move(range.ids);
    selection.name.clear();
    selection.mine = false;
  }
  return selections;
}

Resolved meaning_of(Connection& connection, const Selection& selection) {
  if (!selection.ids.empty()) return {selection.ids};
  Resolved meant = connection.call(Resolve{{.name = selection.name, .user = selection.user, .mine = true}});
  if (!meant.ids.empty()) return meant;
  if (meant.is_range) fail("there are no requests {} any longer", selection.name);
  if (selection.name.empty()) fail("you have no job");
  fail("there is no request named {}", selection.name);
}

std::vector<Selection> with_names_settled(Connection& connection, std::vector<Selection> selections,
                                          const Words& operands) {
  for (Selection& selection : selections) {
    const std::string name = selection.name;
    if (name.find_first_of("*?") != name.npos || std::count(operands.begin(), operands.end(), name) == 0 ||
        !selection.ids.empty())
      continue;
    const Resolved meant = meaning_of(connection, selection);
    if (meant.has_earlier) {
      warn("{} means request {}, and not the earlier ones of that name; --named {} takes them all", name,
           number_of(meant.ids.back()), shell_quote(name));
    }
    selection.ids = meant.ids;
    selection.name.clear();
    selection.mine = false;
  }
  return selections;
}

}  // namespace galaxy
