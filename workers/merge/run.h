// What the tapes of one Merge 7 run share.
#pragma once

#include "workers/common/units.h"
#include "workers/common/workspace.h"
#include "workers/merge/exits.h"
#include "workers/merge/halts.h"
#include "workers/merge/specification.h"

namespace galaxy::workers::merge {

struct Run {
  const Arguments& arguments;
  const Specification& spec;
  Workspace& workspace;
  Units& units;
  Halts& halts;
  Exits& exits;
  uint64_t reel_size;  // The bytes of an image after which an output reel is full.
};

// The card form of `galaxy merge`.
void merge_by_cards(const Arguments& arguments);

}  // namespace galaxy::workers::merge
