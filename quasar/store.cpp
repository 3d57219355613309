#include "quasar/store.h"

#include "base/files.h"
#include "base/path.h"
#include "base/privilege.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr int64_t day = hours(24).milliseconds;

template <class T>
std::optional<T> unless_empty(const T& value) {
  return value == T() ? std::nullopt : std::optional(value);
}

RequestIds ids_in(Database::Rows&& rows) {
  RequestIds ids;
  while (rows.next()) ids.push_back(RequestId{rows.integer(0)});
  return ids;
}

std::optional<RequestId> as_id(std::optional<int64_t> number) {
  return number ? std::optional(RequestId{*number}) : std::nullopt;
}

// Column 0 is the id, and column 1 the record. One that is damaged is passed over.
template <class Record>
std::vector<Record> records_in(Database::Rows&& rows) {
  std::vector<Record> records;
  while (rows.next()) {
    try {
      records.push_back(unpack_record<Record>(rows.bytes(1)));
    } catch (const Error&) {
      continue;
    }
    if constexpr (requires { records.back().id; }) records.back().id = rows.integer(0);
  }
  return records;
}

template <class Record>
std::optional<Record> first_of(std::vector<Record> records) {
  return records.empty() ? std::nullopt : std::optional(std::move(records.front()));
}

std::vector<Dependency> dependencies_in(Database::Rows&& rows) {
  std::vector<Dependency> all;
  while (rows.next())
    all.push_back({RequestId{rows.integer(0)}, RequestId{rows.integer(1)}, rows.integer(2) != 0});
  return all;
}

std::vector<int64_t> sizes_in(Database::Rows&& rows) {
  std::vector<int64_t> sizes;
  while (rows.next()) {
    sizes.resize(rows.integer(0) + 1);
    sizes.back() = rows.integer(1);
  }
  return sizes;
}

std::optional<std::string> like_pattern(const std::string& name) {
  std::string pattern;
  for (const char c : name) {
    if (c == '%' || c == '_' || c == '\\') pattern += '\\';
    pattern += c == '*' ? '%' : c == '?' ? '_' : c;
  }
  return unless_empty(pattern);
}

}  // namespace

#define MATCHING                                                                                        \
  "(?1 IS NULL OR CAST(name AS TEXT) LIKE CAST(?1 AS TEXT) ESCAPE '\\') AND (?2 IS NULL OR uid = ?2) "  \
  "AND (?3 IS NULL OR kind = ?3) AND (?4 IS NULL OR state = ?4) AND (?5 IS NULL OR sequence = ?5) AND " \
  "state >= ?6 "

RequestId Store::last_id() {
  return RequestId{
      std::max(database_.integer("SELECT max(id) FROM requests").value_or(0),
               database_.integer("SELECT value FROM counters WHERE name = 'erased'").value_or(0))};
}

void Store::save(const Request& request) {
  const bool over = is_finished(request.state);
  database_.run(
      "INSERT INTO requests VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
      "state = ?3, name = ?5, sequence = ?6, key = ?8, finished = ?10, record = ?11",
      request.id, request.kind, request.state, request.uid, request.name, request.sequence,
      unless_empty(request.array), over ? std::nullopt : unless_empty(request.key), request.payload,
      over ? request.finished : std::nullopt, pack_record(request));
}

std::optional<Request> Store::find(RequestId id, bool* damaged) {
  auto row = database_.query("SELECT record, kind, uid, name, array, payload FROM requests WHERE id = ?", id);
  if (!row.next()) return std::nullopt;
  std::string cause = "it is another request's";
  try {
    Request request = unpack_record<Request>(row.bytes(0));
    const bool whole = (request.state == State::running) == request.attempt.has_value() &&
                       (request.kind == Kind::print) == request.print.has_value();
    if (request.id == id && whole) return request;
  } catch (const Error& error) {
    cause = error.what();
  }
  if (damaged != nullptr) *damaged = true;
  const auto uid = static_cast<uid_t>(row.integer(2));
  Request request{id,
                  row.integer(1) == 0 ? Kind::batch : Kind::print,
                  State::failed,
                  uid,
                  user_name(uid),
                  std::string(row.bytes(3))};
  request.reason = "its record is damaged: " + cause;
  request.array = RequestId{row.integer(4)};
  request.payload = row.integer(5);
  if (request.kind == Kind::print) request.print.emplace();
  return request;
}

