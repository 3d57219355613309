// The messages and questions for the operator.
#pragma once

#include "protocol/messages.h"
#include "quasar/storage/database.h"

namespace galaxy {

class MessageStore {
 public:
  explicit MessageStore(Database& database) : database_(database) {}

  // Sets the message's id.
  void add(OperatorMessage& message, const std::optional<std::string>& key);
  void save(const OperatorMessage& message);
  std::optional<OperatorMessage> find(int64_t id);
  std::optional<OperatorMessage> find(const std::string& key);
  bool has_key(int64_t id);
  std::vector<OperatorMessage> beyond(int64_t id);
  std::vector<OperatorMessage> open_questions(std::optional<RequestId> request = std::nullopt);
  void drop_old();

 private:
  Database& database_;
};

}  // namespace galaxy
