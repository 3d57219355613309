// Banner, header and trailer pages.
#pragma once

#include <string>
#include <vector>

#include "base/config/printers.h"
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

// Rulers and a frame, by which the operator sees where the print falls on the paper.
Page alignment_page(const FormsConfig& forms);

}  // namespace galaxy