std::optional<State> Store::state_of(RequestId id) {
  const auto state = database_.integer("SELECT state FROM requests WHERE id = ?", id);
  return state ? std::optional(static_cast<State>(*state)) : std::nullopt;
}

void Store::set_aside(RequestId id, const std::string& path) {
  auto row = database_.query("SELECT record FROM requests WHERE id = ?", id);
  if (row.next()) write_file(path, row.bytes(0), 0600);
}

RequestIds Store::unfinished() {
  return ids_in(database_.query("SELECT id FROM requests WHERE finished IS NULL ORDER BY id"));
}

RequestIds Store::members(RequestId array, RequestId beyond, int64_t most) {
  return ids_in(database_.query("SELECT id FROM requests WHERE array = ? AND id > ? ORDER BY id LIMIT ?",
                                array, beyond, most));
}

std::vector<Store::MemberGroup> Store::members_by_state(RequestId array) {
  auto rows = database_.query(
      "SELECT state, count(*), min(id), max(id) FROM requests WHERE array = ? GROUP BY 1 ORDER BY 1", array);
  std::vector<MemberGroup> groups;
  while (rows.next())
    groups.push_back({static_cast<State>(rows.integer(0)), rows.integer(1), RequestId{rows.integer(2)},
                      RequestId{rows.integer(3)}});
  return groups;
}

std::optional<RequestId> Store::unsuccessful_member(RequestId array) {
  return as_id(
      database_.integer("SELECT id FROM requests WHERE array = ? AND state > ?", array, State::succeeded));
}

std::optional<RequestId> Store::holder_of_key(uid_t uid, const std::string& key) {
  return as_id(database_.integer("SELECT id FROM requests WHERE uid = ? AND key = ?", uid, key));
}

bool Store::matches(RequestId id, const Selection& selection, std::optional<uid_t> uid) {
  return database_
      .integer("SELECT 1 FROM requests WHERE " MATCHING "AND id = ?7", like_pattern(selection.name), uid,
               selection.kind, selection.state, selection.sequence,
               selection.unsuccessful ? State::failed : State::waiting, id)
      .has_value();
}

RequestIds Store::search(const Selection& selection, std::optional<uid_t> uid, RequestId beyond,
                         int64_t most) {
  const char* sql =
      selection.finished
          ? "SELECT id FROM requests WHERE " MATCHING "AND id > ?7 ORDER BY id LIMIT ?8"
          : "SELECT id FROM requests INDEXED BY requests_by_end WHERE finished IS NULL AND " MATCHING
            "AND id > ?7 ORDER BY id LIMIT ?8";
  return ids_in(database_.query(sql, like_pattern(selection.name), uid, selection.kind, selection.state,
                                selection.sequence, selection.unsuccessful ? State::failed : State::waiting,
                                beyond, most));
}

int64_t Store::count_finished() {
  return *database_.integer("SELECT count(*) FROM requests WHERE finished IS NOT NULL");
}

std::vector<std::pair<RequestId, Time>> Store::oldest_finished(int64_t most) {
  std::vector<std::pair<RequestId, Time>> oldest;
  auto rows = database_.query(
      "SELECT id, finished FROM requests WHERE finished IS NOT NULL ORDER BY finished LIMIT ?", most);
  while (rows.next()) oldest.emplace_back(RequestId{rows.integer(0)}, Time{rows.integer(1)});
  return oldest;
}

void Store::erase(const Request& request) {
  database_.run("INSERT INTO counters VALUES ('erased', ?1) ON CONFLICT DO UPDATE SET value = max(value, ?1)",
                request.id);
  database_.run("DELETE FROM requests WHERE id = ?", request.id);
  database_.run("UPDATE payloads SET uses = uses - 1 WHERE id = ?", request.payload);
  if (database_.integer("SELECT uses FROM payloads WHERE id = ?", request.payload) > 0) return;
  database_.run("DELETE FROM payloads WHERE id = ?", request.payload);
  drop_files(request.payload);
}

