#include "clients/common/meaning.h"

#include <map>

#include "protocol/id_range.h"

namespace galaxy {
namespace {

Resolved resolve(Connection& connection, const Selection& selection, bool with_pruned) {
  Resolved meant = connection.call(Resolve{{.name = selection.name, .user = selection.user, .mine = true}});
  if (with_pruned) meant.ids.insert(meant.ids.end(), meant.pruned.begin(), meant.pruned.end());
  if (!meant.ids.empty()) return meant;
  if (meant.is_range) fail("there are no requests {} any longer", selection.name);
  if (selection.name.empty()) fail("you have no job");
  fail("there is no request named {}", selection.name);
}

}  // namespace

Words with_ranges_opened(Connection& connection, const Arguments& arguments, const Words& operands,
                         bool with_pruned) {
  Words opened;
  for (const std::string& word : operands) {
    const Selection selection{.name = word, .user = arguments.value("user").value_or("")};
    const Resolved meant = is_id_range(word) || parse_member_name(word)
                               ? resolve(connection, selection, with_pruned)
                               : Resolved();
    if (!meant.is_range) {
      opened.push_back(word);
      continue;
    }
    for (const RequestId id : meant.ids) opened.push_back(std::to_string(number_of(id)));
  }
  return opened;
}

Resolved meaning_of(Connection& connection, const Selection& selection) {
  return selection.ids.empty() ? resolve(connection, selection, false) : Resolved{selection.ids};
}

RequestIds prerequisites_meant(const std::string& word) {
  Connection connection;
  return resolve(connection, {.name = word}, true).ids;
}

std::vector<Selection> with_names_settled(Connection& connection, std::vector<Selection> selections,
                                          const Words& operands) {
  std::map<std::string, RequestIds> settled;
  for (Selection& selection : selections) {
    const std::string name = selection.name;
    if (name.find_first_of("*?") != name.npos || std::count(operands.begin(), operands.end(), name) == 0 ||
        !selection.ids.empty())
      continue;
    RequestIds& ids = settled[name];
    if (ids.empty()) {
      const Resolved meant = meaning_of(connection, selection);
      ids = meant.ids;
      if (meant.has_earlier) {
        warn("{} means request {}, and not the earlier ones of that name; --named {} takes them all", name,
             number_of(ids.back()), shell_quote(name));
      }
    }
    selection.ids = ids;
    selection.name.clear();
    selection.mine = false;
  }
  return selections;
}

}  // namespace galaxy
