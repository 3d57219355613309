// One request on one printer, from its last checkpoint to its end.
#pragma once

#include <string>

#include "lptspl/panel.h"

namespace galaxy {

struct PrintJob {
  Ticket ticket;
  PrinterConfig printer;
  FormsConfig forms;
  Printout::Opener open;
  std::string folder;  // For checkpoints. It is the caller's to remove, once the end is on record.
};

// Blocks until the request ends. A fault of the printer does not end it: the work since the last checkpoint
// is done again after a pause, which doubles each time.
PrintResult run_print_job(const PrintJob& job, Panel& panel);

}  // namespace galaxy
