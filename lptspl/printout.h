// The pages of one request, in order: banners, then each copy of each file after its headers, then trailers.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.h"
#include "lptspl/paginator.h"
#include "lptspl/separator_pages.h"

namespace galaxy {

enum class PrintStage { banner, header, text, done };
inline Names names_of(PrintStage) {
  return "banner header text done";
}

// The operator's SUPPRESS: how long blank lines and page ejects are dropped.
enum class Suppression { off, file, job };
inline Names names_of(Suppression) {
  return "off file job";
}

// All that is needed to go on with a printout in another process.
struct PrintProgress {
  PrintStage stage = PrintStage::banner;
  size_t file = 0;
  int64_t copy = 1;
  int64_t page = 1;  // The next of the file.
  size_t row = 0;    // The rows of that page which suppression has already moved to the one before.
  int64_t pages = 0;
  int64_t text_pages = 0;  // Those that count towards the limit.
  bool limit_waived = false;
  Suppression suppression = Suppression::off;
  std::vector<std::string> run_log;
  std::string failure;  // Why the request has not been printed whole.

  GALAXY_FIELDS(stage, file, copy, page, row, pages, text_pages, limit_waived, suppression, run_log, failure)
};

class Printout {
 public:
  // Opens the content of the order's file with this number.
  using Opener = std::function<Descriptor(size_t)>;
  enum class Step { page, limit_reached, finished };

  // `ticket` and `forms` must outlive the Printout. `printer` is for the run log.
  Printout(const Ticket& ticket, const FormsConfig& forms, std::string printer, Opener open,
           PrintProgress progress = {});

  // Gives limit_reached, and no page, until waive_limit() or abort() is called.
  Step next(Page& page);
  const PrintProgress& progress() const { return progress_; }
  // Whether progress() accounts for exactly the pages given so far.
  bool can_checkpoint() const { return ready_.empty(); }
  // Whether a file is being printed, which the operator's orders below need.
  bool in_file() const {
    return progress_.stage == PrintStage::header || progress_.stage == PrintStage::text;
  }

  void log(std::string_view tag, std::string_view message);
  void log_checkpoint();
  void waive_limit();
  // Goes straight to the trailer. `message` is logged as an error, and becomes the failure.
  void abort(const std::string& message);

  // Backwards if negative. The move ends at the bounds of the copy.
  void space_pages(int64_t pages);
  void space_copies(int64_t copies);
  void restart_copy();
  void restart_file();
  void skip_file();
  void suppress(Suppression suppression);

 private:
  const PrintFile& file() const { return ticket_.order.files[progress_.file]; }
  bool is_at_limit() const;
  SeparatorPages separators() const;
  void start_job();
  void start_file(size_t number);
  void start_copy(int64_t copy);
  void end_copy();
  void end_job();
  void fail_file(const std::string& message);
  bool load_page();
  Page take_page();

  const Ticket& ticket_;
  const FormsConfig& forms_;
  std::string printer_;
  Opener open_;
  PrintProgress progress_;
  std::deque<Page> ready_;
  Descriptor content_;
  std::optional<Paginator> paginator_;
  Page loaded_;
  int64_t loaded_number_ = 0;
};

}  // namespace galaxy
