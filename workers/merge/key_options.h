// The options that say what the command-line merge orders by.
#pragma once

#include "base/arguments.h"
#include "workers/merge/ordering.h"

namespace galaxy::workers::merge {

// The keys of --key, in order. `record_length` is zero unless records have one.
std::vector<ControlField> placed_keys(const Arguments& arguments, size_t record_length);
Delimited delimited_form(const Arguments& arguments);
// `header` has the names that --field may use. Throws a usage Error.
Ordering ordering_of(const Arguments& arguments, size_t record_length, const Words& header);

}  // namespace galaxy::workers::merge
