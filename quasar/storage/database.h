// SQLite, with statements that are prepared once.
#pragma once

#include <map>
#include <memory>

#include "base/descriptor.h"
#include "base/record.h"

struct sqlite3;
struct sqlite3_stmt;

namespace galaxy {

// The database could not be read or written. The open transaction must be rolled back.
class StorageError : public Error {
 public:
  using Error::Error;
};

class Database {
 public:
  class Rows {
   public:
    Rows(Database& database, sqlite3_stmt* statement) : database_(database), statement_(statement) {}
    Rows(const Rows&) = delete;
    template <class... Values>
    Rows(Database& database, sqlite3_stmt* statement, const Values&... values) : Rows(database, statement) {
      (bind(values), ...);
    }
    ~Rows();

    bool next();
    bool is_null(int column) const;
    int64_t integer(int column) const;
    // Valid until next().
    std::string_view bytes(int column) const;

   private:
    void bind(std::nullopt_t);
    void bind_integer(int64_t value);
    void bind(std::string_view bytes);
    void bind(Time time) { bind_integer(time.milliseconds); }
    template <class T>
    requires std::is_integral_v<T> || std::is_enum_v<T>
    void bind(T value) { bind_integer(static_cast<int64_t>(value)); }
    template <class T>
    void bind(const std::optional<T>& value) {
      value ? bind(*value) : bind(std::nullopt);
    }

    Database& database_;
    sqlite3_stmt* statement_;
    int bound_ = 0;
  };

  enum class Access { read, write, create };
  Database(std::string path, Access access);
  ~Database();

  // `sql` is a literal, as its address finds the prepared statement. Strings are bound as blobs.
  template <class... Values>
  Rows query(const char* sql, const Values&... values) {
    return Rows(*this, prepare(sql), values...);
  }
  template <class... Values>
  void run(const char* sql, const Values&... values) {
    query(sql, values...).next();
  }
  // The first column of the first row, unless there is none or it is NULL.
  template <class... Values>
  std::optional<int64_t> integer(const char* sql, const Values&... values) {
    Rows rows = query(sql, values...);
    return rows.next() && !rows.is_null(0) ? std::optional(rows.integer(0)) : std::nullopt;
  }
  void run_script(const std::string& sql);

  bool in_transaction() const;
  int64_t changes() const;
  int64_t last_row() const;
  // Folds the write-ahead log into the file, and cuts it to nothing. False if a reader is in the way.
  bool empty_log();
  // Whether closing may fold the write-ahead log into the file.
  void checkpoint_on_close(bool wanted);

 private:
  sqlite3_stmt* prepare(const char* sql);
  [[noreturn]] void raise() const;

  std::string path_;
  Descriptor folder_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::map<const char*, sqlite3_stmt*> statements_;
};

// The words for a database that cannot be trusted, with the way back.
std::string damage_report(const std::string& path, std::string_view cause);

}  // namespace galaxy
