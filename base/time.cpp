#include "base/time.h"

#include <algorithm>
#include <array>
#include <climits>
#include <ctime>

#include "base/error.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr double longest_seconds = 100.0 * 366 * 86400;

int64_t read_clock(clockid_t clock) {
  timespec reading{};
  clock_gettime(clock, &reading);
  return reading.tv_sec * 1000 + reading.tv_nsec / 1'000'000;
}

std::optional<double> unit_seconds(std::string_view unit) {
  if (unit == "ms") return 0.001;
  const std::vector<std::string> names = {"seconds", "secs", "minutes", "mins",
                                          "hours",   "hrs",  "days",    "weeks"};
  const std::vector<std::string> found = expansions(unit, names);
  if (found.empty()) return std::nullopt;
  constexpr std::array<double, 5> lengths{1, 60, 3600, 86400, 604800};
  return lengths.at(std::string_view("smhdw").find(found[0][0]));
}

std::optional<double> clock_seconds(std::string_view text) {
  const std::vector<std::string> fields = split(text, ':');
  if (fields.size() > 3) return std::nullopt;
  double total = 0;
  for (const std::string& field : fields) {
    std::string_view rest = field;
    const auto number = take_number(rest);
    if (!number || !rest.empty() || (&field != fields.data() && *number >= 60)) return std::nullopt;
    total = total * 60 + *number;
  }
  return total;
}

std::optional<double> named_seconds(std::string_view text) {
  double total = 0;
  while (!text.empty()) {
    const auto number = take_number(text);
    text = trim_left(text);
    const auto unit = unit_seconds(to_lower(take_while(text, is_letter)));
    if (!number || !unit) return std::nullopt;
    total += *number * *unit;
    text = trim_left(text);
  }
  return total;
}

}  // namespace

Time now() {
  return {read_clock(CLOCK_REALTIME)};
}

Duration uptime() {
  return {read_clock(CLOCK_MONOTONIC)};
}

void sleep_for(Duration span) {
  timespec left{span.whole_seconds(), span.milliseconds % 1000 * 1'000'000};
  while (nanosleep(&left, &left) != 0 && errno == EINTR) {
  }
}

int poll_timeout(Duration span) {
  return static_cast<int>(std::clamp<int64_t>(span.milliseconds, 0, INT_MAX));
}

std::string format_time(Time time, const char* pattern) {
  const time_t moment = time.unix_seconds();
  tm local{};
  localtime_r(&moment, &local);
  std::array<char, 128> text{};
  return {text.data(), strftime(text.data(), text.size(), pattern, &local)};
}

std::string format_iso_time(Time time) {
  std::string text = format_time(time, "%Y-%m-%dT%H:%M:%S%z");
  return text.insert(text.size() - 2, ":");
}

std::string format_dec_time(Time time) {
  return std::string(trim_left(format_time(time, "%e-%b-%y %H:%M:%S")));
}

std::string format_duration(Duration span) {
  const int64_t total = std::max<int64_t>(span.whole_seconds(), 0);
  return format("{}:{:02}:{:02}", total / 3600, total / 60 % 60, total % 60);
}

std::optional<Duration> parse_duration(std::string_view text) {
  text = trim(text);
  if (text.empty()) return std::nullopt;
  const auto total = is_letter(text.back()) ? named_seconds(text) : clock_seconds(text);
  if (!total || *total > longest_seconds) return std::nullopt;
  return milliseconds(static_cast<int64_t>(*total * 2000 + 1) / 2);
}

}  // namespace galaxy
