#include "batcon/lookahead.h"

namespace galaxy {
namespace {

using Type = Statement::Type;

bool is_for_program(const Statement& statement) {
  return statement.is_data() || statement.type == Type::interrupt || statement.bare || statement.pattern;
}

}  // namespace

void Lookahead::walk(size_t from, const std::function<bool(size_t)>& goes_on) const {
  std::set<size_t> seen;
  for (std::vector<size_t> open{from}; !open.empty();) {
    size_t at = open.back();
    for (open.pop_back(); at < file_.statements.size() && goes_on(at); ++at) {
      const Statement& statement = file_.statements[at];
      if (statement.type == Type::system || statement.type == Type::logout || statement.is_reserved_label())
        break;
      const bool jumps = statement.is(BatchCommand::go_to) || statement.is(BatchCommand::backto);
      if (!jumps && !statement.is(BatchCommand::if_)) continue;
      if (!seen.insert(at).second) break;
      if (!jumps) open.push_back(at + 1 + statement.object_size);
      if (!jumps) continue;
      if (const auto target = file_.find_label(statement.text, statement.is(BatchCommand::go_to) ? at : 0))
        open.push_back(*target);
      break;
    }
  }
}

size_t Lookahead::next_of_note(size_t from) {
  if (from >= plain_from_ && from < plain_to_) return answer_;
  plain_from_ = plain_to_ = from;
  answer_ = file_.statements.size();
  walk(from, [this](size_t at) {
    const Statement& statement = file_.statements[at];
    if (at == plain_to_) ++plain_to_;
    if (is_for_program(statement) || statement.is(BatchCommand::if_)) answer_ = at;
    return answer_ != at;
  });
  return answer_;
}

bool Lookahead::needs_program(size_t from) {
  const size_t first = next_of_note(from);
  if (first == file_.statements.size()) return false;
  bool found = is_for_program(file_.statements[first]);
  if (!found)
    walk(first, [&](size_t at) { return !(found = found || is_for_program(file_.statements[at])); });
  return found;
}

bool Lookahead::awaits_next(size_t from) {
  const size_t first = next_of_note(from);
  return first < file_.statements.size() && file_.statements[first].is(BatchCommand::await);
}

std::vector<const Statement*> Lookahead::tests_of_output(size_t from) const {
  std::vector<const Statement*> tests;
  // An @AWAIT is searched for all the while, so the one after it never begins far back.
  bool has_await = false;
  walk(from, [&](size_t at) {
    const Statement& statement = file_.statements[at];
    if (statement.pattern && !(statement.is(BatchCommand::await) && std::exchange(has_await, true)))
      tests.push_back(&statement);
    return !statement.is_data();
  });
  return tests;
}

}  // namespace galaxy
