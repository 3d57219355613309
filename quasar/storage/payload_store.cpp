#include "quasar/storage/payload_store.h"

#include <zlib.h>

#include "protocol/limits.h"

namespace galaxy {
namespace {

// SQLite zeroes the pages that it frees, but can leave stale copies of a row's first bytes in the pages of
// the table itself. By its file format, a row of 489 bytes and some whole overflow pages keeps only those 489
// there. This much padding before an environment therefore puts all of it on pages of its own.
int64_t padding_before(const std::string& record) {
  constexpr int64_t kept_in_table = 489, overflow_page = 4092;
  return kept_in_table + (overflow_page - std::ssize(record) % overflow_page) % overflow_page;
}

}  // namespace

int64_t PayloadStore::share_environment(uid_t uid, const Words& environment) {
  const std::string record = pack_record(environment);
  const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(record.data()), record.size());
  const auto same = database_.integer(
      "SELECT id FROM environments WHERE uid = ? AND checksum = ? AND record = ?", uid, checksum, record);
  if (same) return *same;
  database_.run("INSERT INTO environments VALUES (NULL, ?, ?, zeroblob(?), ?)", uid, checksum,
                padding_before(record), record);
  return database_.last_row();
}

void PayloadStore::add(int64_t payload, uid_t uid, const Context& context, int64_t uses, int64_t bytes) {
  Context rest = context;
  const int64_t environment = share_environment(uid, std::exchange(rest.environment, {}));
  database_.run("INSERT INTO payloads VALUES (?, ?, ?, ?, ?)", payload, uses, bytes, environment,
                pack_record(rest));
}

void PayloadStore::retain(int64_t payload) {
  database_.run("UPDATE payloads SET uses = uses + 1 WHERE id = ?", payload);
}

void PayloadStore::release(int64_t payload) {
  database_.run("UPDATE payloads SET uses = uses - 1 WHERE id = ?", payload);
  const auto environment =
      database_.integer("SELECT environment FROM payloads WHERE id = ? AND uses <= 0", payload);
  if (!environment) return;
  database_.run("DELETE FROM payloads WHERE id = ?", payload);
  drop_files(payload);
  if (database_.integer("SELECT 1 FROM payloads WHERE environment = ?", *environment)) return;
  database_.run("DELETE FROM environments WHERE id = ?", *environment);
  erased_ = true;
}

int64_t PayloadStore::bytes_of(int64_t payload) {
  return database_.integer("SELECT bytes FROM payloads WHERE id = ?", payload).value_or(0);
}

Context PayloadStore::context(int64_t payload) {
  auto row = database_.query(
      "SELECT payloads.record, environments.record FROM payloads JOIN environments "
      "ON environments.id = environment WHERE payloads.id = ?",
      payload);
  if (!row.next()) fail("it is missing");
  auto context = unpack_record<Context>(row.bytes(0));
  context.environment = unpack_record<Words>(row.bytes(1));
  return context;
}

std::vector<int64_t> PayloadStore::add_files(int64_t payload, uid_t uid, const std::string& upload,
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
  auto rows = database_.query(
      "SELECT file, sum(length(bytes)) FROM chunks WHERE payload = ? GROUP BY file ORDER BY file", payload);
  std::vector<int64_t> sizes;
  while (rows.next()) {
    sizes.resize(rows.integer(0) + 1);
    sizes.back() = rows.integer(1);
  }
  return sizes;
}

int64_t PayloadStore::add_version(int64_t payload, std::string_view text, bool keep_earlier) {
  const int64_t file =
      database_.integer("SELECT max(file) FROM chunks WHERE payload = ?", payload).value_or(0) + 1;
  int64_t growth = std::ssize(text);
  if (!keep_earlier) {
    growth -=
        database_.integer("SELECT sum(length(bytes)) FROM chunks WHERE payload = ?", payload).value_or(0);
    drop_files(payload);
  }
  // An empty text has a chunk too, which keeps its number taken.
  for (size_t at = 0; at == 0 || at < text.size(); at += chunk_size) {
    database_.run("INSERT INTO chunks VALUES (?, ?, ?, ?)", payload, file,
                  static_cast<int64_t>(at / chunk_size), std::string(text.substr(at, chunk_size)));
  }
  database_.run("UPDATE payloads SET bytes = bytes + ? WHERE id = ?", growth, payload);
  return file;
}

std::string PayloadStore::chunk(int64_t payload, int64_t file, int64_t number) {
  auto row = database_.query("SELECT bytes FROM chunks WHERE payload = ? AND file = ? AND number = ?",
                             payload, file, number);
  return std::string(row.next() ? row.bytes(0) : "");
}

void PayloadStore::drop_files(int64_t payload) {
  database_.run("DELETE FROM chunks WHERE payload = ?", payload);
}

void PayloadStore::add_upload(uid_t uid, const Upload& upload, Time time) {
  database_.run("REPLACE INTO uploads VALUES (?, ?, ?, ?, ?, ?)", uid, upload.upload, upload.chunk.file,
                upload.chunk.number, time, upload.chunk.bytes);
}

int64_t PayloadStore::uploaded_bytes(uid_t uid) {
  return database_.integer("SELECT sum(length(bytes)) FROM uploads WHERE uid = ?", uid).value_or(0);
}

void PayloadStore::drop_uploads_before(Time time) {
  database_.run(
      "DELETE FROM uploads WHERE (uid, upload) IN (SELECT uid, upload FROM uploads GROUP BY 1, 2 HAVING "
      "max(time) < ?)",
      time);
}

}  // namespace galaxy
