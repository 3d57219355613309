#include "quasar/storage/message_store.h"

#include "quasar/storage/rows.h"

namespace galaxy {

void MessageStore::add(OperatorMessage& message, const std::optional<std::string>& key) {
  database_.run("INSERT INTO messages VALUES (NULL, ?, ?, ?, ?)", key, message.request, message.open,
                pack_record(message));
  message.id = database_.last_row();
}

void MessageStore::save(const OperatorMessage& message) {
  database_.run("UPDATE messages SET open = ?, record = ? WHERE id = ?", message.open, pack_record(message),
                message.id);
}

std::optional<OperatorMessage> MessageStore::find(int64_t id) {
  return first_of(
      records_in<OperatorMessage>(database_.query("SELECT id, record FROM messages WHERE id = ?", id)));
}

std::optional<OperatorMessage> MessageStore::find(const std::string& key) {
  return first_of(
      records_in<OperatorMessage>(database_.query("SELECT id, record FROM messages WHERE key = ?", key)));
}

bool MessageStore::has_key(int64_t id) {
  return database_.integer("SELECT key IS NOT NULL FROM messages WHERE id = ?", id) == 1;
}

std::vector<OperatorMessage> MessageStore::beyond(int64_t id) {
  return records_in<OperatorMessage>(database_.query(
      "SELECT * FROM (SELECT id, record FROM messages WHERE id > ? ORDER BY id DESC LIMIT 1000) ORDER BY id",
      id));
}

std::vector<OperatorMessage> MessageStore::open_questions(std::optional<RequestId> request) {
  if (!request)
    return records_in<OperatorMessage>(
        database_.query("SELECT id, record FROM messages WHERE open ORDER BY +id"));
  return records_in<OperatorMessage>(
      database_.query("SELECT id, record FROM messages WHERE open AND request = ?", *request));
}

void MessageStore::drop_old() {
  database_.run("DELETE FROM messages WHERE NOT open AND id < (SELECT max(id) FROM messages) - 10000");
}

}  // namespace galaxy
