// The runner: one job at a time, as its owner, outliving the daemons.
//
// It trusts the journal that BATCON names, and nothing it does needs more than the owner's rights. Whoever
// holds a journal's lock and finds a claim with no outcome knows that the claimant is dead: it kills what
// that attempt left, and records the loss. So BATCON recovers by handing every journal to a runner again.
#pragma once

#include "batcon/task.h"

namespace galaxy {

// Does the tasks that arrive on standard input, until that ends.
void serve_tasks();
// On a Slurm node. A job that has been claimed before is left alone.
void run_on_node(const std::string& stem);

void do_errand(const Errand& errand);
// Continues a suspended runner; or, if that is not enough, ends the job and the runner.
Findings make_check(const std::string& stem, const Check& check);

// Needs the journal's lock.
void submit_to_slurm(const Task& task, Journal& journal, const Request& request);
void cancel_in_slurm(const Task& task, const Request& request);

}  // namespace galaxy
