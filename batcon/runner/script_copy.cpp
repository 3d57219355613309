#include "batcon/runner/script_copy.h"

#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/script.h"

namespace galaxy {
namespace {

std::string path_in_spool(const Request& request, const Journal& journal) {
  return journal.path("script") +
         safe_file_name("_" + file_extension(request.batch().job.file).substr(0, 16)).substr(1);
}

std::string path_beside(const std::string& file, const Request& request) {
  const std::string name = file_name(file);
  return join_path(parent_path(file), format(".galaxy-{}-{}", request.progress.attempt->token.substr(0, 8),
                                             name.substr(name.size() - std::min<size_t>(name.size(), 200))));
}

// For a file that is a link into another folder, the copy is one too. Nothing if the folder takes no file.
std::optional<std::string> copy_beside(const Request& request, std::string_view text) {
  const std::string& file = request.batch().job.file;
  const std::string named = path_beside(file, request), real = path_beside(real_path(file), request);
  try {
    write_all(open_file(real, O_WRONLY | O_CREAT | O_EXCL, 0700).get(), text, real);
  } catch (const Error&) {
    return std::nullopt;
  }
  return same_file(named, real) || symlink(real.c_str(), named.c_str()) == 0 ? named : real;
}

}  // namespace

ScriptStart place_script(const Assignment& assignment, const Journal& journal, const std::string& bash) {
  const Request& request = assignment.request;
  const std::string& file = request.batch().job.file;
  const std::string& text = assignment.file;
  const std::string spooled = path_in_spool(request, journal);
  ScriptStart start{interpreter_of(text, file)};
  if (start.words.empty()) start.words = {bash};

  // One that came from standard input or a pipe has no folder.
  const bool is_file = has_own_file(request.batch().job);
  const bool unchanged = is_file && holds_text(file, text);
  // Of a file that has gone, there is no other version to expect.
  if (is_file && !unchanged && file_exists(file)) start.remark = version_remark(file);
  const auto renamed = is_file ? words_under_own_name(start.words, text, spooled, file) : std::nullopt;
  // A script that has changed must not find the new text under its own name.
  std::optional<std::string> path =
      is_file && !(renamed && unchanged) ? copy_beside(request, text) : std::nullopt;
  if (!path && unchanged && !renamed) path = file;
  if (!path) journal.write_beside(spooled, text, 0700);
  if (!path && renamed) {
    start.words = *renamed;
  } else {
    start.words = with_prompt_output(start.words, text);
    start.words.push_back(path.value_or(spooled));
  }
  return start;
}

void remove_script(const Request& request, const Journal& journal) {
  unlink(path_in_spool(request, journal).c_str());
  const Job& job = request.batch().job;
  if (!has_own_file(job)) return;
  for (const std::string& file : {job.file, real_path(job.file)}) unlink(path_beside(file, request).c_str());
}

}  // namespace galaxy
