#pragma once

#include <string>
#include <string_view>

#include "media/tape.h"

namespace galaxy::media {

// Empty if compressing saves nothing.
std::string compress_record(Compression method, std::string_view data);
// False if `packed` is damaged, or would be longer than a tape record.
bool decompress_record(Compression method, std::string_view packed, std::string& data);

}  // namespace galaxy::media
