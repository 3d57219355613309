#include "quasar/storage/version_2.h"

#include "base/strings.h"
#include "quasar/storage/payload_store.h"
#include "quasar/storage/request_store.h"
#include "quasar/storage/rows.h"
#include "quasar/storage/wait_store.h"

namespace galaxy {
namespace {

// An array's tallies change with every member, so they are kept apart from its record, which may be large.
constexpr const char* new_tables = R"(
CREATE TABLE arrays (id INTEGER PRIMARY KEY, record BLOB NOT NULL);
CREATE TABLE tallies (id INTEGER PRIMARY KEY, size INTEGER NOT NULL, waiting INTEGER NOT NULL, held INTEGER NOT NULL,
                      running INTEGER NOT NULL, succeeded INTEGER NOT NULL, failed INTEGER NOT NULL,
                      cancelled INTEGER NOT NULL, round_runs INTEGER NOT NULL, round_failures INTEGER NOT NULL);
CREATE TABLE attempts (request INTEGER NOT NULL, number INTEGER NOT NULL, record BLOB NOT NULL,
                       PRIMARY KEY (request, number)) WITHOUT ROWID;
CREATE TABLE environments (id INTEGER PRIMARY KEY, uid INTEGER NOT NULL, checksum INTEGER NOT NULL,
                           padding BLOB NOT NULL, record BLOB NOT NULL);
CREATE INDEX environments_by_checksum ON environments (uid, checksum);
ALTER TABLE payloads RENAME TO old_payloads;
CREATE TABLE payloads (id INTEGER PRIMARY KEY, uses INTEGER NOT NULL, bytes INTEGER NOT NULL,
                       environment INTEGER NOT NULL, record BLOB NOT NULL);
CREATE INDEX payloads_by_environment ON payloads (environment);
DROP INDEX waits_by_request;
CREATE TABLE prerequisites (waiter INTEGER NOT NULL, awaited INTEGER NOT NULL, must_succeed INTEGER NOT NULL,
                            PRIMARY KEY (waiter, awaited)) WITHOUT ROWID;
CREATE INDEX prerequisites_by_awaited ON prerequisites (awaited);
CREATE TABLE pruned_failures (id INTEGER PRIMARY KEY, state INTEGER NOT NULL);
INSERT INTO counters SELECT 'forgotten', value FROM counters WHERE name = 'erased';
CREATE TABLE untold_failures (id INTEGER PRIMARY KEY, uid INTEGER NOT NULL, parent INTEGER NOT NULL,
                              name BLOB NOT NULL, time INTEGER NOT NULL);
ALTER TABLE errands ADD COLUMN uid INTEGER NOT NULL DEFAULT 0;
ALTER TABLE errands ADD COLUMN payload INTEGER;
CREATE INDEX errands_by_user ON errands (uid);
)";

template <class Record>
std::optional<Record> unless_damaged(std::string_view bytes) {
  try {
    return unpack_record<Record>(bytes);
  } catch (const Error&) {
    return std::nullopt;
  }
}

// A job whose context is damaged gets none, and says so when it is to start.
void share_environments(Database& database) {
  PayloadStore payloads(database);
  // A payload has the id of its request or of its array. `share` was its size, divided among the members.
  auto rows = database.query(
      "SELECT id, uses, record, coalesce((SELECT uid FROM requests WHERE id = old.id), "
      "(SELECT uid FROM requests WHERE array = old.id)), share * uses, "
      "(SELECT total(length(bytes)) FROM chunks WHERE payload = old.id) FROM old_payloads AS old");
  while (rows.next()) {
    const auto context = unless_damaged<Context>(rows.bytes(2));
    if (!context) continue;
    payloads.add(rows.integer(0), static_cast<uid_t>(rows.integer(3)), *context, rows.integer(1),
                 std::max(rows.integer(4), rows.integer(5) + std::ssize(join(context->environment, " "))));
  }
}

std::optional<Request> old_member(Database& database, RequestId id) {
  auto row = database.query("SELECT record FROM requests WHERE id = ?", id);
  auto member = row.next() ? unless_damaged<Request>(row.bytes(0)) : std::nullopt;
  return member && member->id == id && !member->is_print() ? member : std::nullopt;
}

void add_prerequisites(WaitStore& waits, RequestId waiter, const Prerequisites& prerequisites) {
  for (const RequestId id : prerequisites.needs) waits.add_prerequisite({id, waiter, true});
  for (const RequestId id : prerequisites.follows) waits.add_prerequisite({id, waiter, false});
}

// Of the requests that are in no array. Only a record that holds one of these words is worth unpacking.
void gather_prerequisites(Database& database, WaitStore& waits) {
  for (auto rows = database.query(
           "SELECT id, record FROM requests WHERE array IS NULL AND (instr(record, ?) OR instr(record, ?))",
           std::string_view("needs"), std::string_view("follows"));
       rows.next();) {
    if (const auto request = unless_damaged<Request>(rows.bytes(1)))
      add_prerequisites(waits, RequestId{rows.integer(0)}, request->prerequisites);
  }
}

void name_errands_users(Database& database) {
  for (const Errand& errand : records_in<Errand>(database.query("SELECT id, record FROM errands")))
    database.run("UPDATE errands SET uid = ? WHERE id = ?", errand.uid, errand.id);
}

void keep_common_start(RequestIds& common, const RequestIds& other) {
  common.erase(std::mismatch(common.begin(), common.end(), other.begin(), other.end()).first, common.end());
}

void drop_start(RequestIds& ids, const RequestIds& start) {
  ids.erase(ids.begin(), ids.begin() + std::ssize(start));
}

// Version 1 had a whole request for each member, and nothing for the array. The members' rows in `waits`
// stay.
void gather_array(Database& database, WaitStore& waits, RequestId id) {
  RequestStore requests(database);
  const RequestIds members = requests.members(id);
  Array array{id, number_of(members.back()) - number_of(id)};
  for (const RequestId each : members) {
    ++array.tallies[requests.state_of(each).value()];
    auto member = old_member(database, each);
    if (!member) continue;
    if (is_damaged(array.model)) {
      array.options = {member->batch().member.limit, true};
      array.prerequisites = member->prerequisites;
      array.model = {id, member->origin, member->options, {}, {}, member->batch()};
    }
    array.options.notify = array.options.notify && member->options.notify;
    keep_common_start(array.prerequisites.needs, member->prerequisites.needs);
    keep_common_start(array.prerequisites.follows, member->prerequisites.follows);
  }
  array.model.options.notify = false;
  for (const RequestId each : members) {
    auto member = old_member(database, each);
    if (!member || is_damaged(*member)) continue;
    drop_start(member->prerequisites.needs, array.prerequisites.needs);
    drop_start(member->prerequisites.follows, array.prerequisites.follows);
    add_prerequisites(waits, each, member->prerequisites);
    if (array.options.notify) member->options.notify = false;
    database.run("UPDATE requests SET record = ? WHERE id = ?", pack_member(*member, array), each);
  }
  add_prerequisites(waits, id, array.prerequisites);
  requests.save(std::move(array));
}

}  // namespace

void migrate_to_version_2(Database& database) {
  database.run_script(new_tables);
  share_environments(database);
  database.run_script("DROP TABLE old_payloads");
  name_errands_users(database);
  WaitStore waits(database);
  gather_prerequisites(database, waits);
  for (const RequestId id :
       ids_in(database.query("SELECT DISTINCT array FROM requests WHERE array IS NOT NULL")))
    gather_array(database, waits, id);
}

}  // namespace galaxy
