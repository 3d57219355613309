#include "batcon/runner/job_files.h"

#include <unistd.h>

#include <cstdio>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "protocol/deck_files.h"

namespace galaxy {
namespace {

// A later deck's file waits in the job's directory under this prefix, so that moving it is one rename.
std::string aside_prefix(const Request& request) {
  return format(".later-than-{}.", number_of(request.id));
}

std::string folder_of(const Supervisor& supervisor) {
  return environment_value(supervisor.environment(), job_files_variable).value_or("");
}

void place_named_file(const Request& request, const CardFile& file, const ReadingOrder& order,
                      Transcript& log) {
  const std::string& directory = request.batch().job.directory;
  const std::string path = join_path(directory, file.name);
  const ReadingOrder present = reading_order_of(path);
  const auto status = link_status(path);
  if (present > order) {
    const std::string aside = join_path(directory, aside_prefix(request) + file.name);
    if (std::rename(path.c_str(), aside.c_str()) != 0) fail_errno("cannot set {} aside", path);
    log.message(format("% A later deck has made {}. This job has its own until it ends", file.name));
  } else if (status && present.empty() && modified_time(*status) > request.progress.submitted &&
             try_read_file(path) != file.content) {
    log.message(format("% {} has changed since the deck was read, and its cards now replace it", file.name));
  }
  write_named_file(path, file.content, order);
}

// The job's own file is kept beside the later one if the job has changed it.
std::string put_back(const Request& request, const std::string& folder, const std::string& aside,
                     const std::string& name) {
  const std::string path = join_path(request.batch().job.directory, name);
  if (reading_order_of(path) > reading_order_of(aside)) {
    unlink(aside.c_str());
    return {};
  }
  std::string remark;
  if (const auto own = try_read_file(path, largest_deck_files);
      own && own != try_read_file(join_path(folder, ".as-read/" + name), largest_deck_files)) {
    const std::string kept = format("{}.{}", path, number_of(request.id));
    if (std::rename(path.c_str(), kept.c_str()) == 0)
      remark = format("its {} is kept as {}, as a later deck made that file too", name, file_name(kept));
  }
  return std::rename(aside.c_str(), path.c_str()) == 0
             ? remark
             : format("a later deck's {} is left as {}", name, aside);
}

}  // namespace

std::string job_files_folder(const std::string& journal_stem) {
  return journal_stem + ".files";
}

void lay_out_deck_files(const Supervisor& supervisor, Transcript& log) {
  const Request& request = supervisor.request();
  const std::string& packed = supervisor.brief().assignment.deck_files;
  if (packed.empty()) return;
  const auto deck = unpack_record<DeckFiles>(packed);
  const std::string folder = folder_of(supervisor), as_read = join_path(folder, ".as-read");
  for (const std::string& each : {folder, as_read}) mkdir(each.c_str(), 0700);
  for (const CardFile& file : deck.files) {
    write_file(join_path(file.shared ? as_read : folder, file.name), file.content);
    // A job that goes on from a checkpoint keeps what it has made of its own files.
    const bool resumes = !request.progress.checkpoint.empty() &&
                         reading_order_of(join_path(request.batch().job.directory, file.name)) <= deck.order;
    if (file.shared && !resumes) place_named_file(request, file, deck.order, log);
  }
}

void print_spooled_files(const Supervisor& supervisor, Transcript& log) {
  const std::string folder = folder_of(supervisor);
  if (!is_folder(folder)) return;
  const Words names = list_folder(folder);
  if (std::none_of(names.begin(), names.end(), [](auto& name) { return name.starts_with("spooled-"); }))
    return;
  const Captured said = capture({.words = {"galaxy-verb", "--print-spooled", folder},
                                 .environment = supervisor.environment(),
                                 .folder = supervisor.request().batch().job.directory,
                                 .program = sibling_program("galaxy-verb")},
                                seconds(3));
  for (const std::string& line : split(trim(said.output + said.errors), '\n'))
    log.entry("MONTR", parse_integer(line) ? format("[Printout queued, request {}]", line) : line);
}

void remove_deck_control_file(const Supervisor& supervisor) {
  const Batch& batch = supervisor.request().batch();
  if (batch.job.deck && batch.options.delete_log && reading_order_of(batch.job.file).empty() &&
      try_read_file(batch.job.file) == supervisor.brief().assignment.file)
    unlink(batch.job.file.c_str());
}

std::string clear_job_files(const std::string& journal_stem, const Request& request) {
  if (!request.is_control_file()) return {};
  const std::string folder = job_files_folder(journal_stem);
  const Job& job = request.batch().job;
  Words remarks;
  try {
    const std::string prefix = aside_prefix(request);
    for (const std::string& name : job.deck ? list_folder(job.directory) : Words()) {
      if (name.starts_with(prefix))
        remarks.push_back(
            put_back(request, folder, join_path(job.directory, name), name.substr(prefix.size())));
    }
  } catch (const Error& error) {
    remarks.emplace_back(error.what());
  }
  if (link_status(folder) && !remove_tree(folder)) remarks.push_back(format("cannot remove {}", folder));
  std::erase(remarks, "");
  return join(remarks, "; ");
}

}  // namespace galaxy
