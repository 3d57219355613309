#include "workers/common/commands.h"

#include "base/path.h"

namespace galaxy::workers {

ExitStatus run_subcommand(std::string_view program, std::string_view summary,
                          const std::vector<Subcommand>& commands, const Words& words) {
  Words names;
  Words synopses;
  Words examples;
  for (const Subcommand& command : commands) {
    if (!words.empty() && words[0] == command.name) {
      return command.run(Arguments(*command.usage, Words(words.begin() + 1, words.end())));
    }
    names.emplace_back(command.name);
    synopses.emplace_back(command.usage->synopsis);
    examples.push_back(split(command.usage->examples, '\n')[0]);
  }
  if (words.empty()) fail_usage("{} needs one of {}", program, join(names, ", "));
  if (words[0] != "--help" && words[0] != "-h") {
    fail_usage("{} takes one of {}, not '{}'{}", program, join(names, ", "), words[0],
               suggestion(words[0], names));
  }
  const std::string text =
      format("{} '{} {} --help' gives the options of each.", summary, program, join(names, "|"));
  print_text(help_text({join(synopses, "\n"), text, {}, join(examples, "\n")}));
  return ExitStatus::done;
}

void require_operands(const Arguments& arguments, size_t least, size_t most, const Usage& usage) {
  const size_t given = arguments.operands().size();
  if (given < least || given > most) {
    fail_usage("too {} arguments; the form is: {}", given < least ? "few" : "many",
               join(split(usage.synopsis, '\n'), " or "));
  }
}

uint64_t reel_size_of(const Arguments& arguments) {
  const auto text = arguments.value("reel-size");
  if (!text) return UINT64_MAX;
  const auto size = parse_size(*text);
  if (!size || *size < 1) fail_usage("--reel-size takes a size such as 20M, not '{}'", *text);
  return *size;
}

void warn_of_misleading_name(std::string_view path) {
  const std::string extension = to_lower(file_extension(path));
  for (const char* other :
       {".z", ".zip", ".tgz", ".tbz", ".tbz2", ".txz", ".7z", ".rar", ".lz", ".lz4", ".lzma"}) {
    if (extension == other)
      media::report_once(
          '%', format("{} is not compressed, whatever its name says; .gz, .bz2, .xz and .zst are", path));
  }
}

media::TapeContainer output_container(const Arguments& arguments, std::string_view path,
                                      media::TapeContainer otherwise) {
  warn_of_misleading_name(path);
  return enum_option<media::TapeContainer>(arguments, "container")
      .value_or(media::tape_container_for_path(path).value_or(otherwise));
}

}  // namespace galaxy::workers
