#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace galaxy::media {

using ByteTable = std::array<uint8_t, 256>;

// Writes table[code] to `out` for each code, and returns the OR of all that it wrote. The two may not
// overlap.
uint8_t translate(const ByteTable& table, std::string_view codes, char* out);

}  // namespace galaxy::media
