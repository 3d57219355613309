#include "clients/submitting/job_file.h"

#include <unistd.h>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/control_file.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

void check_output_file(const Job& job, const std::string& path, std::string_view what) {
  if (same_file(path, job.file)) fail("QUEFND Control and log files must be distinct: both are {}", path);
  if (is_folder(path)) fail("{} {} is a folder", what, path);
  for (const char* pattern : {"%j", "%J", "%A", "%a", "%x"}) {
    if (file_name(path).find(pattern) == std::string::npos) continue;
    warn(
        "{} stays as it is in the name of {}; an array's members each get their index before the file's type",
        pattern, what);
    break;
  }
  if (access(file_exists(path) ? path.c_str() : (parent_path(path) + "/.").c_str(), W_OK) != 0)
    fail_errno("cannot write {} {}", what, path);
}

void check_entrance(const ControlFile& file, const Switches& switches, const std::string& path) {
  if (switches.tag && switches.begin) fail_usage("a job begins at a label or at a line, not at both");
  if (switches.tag && !file.find_label(to_upper(*switches.tag)))
    fail("BTNCNF {} has no label {}", path, *switches.tag);
  if (switches.begin &&
      (file.statements.empty() || static_cast<size_t>(*switches.begin) > file.statements.back().line)) {
    fail("{} has nothing at or after line {}", path, *switches.begin);
  }
}

}  // namespace

Dialect read_dialect(const Arguments& arguments) {
  return static_cast<Dialect>(arguments.choice("dialect", {"tops20", "tops10"}).value_or(0));
}

std::string find_job_file(const std::string& path) {
  for (const std::string& candidate : {path, path + ".CTL", path + ".ctl"}) {
    const auto status = file_status(candidate);
    if (!status || S_ISDIR(status->st_mode)) continue;
    if (S_ISCHR(status->st_mode) || S_ISBLK(status->st_mode))
      fail("QUEDND Input device not a disk: {}", candidate);
    return candidate;
  }
  if (is_folder(path)) fail("QUENFI No files in request: {} is a folder", path);
  const bool like_command = path.find_first_of("./") == path.npos && path != to_upper(path);
  fail("QUENFI No files in request: cannot find {}{}", path,
       like_command ? "; put -- before a command, or -c before a shell line" : "");
}

std::string read_job_file(const std::string& path) {
  return path == "-" ? read_rest(0, largest_job_file, "standard input") : read_file(path, largest_job_file);
}

void check_output_files(const Job& job, const std::optional<std::string>& log, const Switches& switches) {
  if (!switches.error_file.value_or("").empty())
    check_output_file(job, *switches.error_file, "the error file");
  if (!log) return;
  check_output_file(job, *log, "the log");
  if (const auto status = link_status(*log);
      status && !S_ISREG(status->st_mode) && switches.delete_log == true)
    warn("the log {} is not an ordinary file, so it will not be deleted", *log);
}

void vet_control_file(std::string_view bytes, const std::string& path, Dialect dialect,
                      const Switches& switches) {
  constexpr size_t most_warnings = 5;
  const ControlFile file = parse_control_file(bytes, path, dialect);
  check_entrance(file, switches, path);
  if (const auto grave = find_grave_problems(file); !grave.empty())
    fail("{}:{}: {}", path, grave[0].line, grave[0].message);
  for (const bool unmarked : {false, true}) {
    const std::vector<Problem> strays = find_stray_circumflexes(file, unmarked);
    for (size_t at = 0; at < std::min(strays.size(), most_warnings); ++at)
      warn("{}:{}: {}", path, strays[at].line, strays[at].message);
    if (strays.size() > most_warnings)
      warn("{}: the same holds for {} more, which galaxy check lists", path, strays.size() - most_warnings);
  }
}

}  // namespace galaxy
