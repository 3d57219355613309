#pragma once

#include "base/arguments.h"

namespace galaxy::workers::merge {

// The command-line form of `galaxy merge`.
void merge_files(const Arguments& arguments);

}  // namespace galaxy::workers::merge
