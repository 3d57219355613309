#include "quasar/running_jobs.h"

#include <csignal>

#include "quasar/attempts.h"
#include "quasar/requirements.h"

namespace galaxy {
namespace {

// All of an attempt's orders are stored, and sent again with each new one.
constexpr size_t most_orders = 2000;

bool sets_limits(const ChangeAll& call) {
  return call.verb == Verb::modify && (call.switches.time || call.switches.wall);
}

// A stream that takes only short jobs is not to be had by promising to be short.
void check_streams_limit(const Queues& queues, const ChangeAll& call, Request job) {
  apply({.time = call.switches.time, .wall = call.switches.wall}, job);
  for (const Station& station : queues.scheduler.stations()) {
    if (station.title() == job.progress.attempt->station && requirements_of(job).size > station.sizes.most)
      fail("{} takes jobs of {} at most, so only an operator may allow more", station.title(),
           counted(station.sizes.most, "minute"));
  }
}

}  // namespace

bool is_for_running_jobs(const ChangeAll& call) {
  if (call.verb != Verb::modify) return call.verb > Verb::modify;
  Switches others = call.switches;
  others.time = others.wall = std::nullopt;
  others.array_limit.reset();
  return call.texts.empty() && changes_nothing(others) && !changes_nothing(call.switches);
}

std::optional<std::string> hindrance_to(const ChangeAll& call, const Request& request) {
  if (request.is_print()) return "it is being printed; the operator's console controls printers";
  const Attempt& attempt = request.progress.attempt.value();
  const Order* pause = attempt.pause();
  if (call.verb == Verb::resume)
    return pause == nullptr ? std::optional<std::string>("it is not paused") : std::nullopt;
  if (call.verb == Verb::modify && !sets_limits(call)) return std::nullopt;
  if (attempt.on_slurm && sets_limits(call))
    return "it is in Slurm, which keeps the time limit that it was given";
  if (attempt.on_slurm && attempt.runner == 0)
    return "it is still waiting in Slurm, and has no processes yet";
  if (call.verb != Verb::signal && attempt.find_order(OrderKind::cancel) != nullptr)
    return "it is being cancelled";
  if (call.verb != Verb::pause && attempt.runner != 0 && !attempt.takes_signals)
    return "it began before GALAXY was upgraded, and cannot take that";
  if (call.main_only && request.is_control_file())
    return "a control file has no first process of its own for --main";
  if (attempt.orders.size() >= most_orders)
    return format("it has had {} orders, which is the most for one run", most_orders);
  return std::nullopt;
}

void check_for_running_job(const Queues& queues, const Caller& caller, const ChangeAll& call,
                           const Request& job, Words& notices) {
  const Attempt& attempt = job.progress.attempt.value();
  const Order* pause = attempt.pause();
  const int64_t id = number_of(job.id);
  if (call.verb == Verb::signal) {
    if (!caller.owns(job)) fail("only its owner, {}, may send it a signal", job.origin.owner);
    if (call.signal < 1 || call.signal >= NSIG || call.signal == SIGSTOP || call.signal == SIGCONT)
      fail("{} is not a signal that can be sent", call.signal);
    if (pause != nullptr && call.signal != SIGKILL)
      notices.push_back(format("request {} is paused, and acts on the signal when it is resumed", id));
  }
  if (call.verb == Verb::resume && pause->by_operator && !caller.is_operator)
    fail("the operator has stopped it, and only an operator may let it go on");
  if (call.verb == Verb::pause && attempt.on_slurm)
    notices.push_back(format("request {} is in Slurm, whose own time limit runs on during the pause", id));
  if (!sets_limits(call)) return;
  if (!caller.is_operator) check_streams_limit(queues, call, job);
  if (call.switches.wall > Duration() && pause == nullptr &&
      job.progress.started < queues.time - *call.switches.wall)
    notices.push_back(
        format("request {} began longer ago than its new --wall, which may end it at once", id));
}

void change_running_job(Queues& queues, const Caller& caller, const ChangeAll& call, Request& job) {
  const bool by_operator = !caller.owns(job);
  const auto give = [&](OrderKind kind, int64_t count, std::string_view option = "") {
    give_order(queues, job, {kind, "", std::string(option), count, by_operator});
  };
  const Order* pause = job.progress.attempt->pause();
  if (call.verb == Verb::pause && (pause == nullptr || (by_operator && !pause->by_operator)))
    give(OrderKind::stop, 0, by_operator ? "" : pause_option);
  if (call.verb == Verb::resume) give(OrderKind::resume, 0);
  if (call.verb == Verb::signal) give(OrderKind::signal, call.signal, call.main_only ? main_option : "");
  if (!sets_limits(call)) return;
  if (call.switches.time) give(OrderKind::time_limit, call.switches.time->milliseconds);
  if (call.switches.wall) give(OrderKind::wall_limit, call.switches.wall->milliseconds);
}

}  // namespace galaxy
