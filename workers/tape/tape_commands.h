// The subcommands of `galaxy tape`, and the options that they share.
#pragma once

#include "media/records.h"
#include "workers/common/commands.h"
#include "workers/common/workspace.h"

namespace galaxy::workers::tape {

extern const Subcommand list_command;
// Only its usage: galaxy-members runs it.
extern const Subcommand members_command;
extern const Subcommand convert_command;
extern const Subcommand extract_command;
extern const Subcommand create_command;

inline constexpr Option salvage_option{"salvage", "", "Keep what comes before damage, with a warning"};
inline constexpr Option separator_option{"word-separator", "CHARACTER", "In a 1401 text tape: =, ~ or v"};
inline constexpr Option compression_option{"compression", "NAME", "For het: zlib (the default) or bzip2"};
inline constexpr Option parity_option{"parity", "NAME", "For p7b: even or odd, for records that have none"};
inline constexpr Option format_option{"format", "NAME",
                                      "The record format: F, FB, V, VB, VS, VBS, D, DB, S or U"};
inline constexpr Option record_length_option{"record-length", "N", "The length of a logical record"};
inline constexpr Option charset_option{
    "charset", "NAME",
    "ascii, latin1, ebcdic, cp500 and the like, gbcd, 1401, 1401-old, cdc or cdc-internal"};

// The first operand, as --from, --word-separator and --salvage say.
media::TapeReader open_image(Workspace& workspace, const Arguments& arguments);
media::TapeWriting writing_of(const Arguments& arguments, const std::string& path,
                              media::TapeContainer otherwise);
// With --salvage it warns and returns. Otherwise it throws.
void meet_damage(const Arguments& arguments, const media::DamagedImage& damage);

}  // namespace galaxy::workers::tape
