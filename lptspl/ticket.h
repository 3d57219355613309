#pragma once

#include <sys/types.h>

#include <cstdint>
#include <string>

#include "protocol/print_order.h"

namespace galaxy {

// All that LPTSPL knows of a request.
struct Ticket {
  int64_t id = 0;  // 0 for a printout made without the queue.
  int64_t sequence = 0;
  std::string name;
  std::string owner;
  uid_t owner_id = 0;
  std::string account;
  Time created;
  PrintOrder order;
  std::optional<int64_t> job_pages_left;  // Of the /PAGES of the batch job that asked for it.
};

}  // namespace galaxy
