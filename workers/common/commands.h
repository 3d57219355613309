// What the workers' command lines share.
#pragma once

#include <optional>
#include <vector>

#include "base/arguments.h"
#include "base/record.h"
#include "base/strings.h"
#include "media/recognition.h"

namespace galaxy::workers {

struct Subcommand {
  std::string_view name;
  const Usage* usage;
  ExitStatus (*run)(const Arguments&);
};

// Runs the subcommand that the first word names. `program` and `summary` serve --help.
ExitStatus run_subcommand(std::string_view program, std::string_view summary,
                          const std::vector<Subcommand>& commands, const Words& words);
// Throws a usage Error that shows `usage`'s synopsis.
void require_operands(const Arguments& arguments, size_t least, size_t most, const Usage& usage);

template <class Enum>
std::optional<Enum> enum_option(const Arguments& arguments, std::string_view name) {
  const auto position = arguments.choice(name, split(names_of(Enum()), ' '));
  return position ? std::optional(static_cast<Enum>(*position)) : std::nullopt;
}

inline constexpr Option container_option{
    "container", "NAME",
    "Write simh, simh-be, e11, tpc, tpc-be, aws, het, p7b or text, whatever the extension"};
inline constexpr Option from_option{"from", "NAME", "Read this container, instead of recognising it"};

inline constexpr Option reel_size_option{"reel-size", "SIZE",
                                         "An output reel is full at this size, such as 20M"};
// In bytes of the image.
uint64_t reel_size_of(const Arguments& arguments);

// For a tape whose name, such as reel.zip, promises a compression that is not written.
void warn_of_misleading_name(std::string_view path);
// By --container, or else the extension, or else `otherwise`.
media::TapeContainer output_container(const Arguments& arguments, std::string_view path,
                                      media::TapeContainer otherwise);

}  // namespace galaxy::workers
