// Ids as a range: 3-7.
#pragma once

#include <optional>
#include <string_view>

#include "protocol/request_id.h"

namespace galaxy {

bool is_id_range(std::string_view text);
// Throws a usage Error for one that falls, or is too long.
RequestIds ids_in_range(std::string_view text);

}  // namespace galaxy
