#include "clients/verbs/verbs.h"

#include <fnmatch.h>
#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {
namespace {

using Switches = std::map<std::string, std::string>;

// Moves the switches at the end of `word` to `found`, first one first.
void peel_switches(std::string& word, const Words& names,
                   std::vector<std::pair<std::string, std::string>>& found) {
  // A compiler's switches may hold slashes of their own.
  size_t slash = to_upper(word).find("/SWITCHES:");
  if (slash == std::string::npos) slash = word.rfind('/');
  if (names.empty() || slash == std::string::npos || file_exists(word)) return;
  const size_t colon = std::min(word.find(':', slash), word.size());
  const std::string name = word.substr(slash + 1, colon - slash - 1);
  const Words meant = expansions(name, names);
  if (meant.size() != 1) {
    if (is_folder(word.substr(0, slash)) || name.find('.') != std::string::npos) return;
    fail_usage("/{} is an unrecognized switch; the switches are /{}", name, join(names, " /"));
  }
  std::string value = word.substr(std::min(colon + 1, word.size()));
  word.erase(slash);
  peel_switches(word, names, found);
  found.emplace_back(meant[0], std::move(value));
}

Words parts_of(std::string word) {
  if (file_exists(word)) return {word};
  if (to_upper(word).find("/SWITCHES:") == std::string::npos) return split(word, ',');
  if (word.ends_with(',')) word.pop_back();
  return {word};
}

Words matches(const std::string& pattern, int flags) {
  Words paths;
  const std::string folder = pattern.substr(0, pattern.rfind('/') + 1);
  if (!is_folder(parent_path(pattern))) return paths;
  for (const std::string& name : list_folder(parent_path(pattern))) {
    if (fnmatch(file_name(pattern).c_str(), name.c_str(), flags | FNM_PERIOD) == 0)
      paths.push_back(folder + name);
  }
  return paths;
}

}  // namespace

std::vector<FileArgument> read_file_arguments(const Words& words, const Words& switches) {
  std::vector<FileArgument> files;
  Switches common;
  for (const std::string& word : words) {
    for (std::string& part : parts_of(word)) {
      std::vector<std::pair<std::string, std::string>> found;
      peel_switches(part, switches, found);
      if (to_upper(part).starts_with("DSK:")) part.erase(0, 4);
      if (!part.empty()) files.push_back({part, common});
      Switches& target = files.empty() ? common : files.back().switches;
      for (const auto& [name, value] : found) {
        if (name.starts_with("NO")) {
          target.erase(name.substr(2));
        } else {
          target[name] = value;
        }
      }
    }
  }
  return files;
}

std::optional<std::string> find_file(const std::string& name) {
  if (file_exists(name)) return name;
  if (name.find_first_of("*?[") != std::string::npos) return std::nullopt;
  const Words found = matches(name, FNM_CASEFOLD | FNM_NOESCAPE);
  if (found.size() > 1) fail("{} could be {}", name, join(found, " or "));
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

Words find_files(const std::string& pattern) {
  if (const auto path = find_file(pattern)) return {*path};
  return matches(pattern, FNM_CASEFOLD);
}

bool send_to_printer(const Words& words, int content) {
  Words command = {sibling_program("galaxy"), "print"};
  command.insert(command.end(), words.begin(), words.end());
  flush_output();
  const Descriptor errors = memory_file();
  const bool queued =
      wait_for_exit(spawn({.words = command, .descriptors = {content, 1, errors.get()}})) == 0;
  // A line that starts with ? would be an error of the job.
  lseek(errors.get(), 0, SEEK_SET);
  for (const std::string& line : split(read_rest(errors.get(), default_read_limit, "galaxy print"), '\n')) {
    if (!line.empty()) warn("{}", line.substr(1));
  }
  return queued;
}

void exec_command(const Words& command) {
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  flush_output();
  execvp(arguments[0], arguments.data());
  fail_errno("cannot run {}", command[0]);
}

}  // namespace galaxy