std::vector<int64_t> Store::add_files(int64_t payload, uid_t uid, const std::string& upload,
                                      const std::vector<Chunk>& chunks) {
  if (!upload.empty()) {
    database_.run(
        "INSERT INTO chunks SELECT ?, file, number, bytes FROM uploads WHERE uid = ? AND upload = ?", payload,
        uid, upload);
    database_.run("DELETE FROM uploads WHERE uid = ? AND upload = ?", uid, upload);
  } else if (chunks.empty()) {
    return {};
  }
  for (const Chunk& chunk : chunks) {
    database_.run("REPLACE INTO chunks VALUES (?, ?, ?, ?)", payload, chunk.file, chunk.number, chunk.bytes);
  }
  return sizes_in(database_.query(
      "SELECT file, sum(length(bytes)) FROM chunks WHERE payload = ? GROUP BY file ORDER BY file", payload));
}

void Store::add_payload(int64_t payload, const Context& context, int64_t uses, int64_t bytes) {
  database_.run("INSERT INTO payloads VALUES (?, ?, ?, ?)", payload, uses, bytes / uses,
                pack_record(context));
}

int64_t Store::share_of(int64_t payload) {
  return database_.integer("SELECT share FROM payloads WHERE id = ?", payload).value_or(0);
}

Context Store::context(int64_t payload) {
  auto row = database_.query("SELECT record FROM payloads WHERE id = ?", payload);
  if (!row.next()) fail("it is missing");
  return unpack_record<Context>(row.bytes(0));
}

std::string Store::chunk(int64_t payload, int64_t file, int64_t number) {
  auto row = database_.query("SELECT bytes FROM chunks WHERE payload = ? AND file = ? AND number = ?",
                             payload, file, number);
  return std::string(row.next() ? row.bytes(0) : "");
}

void Store::drop_files(int64_t payload) {
  database_.run("DELETE FROM chunks WHERE payload = ?", payload);
}

void Store::add_upload(uid_t uid, const Upload& upload, Time time) {
  database_.run("REPLACE INTO uploads VALUES (?, ?, ?, ?, ?, ?)", uid, upload.upload, upload.chunk.file,
                upload.chunk.number, time, upload.chunk.bytes);
}

int64_t Store::uploaded_bytes(uid_t uid) {
  return database_.integer("SELECT sum(length(bytes)) FROM uploads WHERE uid = ?", uid).value_or(0);
}

void Store::add_dependency(const Dependency& dependency) {
  database_.run(
      "INSERT INTO waits VALUES (?, ?, ?3) ON CONFLICT DO UPDATE SET must_succeed = max(must_succeed, ?3)",
      dependency.awaited, dependency.request, dependency.must_succeed);
}

std::vector<Dependency> Store::take_dependants(RequestId awaited, bool only_those_needing_success) {
  return dependencies_in(
      database_.query("DELETE FROM waits WHERE awaited = ? AND must_succeed >= ? RETURNING *", awaited,
                      only_those_needing_success));
}

std::vector<Dependency> Store::awaited_by(RequestId request, int64_t most) {
  return dependencies_in(
      database_.query("SELECT * FROM waits WHERE request = ? ORDER BY awaited LIMIT ?", request, most));
}

void Store::drop_dependencies(RequestId request) {
  database_.run("DELETE FROM waits WHERE request = ?", request);
}

std::optional<std::string> Store::reply_to(const std::string& token, uid_t uid) {
  auto row = database_.query("SELECT reply FROM replies WHERE token = ? AND uid = ?", token, uid);
  return row.next() ? std::optional<std::string>(row.bytes(0)) : std::nullopt;
}

void Store::remember_reply(const std::string& token, uid_t uid, Time time, const std::string& reply) {
  database_.run("INSERT INTO replies VALUES (?, ?, ?, ?)", token, uid, time, reply);
}

