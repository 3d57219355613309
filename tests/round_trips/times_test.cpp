#include "base/error.h"
#include "base/strings.h"
#include "protocol/moment.h"
#include "protocol/recurrence.h"
#include "tests/round_trips/generators.h"

namespace galaxy {
namespace {

using namespace testing;

// A whole second from 1987 to 2037, in a zone that it puts in force. Lord Howe's clocks move half an hour.
Time any_time() {
  const char* zones[] = {"UTC", "America/New_York", "Europe/London", "Asia/Kathmandu", "Australia/Lord_Howe"};
  setenv("TZ", any_of(zones), 1);
  tzset();
  // Half of them are within hours of New York's changes of the clock in 2026.
  const int64_t changes[] = {1'772'953'200, 1'793'512'800};
  return Time() + seconds(any_flag() ? any_of(changes) + any_number(-7200, 7200)
                                     : any_number(540'000'000, 2'140'000'000));
}

void require_same(Time found, Time expected) {
  require_equal(format_iso_time(found), format_iso_time(expected));
}

TEST(RoundTrip, IsoTimes) {
  for_all([] {
    const Time time = any_time();
    require_same(parse_moment(format_iso_time(time), time + seconds(any_number(-99'999, 99'999))), time);
  });
}

// They name no zone, so of an hour that comes twice the one still to come is meant.
TEST(RoundTrip, LocalTimes) {
  for_all([] {
    const Time time = any_time();
    for (const std::string& text : {format_dec_time(time), format_time(time), format_time(time, "%H:%M:%S")})
      require_same(parse_moment(text, time - seconds(1)), time);
  });
}

// QUASAR writes a time in its own zone, and a command reads it in the user's.
TEST(RoundTrip, TimesBetweenZones) {
  for_all([] {
    const Time time = any_time();
    const std::string reason = format("from {0} to {0}.", format_for_any_zone(time));
    any_time();
    require_equal(in_local_zone(reason),
                  format("from {0} to {0}.", format_time(time, "%Y-%m-%d %H:%M:%S %Z")));
  });
}

TEST(RoundTrip, Spans) {
  for_all([] {
    const int64_t total = any_number(0, any_flag() ? 4000 : 300'000'000);
    const std::string units =
        format("{}d{}h{}m{}s", total / 86400, total / 3600 % 24, total / 60 % 60, total % 60);
    for (const std::string& text : {format_duration(seconds(total)), std::to_string(total), units})
      require(parse_duration(text) == seconds(total), text.c_str());
    const std::string exact = format("{}.{:03}", total / 1000, total % 1000);
    require(parse_duration(exact) == milliseconds(total), exact.c_str());
  });
}

TEST(RoundTrip, AMinuteAsACronExpression) {
  for_all([] {
    const Time minute = Time() + minutes(any_time().unix_seconds() / 60);
    const std::string expression = format_time(minute, "%M %H %d %b *");
    const Time next = next_by_cron(expression, getenv("TZ"), minute - hours(any_number(2, 200)));
    require_equal(format_time(next), format_time(minute));
  });
}

}  // namespace
}  // namespace galaxy
