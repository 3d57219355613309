// Times and durations, in milliseconds. <chrono> stays out of this header, which nearly everything reads.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace galaxy {

struct Duration {
  int64_t milliseconds = 0;

  constexpr int64_t whole_seconds() const { return milliseconds / 1000; }
  constexpr double in_seconds() const { return static_cast<double>(milliseconds) / 1000; }
  constexpr auto operator<=>(const Duration&) const = default;
  constexpr Duration operator+(Duration other) const { return {milliseconds + other.milliseconds}; }
  constexpr Duration operator-(Duration other) const { return {milliseconds - other.milliseconds}; }
  constexpr Duration operator*(int64_t factor) const { return {milliseconds * factor}; }
  constexpr Duration operator/(int64_t divisor) const { return {milliseconds / divisor}; }
};

constexpr Duration milliseconds(int64_t count) {
  return {count};
}
constexpr Duration seconds(int64_t count) {
  return {count * 1000};
}
constexpr Duration minutes(int64_t count) {
  return seconds(count * 60);
}
constexpr Duration hours(int64_t count) {
  return minutes(count * 60);
}

// A moment on the calendar, counted from 1970 in UTC.
struct Time {
  int64_t milliseconds = 0;

  constexpr int64_t unix_seconds() const { return milliseconds / 1000; }
  constexpr auto operator<=>(const Time&) const = default;
  constexpr Time operator+(Duration span) const { return {milliseconds + span.milliseconds}; }
  constexpr Time operator-(Duration span) const { return {milliseconds - span.milliseconds}; }
  constexpr Duration operator-(Time other) const { return {milliseconds - other.milliseconds}; }
};

Time now();
// For limits and back-offs: setting the clock does not move it.
Duration uptime();
void sleep_for(Duration span);
// `span` as poll() takes it.
int poll_timeout(Duration span);

// Local time, by a pattern of strftime.
std::string format_time(Time time, const char* pattern = "%Y-%m-%d %H:%M:%S");
// 2026-10-17T18:00:00+02:00
std::string format_iso_time(Time time);
// 17-Oct-26 18:00:00
std::string format_dec_time(Time time);
// 1:30:00
std::string format_duration(Duration span);

// "90" and "0.5" are seconds; "45:00" and "1:30:00" end in seconds; "90m", "2h", "1d" and "1h30m" name units.
std::optional<Duration> parse_duration(std::string_view text);

}  // namespace galaxy
