#include "batcon/streams/runner_pool.h"

#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace galaxy {
namespace {
// Short, so that a change to a user's groups soon takes effect.
constexpr Duration idle_life = seconds(2);
constexpr Duration mending_gap = milliseconds(250);
}  // namespace

RunnerPool::RunnerPool(Launcher launcher, bool keep_one)
    : launcher_(std::move(launcher)), keep_one_(keep_one), events_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!events_) fail_errno("cannot watch the runners");
}

RunnerPool::Runner& RunnerPool::idle_runner(uid_t user) {
  for (auto& [number, runner] : runners_) {
    if (runner.user == user && runner.task == TaskNumber::none) return runner;
  }
  return new_runner(user);
}

RunnerPool::Runner& RunnerPool::new_runner(uid_t user) {
  Descriptor channel = launcher_.launch(user);
  // The runner is its user's process, who could stop it to hold BATCON up.
  const timeval patience{2, 0};
  setsockopt(channel.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  epoll_event event{EPOLLIN, {.fd = channel.get()}};
  if (epoll_ctl(events_.get(), EPOLL_CTL_ADD, channel.get(), &event) != 0)
    fail_errno("cannot watch a runner");
  return runners_[event.data.fd] = {std::move(channel), user, uptime()};
}

void RunnerPool::prepare(uid_t user) {
  idle_runner(user);
}

bool RunnerPool::mend_folders(uid_t user) {
  if (uptime() < next_mending_[user]) return false;
  next_mending_[user] = uptime() + mending_gap;
  new_runner(user);
  return true;
}

TaskNumber RunnerPool::give(uid_t user, RequestId id, const Task& task) {
  const std::string frame = framed(pack_record(task));
  for (size_t tries = runners_.size() + 1;; --tries) {
    Runner& runner = task.errand ? new_runner(user) : idle_runner(user);
    if (send(runner.channel.get(), frame.data(), frame.size(), MSG_NOSIGNAL) == std::ssize(frame)) {
      runner.job = id;
      return runner.task = TaskNumber{++tasks_given_};
    }
    runners_.erase(runner.channel.get());
    if (tries == 0 || task.errand) fail_errno("a runner takes no task");
  }
}

void RunnerPool::give_up(TaskNumber task) {
  if (task != TaskNumber::none)
    std::erase_if(runners_, [&](const auto& entry) { return entry.second.task == task; });
}

std::vector<RunnerPool::Return> RunnerPool::collect() {
  std::vector<Return> returns;
  epoll_event events[64];
  const int count = epoll_wait(events_.get(), events, std::size(events), 0);
  for (int at = 0; at < count; ++at) {
    const auto found = runners_.find(events[at].data.fd);
    if (found == runners_.end()) continue;
    Runner& runner = found->second;
    char answer[longest_answer];
    const ssize_t size = recv(runner.channel.get(), answer, sizeof answer, MSG_DONTWAIT);
    const TaskNumber task = std::exchange(runner.task, TaskNumber::none);
    if (task != TaskNumber::none)
      returns.push_back({runner.job, task, std::string(answer, std::max<ssize_t>(size, 0))});
    runner.idle_since = uptime();
    if (task == TaskNumber::none || size <= 0 || returns.back().answer == task_declined)
      runners_.erase(found);
  }
  return returns;
}

std::optional<Duration> RunnerPool::retire() {
  std::optional<Duration> next;
  bool spare_one = keep_one_;
  for (auto at = runners_.begin(); at != runners_.end();) {
    const Duration end = at->second.idle_since + idle_life;
    const bool surplus = at->second.task == TaskNumber::none && !std::exchange(spare_one, false);
    if (surplus && end > uptime()) next = std::min(next.value_or(end), end);
    at = surplus && end <= uptime() ? runners_.erase(at) : std::next(at);
  }
  return next;
}

}  // namespace galaxy
