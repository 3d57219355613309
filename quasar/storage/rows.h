// What the stores share for reading rows.
#pragma once

#include "protocol/request_id.h"
#include "quasar/storage/database.h"

namespace galaxy {

template <class T>
std::optional<T> unless_empty(const T& value) {
  return value == T() ? std::nullopt : std::optional(value);
}

// A name with * and ?, for LIKE with ESCAPE '\'. Nothing for an empty one.
inline std::optional<std::string> like_pattern(const std::string& name) {
  std::string pattern;
  for (const char c : name) {
    if (c == '%' || c == '_' || c == '\\') pattern += '\\';
    pattern += c == '*' ? '%' : c == '?' ? '_' : c;
  }
  return unless_empty(pattern);
}

inline RequestIds ids_in(Database::Rows&& rows) {
  RequestIds ids;
  while (rows.next()) ids.push_back(RequestId{rows.integer(0)});
  return ids;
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

template <class T>
std::optional<T> first_of(std::vector<T> items) {
  return items.empty() ? std::nullopt : std::optional(std::move(items.front()));
}

}  // namespace galaxy
