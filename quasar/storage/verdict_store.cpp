#include "quasar/storage/verdict_store.h"

#include "quasar/storage/rows.h"

namespace galaxy {
namespace {

constexpr int64_t most_pruned_failures = 1'000'000;
constexpr Duration memory_of_untold = hours(24 * 30);

}  // namespace

void VerdictStore::add_pruned(RequestId id, State state) {
  if (is_unsuccessful(state)) database_.run("REPLACE INTO pruned_failures VALUES (?, ?)", id, state);
}

std::optional<State> VerdictStore::of_pruned(RequestId id) {
  if (const auto state = database_.integer("SELECT state FROM pruned_failures WHERE id = ?", id))
    return static_cast<State>(*state);
  const bool forgotten =
      database_.integer("SELECT value FROM counters WHERE name = 'forgotten'") >= number_of(id);
  return forgotten ? std::nullopt : std::optional(State::succeeded);
}

void VerdictStore::add_untold(const UntoldFailure& failure, Time time) {
  database_.run("REPLACE INTO untold_failures VALUES (?, ?, ?, ?, ?)", failure.id, failure.uid,
                failure.parent, failure.name, time);
}

void VerdictStore::drop_untold(RequestId id, uid_t uid) {
  database_.run("DELETE FROM untold_failures WHERE id = ? AND uid = ?", id, uid);
}

void VerdictStore::disown_untold(RequestId parent) {
  database_.run("UPDATE untold_failures SET parent = 0 WHERE parent = ?", parent);
}

std::vector<UntoldFailure> VerdictStore::untold(uid_t uid, const std::string& name) {
  auto rows = database_.query(
      "SELECT id, parent, name FROM untold_failures WHERE uid = ? AND "
      "(?2 IS NULL OR CAST(name AS TEXT) LIKE CAST(?2 AS TEXT) ESCAPE '\\') ORDER BY id",
      uid, like_pattern(name));
  std::vector<UntoldFailure> found;
  while (rows.next())
    found.push_back(
        {RequestId{rows.integer(0)}, uid, RequestId{rows.integer(1)}, std::string(rows.bytes(2))});
  return found;
}

void VerdictStore::drop_old(Time time) {
  database_.run("DELETE FROM untold_failures WHERE time < ?", time - memory_of_untold);
  const auto last = database_.integer("SELECT id FROM pruned_failures ORDER BY id DESC LIMIT 1 OFFSET ?",
                                      most_pruned_failures);
  if (!last) return;
  database_.run("DELETE FROM pruned_failures WHERE id <= ?", *last);
  database_.run(
      "INSERT INTO counters VALUES ('forgotten', ?1) ON CONFLICT DO UPDATE SET value = max(value, ?1)",
      *last);
}

}  // namespace galaxy
