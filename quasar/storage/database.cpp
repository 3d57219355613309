#include "quasar/storage/database.h"

#include <sqlite3.h>

#include <cstring>

#include "base/path.h"

namespace galaxy {

namespace {

constexpr int busy_patience_ms = 5000;

// SQLite refuses paths over 512 bytes, and would follow a short cut through /proc back to the long one.
const char* vfs_that_keeps_paths() {
  static sqlite3_vfs vfs = *sqlite3_vfs_find(nullptr);
  vfs.zName = "galaxy";
  vfs.xFullPathname = [](sqlite3_vfs*, const char* path, int size, char* full) {
    sqlite3_snprintf(size, full, "%s", path);
    return SQLITE_OK;
  };
  sqlite3_vfs_register(&vfs, 0);
  return vfs.zName;
}

}  // namespace

std::string damage_report(const std::string& path, std::string_view cause) {
  return format(
      "the database {} is damaged ({}), and has been left as it is. Put a copy made by `galaxy backup` in "
      "its "
      "place, salvage it with sqlite3's .recover, or move its folder away to start with empty queues",
      path, cause);
}

Database::Database(std::string path, Access access)
    : path_(std::move(path)), connection_(nullptr, sqlite3_close) {
  // Its count of memory, which nothing reads, costs a lock for every allocation. This works only before first
  // use.
  [[maybe_unused]] static const int configured = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  const int flags = access == Access::read
                        ? SQLITE_OPEN_READONLY
                        : SQLITE_OPEN_READWRITE | (access == Access::create ? SQLITE_OPEN_CREATE : 0);
  sqlite3* connection = nullptr;
  if (path_.size() > 400) folder_ = open_file(parent_path(path_), O_PATH);
  const std::string name = folder_ ? format("/proc/self/fd/{}/{}", folder_.get(), file_name(path_)) : path_;
  const int result = sqlite3_open_v2(name.c_str(), &connection, flags | SQLITE_OPEN_NOMUTEX,
                                     folder_ ? vfs_that_keeps_paths() : nullptr);
  connection_.reset(connection);
  if (result != SQLITE_OK) raise();
  sqlite3_busy_timeout(connection, busy_patience_ms);
}

Database::~Database() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
}

void Database::raise() const {
  const int code = sqlite3_errcode(connection_.get());
  std::string cause = sqlite3_errmsg(connection_.get());
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) throw StorageError(damage_report(path_, cause));
  if (const int system = sqlite3_system_errno(connection_.get());
      system != 0 && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN)) {
    cause += format(" ({})", std::strerror(system));
  }
  throw StorageError(format("cannot use the database {}: {}", path_, cause));
}

sqlite3_stmt* Database::prepare(const char* sql) {
  sqlite3_stmt*& statement = statements_[sql];
  if (statement == nullptr && sqlite3_prepare_v3(connection_.get(), sql, -1, SQLITE_PREPARE_PERSISTENT,
                                                 &statement, nullptr) != SQLITE_OK) {
    raise();
  }
  return statement;
}

void Database::run_script(const std::string& sql) {
  if (sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) raise();
}

bool Database::in_transaction() const {
  return sqlite3_get_autocommit(connection_.get()) == 0;
}

int64_t Database::changes() const {
  return sqlite3_total_changes64(connection_.get());
}

int64_t Database::last_row() const {
  return sqlite3_last_insert_rowid(connection_.get());
}

bool Database::empty_log() {
  sqlite3_busy_timeout(connection_.get(), 0);
  const int result =
      sqlite3_wal_checkpoint_v2(connection_.get(), nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
  sqlite3_busy_timeout(connection_.get(), busy_patience_ms);
  return result == SQLITE_OK;
}

void Database::checkpoint_on_close(bool wanted) {
  sqlite3_db_config(connection_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, wanted ? 0 : 1, nullptr);
}

Database::Rows::~Rows() {
  sqlite3_reset(statement_);
  sqlite3_clear_bindings(statement_);
}

bool Database::Rows::next() {
  const int result = sqlite3_step(statement_);
  if (result != SQLITE_ROW && result != SQLITE_DONE) database_.raise();
  return result == SQLITE_ROW;
}

bool Database::Rows::is_null(int column) const {
  return sqlite3_column_type(statement_, column) == SQLITE_NULL;
}

int64_t Database::Rows::integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string_view Database::Rows::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return data == nullptr ? "" : std::string_view(data, sqlite3_column_bytes(statement_, column));
}

void Database::Rows::bind(std::nullopt_t) {
  sqlite3_bind_null(statement_, ++bound_);
}

void Database::Rows::bind_integer(int64_t value) {
  sqlite3_bind_int64(statement_, ++bound_, value);
}

void Database::Rows::bind(std::string_view bytes) {
  sqlite3_bind_blob64(statement_, ++bound_, bytes.empty() ? "" : bytes.data(), bytes.size(),
                      SQLITE_TRANSIENT);
}

}  // namespace galaxy
