// The part of `galaxy top` in which a job is picked, watched and changed.
#pragma once

#include "clients/common/queue_table.h"
#include "clients/monitoring/full_screen.h"
#include "protocol/connection.h"

namespace galaxy {

class JobPicker {
 public:
  explicit JobPicker(Connection& connection) : connection_(connection) {}

  // Looks at the queue, and gives exactly `height` lines.
  Words view(const QueueLayout& layout, size_t height);
  // Returns false if the user wants to leave.
  bool press(Key key);

 private:
  void look();
  const QueueTable::Row* picked_row() const;
  Words table_lines(const QueueLayout& layout, size_t height);
  Request job_to_show(const QueueTable::Row& row) const;
  Words log_lines(size_t width, size_t height) const;
  void move(ptrdiff_t steps);
  void change(Verb verb, RequestId id, std::optional<State> only = std::nullopt);

  Connection& connection_;
  QueueTable table_;
  std::vector<const QueueTable::Row*> rows_;
  RequestId picked_ = RequestId::none;
  RequestId array_ = RequestId::none;      // Whose members are listed, if any.
  RequestId to_cancel_ = RequestId::none;  // While the question is open.
  size_t first_row_ = 0;
  std::string message_;
};

}  // namespace galaxy
