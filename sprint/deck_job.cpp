#include "sprint/deck_job.h"

#include <algorithm>

#include "base/strings.h"
#include "protocol/deck_files.h"

namespace galaxy {
namespace {

// Past this many warnings, a job's log would only repeat itself.
constexpr size_t most_problems = 200;

std::string log_line(std::string_view tag, std::string_view text) {
  return format("{} {}  {}\n", format_time(now(), "%H:%M:%S"), tag, printable(text));
}

}  // namespace

void DeckJob::note(std::string_view tag, std::string_view text) {
  log += log_line(tag, text);
}

void DeckJob::complain(uint64_t card_number, const std::string& message) {
  DeckProblem problem{card_number, printable(message)};
  if (problems.size() > most_problems && !problem.is_fatal()) return;
  if (problems.size() == most_problems && !problem.is_fatal())
    problem.message = "%Further warnings are left out";
  note("STERR", problem.message);
  problems.push_back(std::move(problem));
}

const DeckProblem* DeckJob::fatal_problem() const {
  const auto found =
      std::find_if(problems.begin(), problems.end(), [](auto& problem) { return problem.is_fatal(); });
  return found == problems.end() ? nullptr : &*found;
}

std::string DeckJob::log_with_summary() const {
  const bool aborted = fatal_problem() != nullptr;
  std::string text =
      log + log_line("STSUM", aborted ? "Job Aborted due to Fatal Error" : "End of Job Encountered");
  text += log_line("STSUM", counted(cards, "Card") + " Read");
  if (!aborted && !files.empty()) {
    int64_t pages = 0;
    for (const DeckFile& file : files) pages += disk_pages(file.content.size());
    text += log_line("STSUM",
                     format("{} and {} Written", counted(std::ssize(files), "File"), counted(pages, "Page")));
  }
  if (hollerith_errors > 0) text += log_line("STSUM", counted(hollerith_errors, "Hollerith Error"));
  if (!aborted && !control.empty()) text += log_line("STSUM", "Batch Input Request Created");
  return text;
}

std::string private_path(std::string_view name) {
  return format("\"${}\"/{}", job_files_variable, name);
}

int64_t disk_pages(size_t bytes) {
  constexpr size_t page = 2560;
  return static_cast<int64_t>((bytes + page - 1) / page);
}

}  // namespace galaxy
