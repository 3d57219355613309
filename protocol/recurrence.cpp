#include "protocol/recurrence.h"

#include <bitset>
#include <cstdlib>
#include <ctime>

#include "base/error.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {
namespace {

using Allowed = std::bitset<64>;

struct Field {
  std::string_view name;
  int64_t least, most;
  std::string_view words = "";  // Three letters for each value.
};

class ZoneInForce {
 public:
  explicit ZoneInForce(const std::string& zone) : before_(environment_value("TZ")) {
    zone.empty() ? unsetenv("TZ") : setenv("TZ", zone.c_str(), 1);
    tzset();
  }
  ZoneInForce(const ZoneInForce&) = delete;
  ~ZoneInForce() {
    before_ ? setenv("TZ", before_->c_str(), 1) : unsetenv("TZ");
    tzset();
  }

 private:
  std::optional<std::string> before_;
};

int64_t parse_value(const std::string& text, const Field& field) {
  const size_t word = text.size() == 3 ? field.words.find(to_lower(text)) : std::string::npos;
  if (word != std::string::npos && word % 3 == 0) return field.least + static_cast<int64_t>(word / 3);
  const auto value = parse_integer(text);
  if (!value || *value < field.least || *value > field.most) {
    fail("in a cron expression the {} is from {} to {}, not \"{}\"", field.name, field.least, field.most,
         text);
  }
  return *value;
}

Allowed parse_field(const std::string& text, const Field& field) {
  Allowed allowed;
  for (const std::string& item : split(text, ',')) {
    const auto stepped = split(item, '/');
    const auto ends = split(stepped[0], '-');
    if (stepped.size() > 2 || ends.size() > 2) fail("\"{}\" is no {} of a cron expression", item, field.name);
    const int64_t step = stepped.size() == 2 ? parse_value(stepped[1], {"step", 1, field.most + 1}) : 1;
    const bool all = stepped[0] == "*";
    const int64_t first = all ? field.least : parse_value(ends[0], field);
    const bool open = all || (stepped.size() == 2 && ends.size() == 1);
    int64_t last = open ? field.most : parse_value(ends.back(), field);
    if (field.most == 7 && last == 0 && first > 0) last = 7;  // fri-sun
    if (first > last) fail("the range \"{}\" of a cron expression runs backwards", item);
    for (int64_t value = first; value <= last; value += step) allowed.set(value);
  }
  return allowed;
}

std::string_view spelled_out(std::string_view expression) {
  constexpr std::string_view names[][2] = {{"@hourly", "0 * * * *"},   {"@daily", "0 0 * * *"},
                                           {"@midnight", "0 0 * * *"}, {"@weekly", "0 0 * * 0"},
                                           {"@monthly", "0 0 1 * *"},  {"@yearly", "0 0 1 1 *"},
                                           {"@annually", "0 0 1 1 *"}};
  for (const auto& [name, meaning] : names) {
    if (expression == name) return meaning;
  }
  return expression;
}

// The local clock's reading, counted as if it were UTC.
time_t wall_clock(time_t moment) {
  tm local{};
  localtime_r(&moment, &local);
  return moment + local.tm_gmtoff;
}

}  // namespace

Time next_by_cron(const std::string& expression, const std::string& zone, Time moment) {
  const auto fields = split_words(spelled_out(trim(expression)));
  if (fields.size() != 5)
    fail("a cron expression has five fields (minute hour day month weekday), not \"{}\"", expression);
  const Allowed minutes = parse_field(fields[0], {"minute", 0, 59});
  const Allowed hours = parse_field(fields[1], {"hour", 0, 23});
  const Allowed days = parse_field(fields[2], {"day", 1, 31});
  const Allowed months = parse_field(fields[3], {"month", 1, 12, "janfebmaraprmayjunjulaugsepoctnovdec"});
  Allowed weekdays = parse_field(fields[4], {"weekday", 0, 7, "sunmontuewedthufrisat"});
  weekdays[0] = weekdays[0] || weekdays[7];
  const bool either_day = !fields[2].starts_with('*') && !fields[4].starts_with('*');
  const auto on_day = [&](const tm& date) {
    const bool day = days[date.tm_mday], weekday = weekdays[date.tm_wday];
    return months[date.tm_mon + 1] && (either_day ? day || weekday : day && weekday);
  };

  const ZoneInForce in_force(zone);
  time_t candidate = moment.unix_seconds() / 60 * 60;
  time_t reached = wall_clock(candidate);
  for (time_t earlier = candidate; earlier > candidate - 7200; earlier -= 60)
    reached = std::max(reached, wall_clock(earlier));
  const time_t horizon = candidate + time_t{86400} * 366 * 9;
  while ((candidate += 60) < horizon) {
    const time_t reading = wall_clock(candidate);
    tm date{};
    // A job for every hour follows real time. Others follow the clock, as in cron.
    for (time_t minute = hours.count() == 24 ? reading : reached + 60; minute <= reading; minute += 60) {
      gmtime_r(&minute, &date);
      if (on_day(date) && hours[date.tm_hour] && minutes[date.tm_min]) return Time{candidate * 1000};
    }
    reached = std::max(reached, reading);
    gmtime_r(&reading, &date);
    if (!on_day(date) && date.tm_hour < 21) {
      candidate += time_t{3600} * (21 - date.tm_hour);
      reached = wall_clock(candidate);
    }
  }
  fail("the cron expression \"{}\" names a day that never comes", expression);
}

Time next_by_interval(Duration interval, Time origin, Time moment) {
  if (moment < origin) return origin + interval;
  return origin + interval * ((moment - origin).milliseconds / interval.milliseconds + 1);
}

}  // namespace galaxy
