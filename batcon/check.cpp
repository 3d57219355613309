#include "batcon/check.h"

#include <csignal>

#include "base/strings.h"

namespace galaxy {
namespace {

Duration with_extra_time(Duration limit, const Request& request, int64_t percent) {
  return request.is_control_file() ? limit + limit * percent / 100 : limit;
}

JobOptions with_ordered_limits(const Request& request) {
  JobOptions options = request.batch().options;
  for (const Order& order : request.progress.attempt.value().orders) {
    if (order.kind == OrderKind::time_limit) options.time = milliseconds(order.count);
    if (order.kind == OrderKind::wall_limit) options.wall = milliseconds(order.count);
  }
  return options;
}

std::string because(const Order& order) {
  return order.text.empty() ? "" : ": " + order.text;
}

Outcome aborted(const Order& order) {
  return {Ending::failed, "aborted by the operator" + because(order)};
}

}  // namespace

std::optional<Outcome> immediate_end(const Request& request, const Order& order) {
  if (order.kind == OrderKind::cancel) return Outcome{Ending::cancelled, order.text};
  if (order.kind == OrderKind::requeue)
    return Outcome{
        .ending = Ending::requeued, .reason = "requeued by the operator" + because(order), .hold = true};
  if (order.kind == OrderKind::abort && (!order.option.empty() || !request.is_control_file()))
    return aborted(order);
  return std::nullopt;
}

std::optional<Outcome> ordered_end(const Request& request, bool can_work) {
  const Attempt& attempt = request.progress.attempt.value();
  for (const Order& order : attempt.orders) {
    if (auto outcome = immediate_end(request, order)) return outcome;
  }
  const Order* abort = attempt.find_order(OrderKind::abort);
  return abort == nullptr || can_work ? std::nullopt : std::optional(aborted(*abort));
}

bool discards_log(const Order& order) {
  return order.kind == OrderKind::abort && order.option == "PURGE";
}

Duration grace_of(const Request& request, const std::vector<Order>& orders) {
  const Duration own = request.batch().options.grace.value_or(usual_grace);
  const bool imposed = std::any_of(orders.begin(), orders.end(), [&](const Order& order) {
    return order.by_operator && (order.kind == OrderKind::abort || immediate_end(request, order));
  });
  return imposed ? std::min(own, usual_grace) : own;
}

Outcome out_of_memory(const Request& request) {
  return {Ending::failed,
          format("?MEMORY LIMIT EXCEEDED: the job may use {}", format_size(request.batch().options.memory)),
          128 + SIGKILL};
}

std::optional<Outcome> passed_limit(const Request& request, int64_t extra_time_percent,
                                    const Consumption& used) {
  const JobOptions options = with_ordered_limits(request);
  const auto passed = [&](Duration spent, Duration limit) {
    return limit > Duration() && spent >= with_extra_time(limit, request, extra_time_percent);
  };
  if (options.memory > 0 && used.peak_memory > options.memory) return out_of_memory(request);
  if (passed(used.elapsed, options.wall)) return Outcome{Ending::failed, format("?{}", wall_limit_message)};
  if (passed(used.cpu, options.time)) return Outcome{Ending::failed, format("?{}", cpu_limit_message)};
  return std::nullopt;
}

std::optional<Duration> time_to_limit(const Request& request, int64_t extra_time_percent,
                                      const Consumption& used, int64_t processors) {
  const JobOptions options = with_ordered_limits(request);
  if (options.memory > 0) return Duration();
  std::optional<Duration> least;
  if (options.wall > Duration())
    least = with_extra_time(options.wall, request, extra_time_percent) - used.elapsed;
  if (options.time > Duration()) {
    const Duration left =
        (with_extra_time(options.time, request, extra_time_percent) - used.cpu) / processors;
    least = std::min(left, least.value_or(left));
  }
  return least;
}

}  // namespace galaxy
