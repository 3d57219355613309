// Settles how a file is read: by the options, then by its labels, and else by its first records.
#pragma once

#include "workers/records/input.h"
#include "workers/records/rows.h"

namespace galaxy::workers::records {

struct Reading {
  Item copybook;  // Laid out.
  Dialect dialect;
  const media::Charset* charset = nullptr;
  Framing framing;
  Words guesses;  // A sentence for each.
};

// Without an input, it is what the options say, or IBM's.
Reading settle_reading(const Arguments& arguments, Item copybook, const RowOptions& options, Input* input);

}  // namespace galaxy::workers::records
