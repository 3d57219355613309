#include "batcon/runner/limited_output.h"

#include <poll.h>
#include <unistd.h>

#include "base/error.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr int64_t largest_end = 1 << 20;
constexpr int64_t room_for_notes = 200;

}  // namespace

LimitedOutput::LimitedOutput(int file, std::string name, int64_t limit)
    : file_(file),
      name_(std::move(name)),
      limit_(limit),
      end_size_(std::min(limit / 4, largest_end)),
      room_(std::max<int64_t>(0, limit - std::min(limit / 4, largest_end) - room_for_notes)) {
  if (limit == 0) return;
  pipe_ = make_pipe();
  stop_ = make_pipe();
  try {
    thread_ = std::thread([this] { copy(); });
  } catch (const std::system_error& error) {
    fail("cannot limit {}: {}", name_, error.what());
  }
}

void LimitedOutput::take(std::string_view bytes) {
  const size_t now = std::min(bytes.size(), room_);
  write_all(file_, bytes.substr(0, now), name_);
  room_ -= now;
  const auto overflows = [&] { return held_back_ > static_cast<int64_t>(end_size_) + room_for_notes; };
  const bool overflowed = overflows();
  held_back_ += static_cast<int64_t>(bytes.size() - now);
  end_ += bytes.substr(now);
  if (!overflows()) return;
  if (!overflowed) {
    write_all(file_,
              format("\n[GALAXY: the log limit of {} is reached; the end follows when the job ends]\n",
                     format_size(limit_)),
              name_);
  }
  if (end_.size() > 2 * end_size_) end_.erase(0, end_.size() - end_size_);
}

// A process that cannot be killed may hold the pipe open, so its end is not waited for.
void LimitedOutput::copy() {
  try {
    for (std::string buffer(size_t{64} << 10, '\0');;) {
      pollfd watched[] = {{stop_.read_end.get(), POLLIN, 0}, {pipe_.read_end.get(), POLLIN, 0}};
      if (poll(watched, 2, -1) <= 0) continue;
      const size_t size =
          watched[1].revents == 0 ? 0 : read_some(watched[1].fd, buffer.data(), buffer.size(), name_);
      if (size > 0) take({buffer.data(), size});
      if (size == 0 || (watched[0].revents != 0 && (watched[1].revents & POLLHUP) == 0)) return;
    }
  } catch (const Error& error) {
    fault_ = error.what();
    pipe_.read_end.reset();
  }
}

void LimitedOutput::stop() {
  pipe_.write_end.reset();
  stop_.write_end.reset();
  if (thread_.joinable()) thread_.join();
}

std::string LimitedOutput::finish() {
  stop();
  if (!fault_.empty()) fail("{}", fault_);
  if (held_back_ <= static_cast<int64_t>(end_size_) + room_for_notes) {
    write_all(file_, end_, name_);
    return "";
  }
  end_.erase(0, end_.size() - end_size_);
  if (const size_t line_end = end_.find('\n'); line_end < end_.size() / 2) end_.erase(0, line_end + 1);
  const std::string lost = format_size(held_back_ - std::ssize(end_));
  write_all(file_, format("[GALAXY: {} are left out]\n{}", lost, end_), name_);
  return format("{} of its output are left out, past the log limit of {}", lost, format_size(limit_));
}

}  // namespace galaxy
