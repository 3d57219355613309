// The options that several commands share.
#pragma once

#include "base/arguments.h"
#include "protocol/messages.h"

namespace galaxy {

using Options = std::vector<Option>;
Options operator+(Options first, const Options& second);

inline constexpr Option json_option{"json", "", "report as JSON"};
inline constexpr Option command_option{"command", "LINE", "run this shell line, with its pipes and variables",
                                       'c'};
inline constexpr Option exit_code_option{"exit-code", "", "after waiting, exit with the job's own status"};

// For a request of either kind, and for a batch request.
Options request_options();
Options job_options();
// The requests that a name or a range stands for.
using Lookup = RequestIds (*)(const std::string& word);
// Reads whichever of those were given. Without a `lookup`, prerequisites must be ids.
Switches read_switches(const Arguments& arguments, Lookup lookup = nullptr);
std::optional<std::string> read_shell_line(const Arguments& arguments);
// Lets --needs, --follows and --drop take several ids in a row. A last word is left alone if it must be the
// operand.
Words with_id_lists_joined(const Words& words);

// Operands are ids or names. A range is read as a name: see meaning.h.
Options selection_options();
std::vector<Selection> read_selections(const Arguments& arguments);
std::vector<Selection> read_selections(const Arguments& arguments, const Words& operands);
bool is_id(std::string_view word);
bool is_variable_name(std::string_view word);
RequestId parse_id(std::string_view text);

std::optional<Duration> read_duration(const Arguments& arguments, std::string_view name);
// "1-100", "0-90:10", "1,5,7-9".
std::vector<int64_t> parse_indexes(std::string_view text);

}  // namespace galaxy
