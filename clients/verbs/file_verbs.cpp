#include <unistd.h>

#include <cstdio>

#include "base/files.h"
#include "base/path.h"
#include "base/staged_file.h"
#include "base/strings.h"
#include "clients/verbs/line_printer.h"
#include "clients/verbs/verbs.h"

namespace galaxy {
namespace {

bool is_device(const std::string& name, std::string_view device) {
  return to_upper(name) == device;
}

std::vector<FileArgument> required_arguments(const Words& words) {
  std::vector<FileArgument> files = read_file_arguments(words);
  if (files.empty()) fail_usage("a file name is required");
  return files;
}

Words existing_files(const std::vector<FileArgument>& files) {
  Words paths;
  for (const FileArgument& file : files) {
    const Words found = is_device(file.name, "TTY:") ? Words{"/dev/stdin"} : find_files(file.name);
    if (found.empty()) fail("File not found: {}", file.name);
    paths.insert(paths.end(), found.begin(), found.end());
  }
  return paths;
}

void copy_content(const std::string& path, int destination, const std::string& destination_name) {
  const Descriptor source = open_file(path);
  std::string buffer(size_t{64} << 10, '\0');
  while (const size_t size = read_some(source.get(), buffer.data(), buffer.size(), path)) {
    write_all(destination, {buffer.data(), size}, destination_name);
  }
}

void type_files(const Words& paths) {
  for (const std::string& path : paths) copy_content(path, STDOUT_FILENO, "standard output");
}

void list_files(Words paths) {
  paths.insert(paths.begin(), "--");
  if (!send_to_printer(paths)) fail("nothing was sent to the printer");
}

// The sources of COPY or RENAME, each with its new name. A * in the last argument stands for the old name or
// type.
std::vector<std::pair<std::string, std::string>> pair_up(const Words& sources,
                                                         const std::string& destination) {
  if (std::string_view rest = destination; take_device(rest).kind == DeviceKind::not_disk)
    fail("{} is on a device that is no disk", destination);
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string& source : sources) {
    const std::string old_name = file_name(source);
    const std::string old_stem = file_stem(source);
    std::string name = is_folder(destination) ? join_path(destination, old_name) : destination;
    if (name.ends_with(".*")) name.replace(name.size() - 2, 2, old_name.substr(old_stem.size()));
    if (file_stem(name) == "*") name.replace(name.rfind('*'), 1, old_stem);
    if (!pairs.empty() && name == pairs.front().second) fail("several files cannot all become {}", name);
    pairs.emplace_back(source, name);
  }
  return pairs;
}

std::pair<Words, std::string> sources_and_destination(const Words& words) {
  std::vector<FileArgument> files = read_file_arguments(words);
  if (files.size() < 2) fail_usage("a file and its new name are required");
  const std::string destination = files.back().name;
  files.pop_back();
  return {existing_files(files), destination};
}

}  // namespace

ExitStatus type_verb(const Words& words) {
  type_files(existing_files(required_arguments(words)));
  return ExitStatus::done;
}

ExitStatus list_verb(const Words& words) {
  list_files(existing_files(required_arguments(words)));
  return ExitStatus::done;
}

ExitStatus copy_verb(const Words& words) {
  const auto [sources, destination] = sources_and_destination(words);
  if (is_device(destination, "TTY:")) {
    type_files(sources);
  } else if (to_upper(destination).starts_with("LPT:")) {
    list_files(sources);
  } else if (!is_device(destination, "NUL:")) {
    for (const auto& [source, name] : pair_up(sources, destination)) {
      const auto status = file_status(source);
      StagedFile copy(name, status && S_ISREG(status->st_mode) ? (status->st_mode & 0777) | 0200 : 0666);
      copy_content(source, copy.descriptor(), name);
      copy.commit(Existing::replace);
      print(" {} => {} [OK]\n", printable(source), printable(name));
    }
  }
  return ExitStatus::done;
}

ExitStatus rename_verb(const Words& words) {
  const auto [sources, destination] = sources_and_destination(words);
  for (const auto& [source, name] : pair_up(sources, destination)) {
    if (std::rename(source.c_str(), name.c_str()) != 0) fail_errno("cannot rename {} to {}", source, name);
    print(" {} => {} [OK]\n", printable(source), printable(name));
  }
  return ExitStatus::done;
}

ExitStatus delete_verb(const Words& words) {
  for (const FileArgument& file : required_arguments(words)) {
    const Words paths = find_files(file.name);
    if (paths.empty()) warn("File not found: {}", file.name);
    for (const std::string& path : paths) {
      if (unlink(path.c_str()) != 0) fail_errno("cannot delete {}", path);
      print(" {} [OK]\n", printable(path));
    }
  }
  return ExitStatus::done;
}

ExitStatus directory_verb(const Words& words) {
  print("   {}\n", printable(current_folder()));
  int64_t count = 0;
  const std::vector<FileArgument> named = read_file_arguments(words);
  const std::vector<FileArgument> everything = {{"*"}};
  for (const FileArgument& file : named.empty() ? everything : named) {
    const Words paths =
        find_files(words.size() == 1 && is_folder(file.name) ? join_path(file.name, "*") : file.name);
    if (paths.empty() && !named.empty()) warn("File not found: {}", file.name);
    for (const std::string& path : paths) {
      const auto status = file_status(path);
      if (!status) continue;
      print(" {:<32} {:>10}  {}\n", printable(path), status->st_size,
            format_dec_time(modified_time(*status)));
      ++count;
    }
  }
  print(" Total of {}\n", counted(count, "file"));
  return ExitStatus::done;
}

ExitStatus daytime_verb(const Words& words) {
  if (!words.empty()) fail_usage("DAYTIME takes no arguments");
  print(" {}\n", format_time(now(), "%A, %B %-d, %Y %H:%M:%S"));
  return ExitStatus::done;
}

ExitStatus run_verb(const Words& words) {
  if (words.empty()) fail_usage("a program's name is required");
  const std::string name = words[0].substr(to_upper(words[0]).starts_with("DSK:") ? 4 : 0);
  std::optional<std::string> program = find_file(name + ".EXE");
  if (!program) program = find_file(name);
  if (!program) fail("File not found: {0}.EXE or {0}", name);
  Words command = words;
  command[0] = absolute_path(*program);
  run_with_printer(command);
}

}  // namespace galaxy