void Store::forget_before(Time time, Time time_for_decks) {
  database_.run("DELETE FROM replies WHERE time < ? AND (time < ? OR substr(token, 1, 5) != ?)", time,
                time_for_decks, deck_token_prefix);
  database_.run(
      "DELETE FROM uploads WHERE (uid, upload) IN (SELECT uid, upload FROM uploads GROUP BY 1, 2 HAVING "
      "max(time) < ?)",
      time);
  database_.run("DELETE FROM messages WHERE NOT open AND id < (SELECT max(id) FROM messages) - 10000");
  if (database_.integer("PRAGMA freelist_count") > 10'000)
    database_.run_script("PRAGMA incremental_vacuum(10000)");
}

std::vector<Station> Store::stations() {
  return records_in<Station>(database_.query("SELECT 0, record FROM stations"));
}

void Store::save(const Station& station) {
  database_.run("REPLACE INTO stations VALUES (?, ?)", station.title(), pack_record(station));
}

void Store::add_message(OperatorMessage& message, const std::optional<std::string>& key) {
  database_.run("INSERT INTO messages VALUES (NULL, ?, ?, ?, ?)", key, message.request, message.open,
                pack_record(message));
  message.id = database_.last_row();
}

void Store::save(const OperatorMessage& message) {
  database_.run("UPDATE messages SET open = ?, record = ? WHERE id = ?", message.open, pack_record(message),
                message.id);
}

std::optional<OperatorMessage> Store::message(int64_t id) {
  return first_of(
      records_in<OperatorMessage>(database_.query("SELECT id, record FROM messages WHERE id = ?", id)));
}

std::optional<OperatorMessage> Store::message(const std::string& key) {
  return first_of(
      records_in<OperatorMessage>(database_.query("SELECT id, record FROM messages WHERE key = ?", key)));
}

bool Store::has_key(int64_t message) {
  return database_.integer("SELECT key IS NOT NULL FROM messages WHERE id = ?", message) == 1;
}

std::vector<OperatorMessage> Store::messages_beyond(int64_t id) {
  return records_in<OperatorMessage>(database_.query(
      "SELECT * FROM (SELECT id, record FROM messages WHERE id > ? ORDER BY id DESC LIMIT 1000) ORDER BY id",
      id));
}

std::vector<OperatorMessage> Store::open_questions(std::optional<RequestId> request) {
  if (!request)
    return records_in<OperatorMessage>(
        database_.query("SELECT id, record FROM messages WHERE open ORDER BY +id"));
  return records_in<OperatorMessage>(
      database_.query("SELECT id, record FROM messages WHERE open AND request = ?", *request));
}

void Store::add_errand(Errand& errand) {
  database_.run("INSERT INTO errands VALUES (NULL, ?)", pack_record(errand));
  errand.id = database_.last_row();
}

std::vector<Errand> Store::errands() {
  return records_in<Errand>(database_.query("SELECT id, record FROM errands"));
}

void Store::drop_errand(int64_t id) {
  database_.run("DELETE FROM errands WHERE id = ?", id);
}

void Store::charge(const Request& request, const Consumption& used, Time time) {
  database_.run(
      "INSERT INTO ledger VALUES (?, ?, ?, 1, ?4, ?5, ?6, ?7) ON CONFLICT DO UPDATE SET runs = runs + 1, "
      "cpu = cpu + ?4, elapsed = elapsed + ?5, peak_memory = max(peak_memory, ?6), pages = pages + ?7",
      time.milliseconds / day, request.uid, request.account, used.cpu.milliseconds, used.elapsed.milliseconds,
      used.peak_memory, used.pages);
}

std::vector<AccountUsage> Store::ledger(Time since, std::optional<uid_t> uid) {
  auto rows = database_.query(
      "SELECT uid, account, total(runs), total(cpu), total(elapsed), max(peak_memory), total(pages) FROM "
      "ledger "
      "WHERE day >= ? AND (?2 IS NULL OR uid = ?2) GROUP BY 1, 2 ORDER BY 1, 2",
      since.milliseconds / day, uid);
  std::vector<AccountUsage> accounts;
  while (rows.next()) {
    accounts.push_back({user_name(static_cast<uid_t>(rows.integer(0))),
                        std::string(rows.bytes(1)),
                        rows.integer(2),
                        {{rows.integer(3)}, {rows.integer(4)}, rows.integer(5), rows.integer(6)}});
  }
  return accounts;
}

}  // namespace galaxy
