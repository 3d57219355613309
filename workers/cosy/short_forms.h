// `galaxy cosy` for everyday use.
#pragma once

#include <vector>

#include "workers/common/commands.h"

namespace galaxy::workers::cosy {

std::vector<Subcommand> short_forms();

}  // namespace galaxy::workers::cosy
