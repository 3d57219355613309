// Banner, header and trailer pages.
#pragma once

#include <string>
#include <vector>

#include "config/printers.h"
#include "lptspl/page.h"
#include "lptspl/ticket.h"

namespace galaxy {

struct SeparatorPages {
  const Ticket& ticket;
  const FormsConfig& forms;
  std::string system;  // The host's name.
  Time time;

  Page banner() const;
  // Copies count from 1.
  Page header(const PrintFile& file, int64_t copy) const;
  // More than one page only if the run log needs them.
  std::vector<Page> trailer(const std::vector<std::string>& run_log) const;
};

// A frame, by which the operator sees where the print falls on the paper.
std::string alignment_pattern(const FormsConfig& forms);

}  // namespace galaxy
