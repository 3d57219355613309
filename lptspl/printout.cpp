#include "lptspl/printout.h"

#include <sys/utsname.h>

#include <algorithm>

#include "base/program.h"
#include "base/strings.h"

namespace galaxy {
namespace {

std::string system_name() {
  utsname names{};
  return uname(&names) == 0 ? names.nodename : "";
}

}  // namespace

Printout::Printout(const Ticket& ticket, const FormsConfig& forms, std::string printer, Opener open,
                   PrintProgress progress)
    : ticket_(ticket),
      forms_(forms),
      printer_(std::move(printer)),
      open_(std::move(open)),
      progress_(std::move(progress)) {}

Printout::Step Printout::next(Page& page) {
  const PrintOrder& order = ticket_.order;
  while (ready_.empty()) {
    switch (progress_.stage) {
      case PrintStage::banner:
        start_job();
        break;
      case PrintStage::header:
        if (order.banner && file().header)
          ready_.assign(forms_.headers, separators().header(file(), progress_.copy));
        progress_.stage = PrintStage::text;
        break;
      case PrintStage::text:
        try {
          if (!load_page()) {
            end_copy();
          } else if (is_at_limit()) {
            return Step::limit_reached;
          } else {
            ready_.push_back(take_page());
            ++progress_.text_pages;
          }
        } catch (const Error& error) {
          fail_file(content_ ? format("LPTFSD File skipped due to I/O errors: {}", error.what())
                             : format("LPTCAF Can't access file {}: {}", file().name, error.what()));
        }
        break;
      case PrintStage::done:
        if (progress_.pages > 0) return Step::finished;
        // A document has at least one page, even for an empty file.
        ready_.emplace_back();
        break;
    }
  }
  page = std::move(ready_.front());
  ready_.pop_front();
  ++progress_.pages;
  return Step::page;
}

bool Printout::is_at_limit() const {
  const int64_t pages = progress_.text_pages;
  const int64_t limit = ticket_.order.page_limit;
  const bool spent = ticket_.job_pages_left && pages >= *ticket_.job_pages_left;
  return !progress_.limit_waived && (spent || (limit != 0 && pages >= limit));
}

SeparatorPages Printout::separators() const {
  return {ticket_, forms_, system_name(), now()};
}

void Printout::start_job() {
  log("LPDAT", format("LPTSPL version {} on {}, printer {}, forms {}", galaxy_version(), system_name(),
                      printer_, forms_.name));
  log("LPDAT", format("[LPTJBS Job {}, sequence {} started at {}]", ticket_.name, ticket_.sequence,
                      format_dec_time(now())));
  if (ticket_.order.banner) ready_.assign(forms_.banners, separators().banner());
  start_file(0);
}

void Printout::start_file(size_t number) {
  if (progress_.suppression == Suppression::file) progress_.suppression = Suppression::off;
  if (number == ticket_.order.files.size()) return end_job();
  progress_.file = number;
  log("LPMSG", format("[LPTSTF Starting file {}]", file().name));
  start_copy(1);
}

void Printout::start_copy(int64_t copy) {
  paginator_.reset();
  progress_.stage = PrintStage::header;
  progress_.copy = copy;
  progress_.page = file().begin_page;
  progress_.row = 0;
}

void Printout::end_copy() {
  if (file().begin_page > std::max<int64_t>(loaded_number_, 1)) {
    fail_file(format("{} has {}, so it cannot begin at page {}", file().name, counted(loaded_number_, "page"),
                     file().begin_page));
  } else if (progress_.copy < file().copies) {
    start_copy(progress_.copy + 1);
  } else {
    log("LPMSG", format("[LPTFPF Finished printing file {}]", file().name));
    start_file(progress_.file + 1);
  }
}

void Printout::end_job() {
  log("LPEND", format("Summary: {} of output", counted(progress_.text_pages, "page")));
  progress_.stage = PrintStage::done;
  if (!ticket_.order.banner) return;
  for (int i = 0; i < forms_.trailers; ++i) {
    for (Page& page : separators().trailer(i == 0 ? progress_.run_log : Words()))
      ready_.push_back(std::move(page));
  }
}

void Printout::fail_file(const std::string& message) {
  log("LPERR", "?" + message);
  if (progress_.failure.empty()) progress_.failure = message;
  start_file(progress_.file + 1);
}

// Makes loaded_ the page that comes next. Going back means reading the file again from its start.
bool Printout::load_page() {
  if (!paginator_ || loaded_number_ > progress_.page) {
    paginator_.reset();
    content_.reset();
    content_ = open_(progress_.file);
    paginator_.emplace(content_.get(), file(), forms_);
    loaded_number_ = 0;
  }
  for (; loaded_number_ < progress_.page; ++loaded_number_) {
    if (!paginator_->next(loaded_)) return false;
  }
  return true;
}

// Under suppression, one page is filled with the printed rows of several.
Page Printout::take_page() {
  Page page;
  const bool suppressed = progress_.suppression != Suppression::off;
  do {
    for (; progress_.row < loaded_.rows.size(); ++progress_.row) {
      if (suppressed && loaded_.rows[progress_.row].empty()) continue;
      if (suppressed && page.rows.size() == static_cast<size_t>(forms_.lines)) return page;
      page.rows.push_back(std::move(loaded_.rows[progress_.row]));
    }
    ++progress_.page;
    progress_.row = 0;
  } while (suppressed && load_page());
  return page;
}

void Printout::log(std::string_view tag, std::string_view message) {
  progress_.run_log.push_back(format("{} {}  {}", format_time(now(), "%H:%M:%S"), tag, printable(message)));
}

// Of checkpoints in a row only the last is kept, so that they do not swamp the trailer.
void Printout::log_checkpoint() {
  if (!in_file()) return;
  if (progress_.run_log.back().find("LPMSG  [LPTCPT") != std::string::npos) progress_.run_log.pop_back();
  log("LPMSG", format("[LPTCPT Checkpoint taken during file {}, copy {}, page {}]", file().name,
                      progress_.copy, progress_.page - 1));
}

void Printout::waive_limit() {
  progress_.limit_waived = true;
}

void Printout::abort(const std::string& message) {
  progress_.failure = message;
  if (progress_.stage == PrintStage::done) return;
  if (progress_.stage == PrintStage::banner) start_job();
  log("LPERR", "?" + message);
  end_job();
}

void Printout::space_pages(int64_t pages) {
  const int64_t target = std::max(progress_.page + pages, file().begin_page);
  log("LPOPR", format("[Operator {} {}]", pages < 0 ? "backspaced" : "forwardspaced",
                      counted(std::abs(target - progress_.page), "page")));
  // Repeats are not the owner's doing, and do not count against the limit.
  if (pages < 0)
    progress_.text_pages = std::max<int64_t>(0, progress_.text_pages - (progress_.page - target));
  progress_.page = target;
  progress_.row = 0;
  paginator_.reset();
}

void Printout::space_copies(int64_t copies) {
  const int64_t count = copies < 0 ? -copies : std::min(copies, file().copies - progress_.copy + 1);
  const std::string what = format("{} {} of {}", count, count == 1 ? "copy" : "copies", file().name);
  if (copies < 0) {
    log("LPOPR", format("[LPTORC Operator reprinted {}]", what));
    progress_.limit_waived = true;
    progress_.copy -= count;
    return;
  }
  log("LPOPR", format("[LPTOSC Operator skipped {}]", what));
  if (progress_.copy + count > file().copies) return start_file(progress_.file + 1);
  start_copy(progress_.copy + count);
}

void Printout::restart_copy() {
  progress_.text_pages = std::max<int64_t>(0, progress_.text_pages - (progress_.page - file().begin_page));
  start_copy(progress_.copy);
}

void Printout::restart_file() {
  log("LPOPR", format("[Operator restarted file {}]", file().name));
  if (progress_.copy > 1) progress_.limit_waived = true;
  progress_.copy = 1;
  restart_copy();
}

void Printout::skip_file() {
  log("LPOPR", format("[LPTOSF Operator skipped file {}]", file().name));
  start_file(progress_.file + 1);
}

void Printout::suppress(Suppression suppression) {
  log("LPOPR", suppression == Suppression::off
                   ? "[Operator ended the suppression of carriage control]"
                   : format("[Operator suppressed carriage control for this {}]", name_of(suppression)));
  progress_.suppression = suppression;
}

}  // namespace galaxy
