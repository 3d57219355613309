// Every process of a job bears its attempt's mark: a value of the limit on file locks, which Linux ignores
// and children inherit. It tells whose a process is, whatever the job has done to its environment.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <string>

namespace galaxy {

uint64_t mark_of_token(const std::string& token);
// Of any user's process, unless it bears none or /proc hides it.
std::optional<uint64_t> mark_of_process(pid_t process);

}  // namespace galaxy
