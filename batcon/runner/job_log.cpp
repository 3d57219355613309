#include "batcon/runner/job_log.h"

#include <unistd.h>

#include <cstring>
#include <ctime>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/job_files.h"
#include "batcon/runner/script_copy.h"
#include "protocol/limits.h"
#include "protocol/output_files.h"

namespace galaxy {
namespace {

// O_NONBLOCK keeps a FIFO from holding the runner up.
constexpr int log_flags = O_WRONLY | O_CREAT | O_APPEND | O_NOCTTY | O_NONBLOCK;

int64_t size_of(const Descriptor& file) {
  return std::max<int64_t>(0, lseek(file.get(), 0, SEEK_END));
}

// QUASAR cannot read the log with the owner's rights, so the printer gets a copy.
bool copy_for_printer(const Request& request, const Journal& journal, int64_t start) {
  try {
    const Descriptor log = open_file(request.batch().log.path, O_RDONLY | O_NONBLOCK);
    const int64_t size = size_of(log) - start;
    std::string text(std::clamp<int64_t>(size, 0, largest_printed_log - 100), '\0');
    if (pread(log.get(), text.data(), text.size(), start) <= 0) return false;
    if (size > std::ssize(text))
      text +=
          format("\n[The log goes on for {}, which are not printed]\n", format_size(size - std::ssize(text)));
    journal.write_beside(journal.path("print"), text, 0640);
    return true;
  } catch (const Error&) {
    return false;
  }
}

// Why --delete-log must leave what is at the log's path, if it must.
std::string reason_to_keep(const struct stat& named, const Descriptor& log) {
  if (S_ISLNK(named.st_mode)) return "it is a symbolic link";
  if (!S_ISREG(named.st_mode)) return "it is not an ordinary file";
  struct stat opened {};
  const bool same =
      fstat(log.get(), &opened) == 0 && opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
  return same ? "" : "another file has taken its place";
}

// A log that is printed is deleted afterwards, by an errand that can tell nobody.
void delete_log(const std::string& path, const Descriptor& log, Outcome& outcome) {
  const auto status = link_status(path);
  if (!status) return;
  std::string reason = reason_to_keep(*status, log);
  if (reason.empty() && !outcome.print_log && unlink(path.c_str()) != 0) reason = std::strerror(errno);
  if (!reason.empty()) add_remark(outcome, format("its log {} is not deleted: {}", path, reason));
}

}  // namespace

void use_zone_of(const Context& context) {
  const auto zone = environment_value(context.environment, "TZ");
  if (zone == environment_value("TZ")) return;
  zone ? setenv("TZ", zone->c_str(), 1) : unsetenv("TZ");
  tzset();
}

Descriptor open_log(const Request& request, bool supersede) {
  const LogFile& file = request.batch().log;
  const int flags = log_flags | (supersede ? O_TRUNC : 0);
  Descriptor log = try_open_file(file.path, flags);
  if (!log && file.in_spool) {
    mend_folder(parent_path(file.path));
    if (const auto status = link_status(file.path); status && S_ISREG(status->st_mode))
      chmod(file.path.c_str(), (status->st_mode & 0777) | S_IRUSR | S_IWUSR);
    log = try_open_file(file.path, flags);
  }
  if (!log) fail_errno("cannot open the log {}", file.path);
  fcntl(log.get(), F_SETFL, O_APPEND);
  return log;
}

Descriptor open_error_file(const Request& request, bool supersede) {
  const std::string path = error_file_of(request.batch());
  if (path.empty()) return {};
  Descriptor file = try_open_file(path, log_flags | (supersede ? O_TRUNC : 0));
  if (!file) fail_errno("cannot open {} for standard error", path);
  fcntl(file.get(), F_SETFL, O_APPEND);
  return file;
}

// SPRINT has written the preface itself, unless there was a log.
int64_t begin_log(const Request& request, const Descriptor& log) {
  const std::string& preface = request.batch().job.log_preface;
  const int64_t size = size_of(log);
  if (size > 0 && size == std::ssize(preface) && try_read_file(request.batch().log.path) == preface) return 0;
  if (request.progress.attempts == 1) write_all(log.get(), preface, request.batch().log.path);
  return size;
}

Outcome close_attempt(const Journal& journal, const Request& request, JobResult result,
                      const Descriptor& log) {
  const JobOptions& options = request.batch().options;
  Outcome& outcome = result.outcome;
  const bool again =
      outcome.ending == Ending::requeued ||
      (outcome.ending == Ending::failed && request.progress.failures < options.retries) ||
      (outcome.ending == Ending::lost && (options.restart || !request.progress.checkpoint.empty()));
  const bool wanted = options.output == LogOutput::log ||
                      (options.output == LogOutput::error && outcome.ending != Ending::succeeded);
  if (log) outcome.log_end = size_of(log);
  if (log && wanted && !again && !result.purge) {
    const Event* claim = journal.last(EventKind::claim);
    const int64_t start = request.batch().job.deck && options.delete_log
                              ? 0
                              : request.batch().log.start.value_or(claim == nullptr ? 0 : claim->mark);
    outcome.print_log =
        copy_for_printer(request, journal, request.recurs() && claim != nullptr ? claim->mark : start);
    if (!outcome.print_log && size_of(log) > start)
      add_remark(outcome, "its log could not be copied for the printer");
  }
  // A FIFO or a device is never printed, and is spoken of all the same.
  const Job& job = request.batch().job;
  // Nobody asked for a deck's log to be deleted, so it stays unless it is printed.
  const bool done_with = wanted ? outcome.print_log || (!again && size_of(log) == 0)
                                : outcome.ending == Ending::succeeded && !job.deck;
  add_remark(outcome, clear_job_files(journal.stem(), request));
  if (log && options.delete_log && done_with) delete_log(request.batch().log.path, log, outcome);
  if (request.batch().job.form == JobForm::script) remove_script(request, journal);
  outcome.reason = utf8_prefix(outcome.reason, longest_operator_message);
  return outcome;
}

Outcome close_abandoned_attempt(const Journal& journal, Request request, JobResult verdict) {
  if (const Event* checkpoint = journal.last(EventKind::checkpoint))
    request.progress.checkpoint = checkpoint->text;
  Descriptor log;
  try {
    log = open_log(request, false);
    set_nonblocking(log.get());
    log_verdict(request, verdict.outcome, log.get());
  } catch (const Error&) {
    log.reset();  // The verdict stands without it.
  }
  return close_attempt(journal, request, std::move(verdict), log);
}

void add_remark(Outcome& outcome, const std::string& remark) {
  if (!remark.empty()) outcome.reason += (outcome.reason.empty() ? "" : "; ") + remark;
}

}  // namespace galaxy
