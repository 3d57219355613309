#include "quasar/storage/errand_store.h"

namespace galaxy {
namespace {

// From the columns id, uid and payload.
StoredErrand outline_in(const Database::Rows& row, Errand errand = {}) {
  errand.id = row.integer(0);
  errand.uid = static_cast<uid_t>(row.integer(1));
  return {std::move(errand), row.is_null(2) ? std::nullopt : std::optional(row.integer(2))};
}

}  // namespace

int64_t ErrandStore::add(const StoredErrand& stored) {
  database_.run("INSERT INTO errands VALUES (NULL, ?, ?, ?)", pack_record(stored.errand), stored.errand.uid,
                stored.payload);
  return database_.last_row();
}

std::optional<StoredErrand> ErrandStore::remove(int64_t id) {
  auto row = database_.query("DELETE FROM errands WHERE id = ? RETURNING id, uid, payload", id);
  return row.next() ? std::optional(outline_in(row)) : std::nullopt;
}

std::vector<uid_t> ErrandStore::users() {
  std::vector<uid_t> uids;
  for (auto rows = database_.query("SELECT DISTINCT uid FROM errands"); rows.next();)
    uids.push_back(static_cast<uid_t>(rows.integer(0)));
  return uids;
}

std::optional<StoredErrand> ErrandStore::at(uid_t uid, int64_t place) {
  auto row = database_.query(
      "SELECT id, uid, payload, record FROM errands WHERE uid = ? ORDER BY id LIMIT 1 OFFSET ?", uid, place);
  if (!row.next()) return std::nullopt;
  try {
    return outline_in(row, unpack_record<Errand>(row.bytes(3)));
  } catch (const Error&) {
    return outline_in(row);
  }
}

int64_t ErrandStore::count(uid_t uid, int64_t most) {
  return *database_.integer("SELECT count(*) FROM (SELECT 1 FROM errands WHERE uid = ? LIMIT ?)", uid, most);
}

}  // namespace galaxy
