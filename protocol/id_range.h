// Other ways to write ids: a range such as 3-7, and an array's member such as sweep[5].
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "protocol/request_id.h"

namespace galaxy {

bool is_id_range(std::string_view text);
// Throws a usage Error for one that falls, or is too long.
RequestIds ids_in_range(std::string_view text);

struct MemberName {
  std::string array;  // Its name or its id.
  int64_t index = 0;
};
// "sweep[5]", "4[5]", or as Slurm has it "4_5".
std::optional<MemberName> parse_member_name(std::string_view text);

}  // namespace galaxy
