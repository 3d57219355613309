#pragma once

#include <string_view>

namespace galaxy {

inline constexpr size_t binary_sample_size = 16 << 10;

// Whether a file that starts with `sample` is no text. A few NULs and control characters do not make it so.
bool looks_binary(std::string_view sample);

}  // namespace galaxy
