#include "lptspl/panel.h"

#include <utility>

namespace galaxy {

void Panel::give(PrinterOrder order) {
  const std::lock_guard lock(mutex_);
  orders_.push_back(std::move(order));
  changed_.notify_one();
}

void Panel::set_stopped(bool stopped) {
  const std::lock_guard lock(mutex_);
  rung_ |= std::exchange(stopped_, stopped) != stopped;
  changed_.notify_one();
}

PrinterState Panel::state() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

PrinterNews Panel::take_news() {
  const std::lock_guard lock(mutex_);
  return std::exchange(news_, {});
}

std::optional<PrinterOrder> Panel::take_order() {
  const std::lock_guard lock(mutex_);
  if (orders_.empty()) return std::nullopt;
  PrinterOrder order = std::move(orders_.front());
  orders_.pop_front();
  return order;
}

bool Panel::stopped() const {
  const std::lock_guard lock(mutex_);
  return stopped_;
}

void Panel::wait(Duration span) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::milliseconds(span.milliseconds),
                    [this] { return rung_ || !orders_.empty(); });
  rung_ = false;
}

void Panel::show_checkpoint(int64_t pages) {
  const std::lock_guard lock(mutex_);
  state_.pages = pages;
  wake_();
}

void Panel::show_limit(bool at_limit) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(state_.at_limit, at_limit) != at_limit) wake_();
}

void Panel::show_fault(const std::string& reason) {
  const std::lock_guard lock(mutex_);
  if (reason == state_.fault) return;
  if (reason.empty()) news_.messages.emplace_back("is on line again");
  if (state_.fault.empty()) news_.messages.push_back("is off line: " + reason);
  state_.fault = reason;
  wake_();
}

void Panel::tell(std::string message) {
  const std::lock_guard lock(mutex_);
  news_.messages.push_back(std::move(message));
  wake_();
}

void Panel::finish(PrintResult result) {
  const std::lock_guard lock(mutex_);
  news_.result = std::move(result);
  wake_();
}

}  // namespace galaxy
