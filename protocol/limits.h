// The sizes past which a request is refused. docs/guarantees.md lists them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace galaxy {

inline constexpr size_t largest_message = size_t{64} << 20;
inline constexpr size_t largest_job_file = size_t{16} << 20;
inline constexpr size_t largest_printed_log = size_t{8} << 20;
inline constexpr size_t largest_command = size_t{2} << 20;
inline constexpr size_t longest_name = 255;
inline constexpr size_t longest_operator_message = 4096;
inline constexpr int64_t most_operator_messages = 1000;  // From one run of a job.
inline constexpr size_t largest_array = 100'000;
inline constexpr int64_t most_dependencies = 1'000'000;
inline constexpr int64_t most_streams = 10'000;

// Files travel and are stored in pieces of this size, so that no process holds a large one.
inline constexpr size_t chunk_size = size_t{1} << 20;

}  // namespace galaxy
