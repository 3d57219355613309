#include "batcon/passed_lines.h"

#include "base/strings.h"

namespace galaxy {
namespace {

constexpr size_t shortest_password = 4;
// A password, or the new one twice, comes soon after what asks for it.
constexpr size_t lines_considered = 8;

bool follows_password_question(const ControlFile& file, size_t place) {
  for (size_t at = place; at > 0 && place - at < lines_considered;) {
    const Statement& earlier = file.statements[--at];
    if (earlier.pattern && speaks_of_password(earlier.pattern->text)) return true;
    if (earlier.type == Statement::Type::system && !earlier.bare) return may_ask_for_password(earlier.text);
  }
  return false;
}

// Whether an unmarked line stands where data would.
bool follows_command(const ControlFile& file, size_t place) {
  for (size_t at = place; at > 0 && place - at < lines_considered;) {
    const Statement& earlier = file.statements[--at];
    if (earlier.is_data() || (earlier.type == Statement::Type::system && !earlier.bare)) return true;
  }
  return false;
}

}  // namespace

bool repeats_password(const Statement& statement, const Transcript& log) {
  return statement.source.size() > shortest_password && log.has_hidden(statement.source);
}

std::string shown_if_passed(const ControlFile& file, size_t place, Passing passing, const Transcript& log) {
  const Statement& first = file.statements[place];
  const size_t end = place + first.object_size;
  const Statement& last = file.statements[end];
  const bool may_be_data = last.is_data() || last.bare;
  const bool unknown = passing == Passing::skipped && last.source.size() > shortest_password &&
                       (last.type == Statement::Type::data || (last.bare && follows_command(file, end)));
  const bool hidden = unknown || last.is(BatchCommand::secret) ||
                      (last.silenced && (may_be_data || last.type == Statement::Type::system)) ||
                      (may_be_data && last.source.size() > shortest_password &&
                       (log.has_hidden(last.source) || follows_password_question(file, end)));
  if (!hidden) return first.source;
  return format("{}[line {} is not shown, as it may hold a password]", end == place ? "" : first.text + " ",
                first.line);
}

}  // namespace galaxy
