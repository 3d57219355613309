// All that passes between the daemon's thread and a printer's: orders one way, state and news the other.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "lptspl/printout.h"

namespace galaxy {

enum class RequeuePoint { current_position, copy, file, job };

struct PrinterOrder {
  enum class Action {
    abort,
    cancel,
    requeue,
    space_pages,
    space_copies,
    space_file,
    suppress,
    proceed,  // These two answer the question at the page limit.
    abort_at_limit,
    leave,  // The daemon is stopping: take a checkpoint, and leave the request as it is.
  };

  Action action = Action::leave;
  int64_t count = 0;  // To space by: backwards if negative.
  bool purge = false;
  RequeuePoint point = RequeuePoint::current_position;
  Suppression suppression = Suppression::off;
  std::string text;  // The operator's reason, or who cancelled.
};

struct PrintResult {
  enum class End { printed, failed, cancelled, requeued, left };

  End end = End::printed;
  std::string reason;
  int64_t pages = 0;
  int64_t text_pages = 0;
  std::vector<std::string> output;
};

struct PrinterState {
  std::string fault;
  bool at_limit = false;  // The operator is to say whether the request goes on.
  int64_t pages = 0;      // As of the last checkpoint.
};

struct PrinterNews {
  std::vector<std::string> messages;  // For the operator.
  std::optional<PrintResult> result;
};

class Panel {
 public:
  // `wake` is called on the printer's thread when there is news, or its state changes.
  explicit Panel(std::function<void()> wake) : wake_(std::move(wake)) {}

  // For the daemon.
  void give(PrinterOrder order);
  void set_stopped(bool stopped);
  PrinterState state() const;
  PrinterNews take_news();

  // For the printer.
  std::optional<PrinterOrder> take_order();
  bool stopped() const;
  // Returns early when there is an order, or the printer is stopped or continued.
  void wait(Duration span);
  void show_checkpoint(int64_t pages);
  void show_limit(bool at_limit);
  // The operator hears of a fault when it begins and when it ends, however often its reason changes.
  void show_fault(const std::string& reason);
  void tell(std::string message);
  void finish(PrintResult result);

 private:
  std::function<void()> wake_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  bool rung_ = false;
  bool stopped_ = false;
  std::deque<PrinterOrder> orders_;
  PrinterState state_;
  PrinterNews news_;
};

}  // namespace galaxy
