// What QUASAR does by itself, after the messages of each transaction.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Reports missed deadlines, starts requests and prunes.
void do_due_work(Queues& queues);
// When the clock alone next makes something due.
std::optional<Time> next_due_work(const Queues& queues);

}  // namespace galaxy
