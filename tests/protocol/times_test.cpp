#include <gtest/gtest.h>

#include "protocol/moment.h"
#include "protocol/recurrence.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

class Times : public ::testing::Test {
 protected:
  void SetUp() override { setenv("TZ", "America/New_York", 1); }
  static Time at(const char* iso) { return parse_moment(iso, Time()); }
  static std::string read(const char* text, const char* present) {
    return format_iso_time(parse_moment(text, at(present)));
  }
  static std::string next(const char* cron, const char* present) {
    return format_iso_time(next_by_cron(cron, "America/New_York", at(present)));
  }
};

TEST_F(Times, TheManualsExamples) {
  const char* present = "1975-01-06T12:00";
  EXPECT_EQ(read("17-OCT-75", present), "1975-10-17T00:00:00-04:00");
  EXPECT_EQ(read("17-OCT", present), "1975-10-17T00:00:00-04:00");
  EXPECT_EQ(read("3-JAN 18:00", present), "1976-01-03T18:00:00-05:00");
  EXPECT_EQ(read("+2:00", present), "1975-01-06T14:00:00-05:00");
  EXPECT_EQ(parse_moment("+30", Time(), minutes(1)), Time() + minutes(30));
}

TEST_F(Times, AsPeopleWriteThemNow) {
  const char* monday = "2026-12-21T12:00";
  const char* cases[][2] = {{"18:00", "2026-12-21T18:00"},
                            {"6:00", "2026-12-22T06:00"},
                            {"tomorrow 6:00", "2026-12-22T06:00"},
                            {"+90m", "2026-12-21T13:30"},
                            {"60", "2026-12-21T12:01"},
                            {"noon tomorrow", "2026-12-22T12:00"},
                            {"midnight", "2026-12-22T00:00"},
                            {"now + 3 days", "2026-12-24T12:00"},
                            {"now+1hour", "2026-12-21T13:00"},
                            {"mon 9am", "2026-12-28T09:00"},
                            {"29-feb", "2028-02-29T00:00"},
                            {"25/12/2026 6:30 pm", "2026-12-25T18:30"},
                            {"2027-01-02T03:04:00.5+01:00", "2027-01-01T21:04"}};
  for (const auto& [text, expected] : cases)
    EXPECT_EQ(read(text, monday), std::string(expected) + ":00-05:00") << text;
  EXPECT_EQ(at("2001-09-09T01:46:40Z").unix_seconds(), 1'000'000'000);
}

TEST_F(Times, AreRefusedWithTheReason) {
  const char* cases[][2] = {{"3/4/27", "ambiguous"},       {"31-APR", "no such day"},
                            {"2026-02-29", "no such day"}, {"25:00", "QUETCT"},
                            {"soon", "write it like"},     {"now + 2 months", "write it like"},
                            {"", "write it like"}};
  for (const auto& each : cases) EXPECT_TRUE(testing::refuses([&] { at(each[0]); }, each[1]));
}

// Clocks go forward at 2:00 on 8 March 2026, and back at 2:00 on 1 November.
TEST_F(Times, DaylightSaving) {
  EXPECT_EQ(read("tomorrow 6:00", "2026-03-07T23:30"), "2026-03-08T06:00:00-04:00");
  EXPECT_EQ(read("+24:00", "2026-03-07T12:00"), "2026-03-08T13:00:00-04:00");
  EXPECT_EQ(read("2:30", "2026-03-07T23:30"), "2026-03-08T03:30:00-04:00");
  EXPECT_EQ(read("1:30", "2026-11-01T00:00"), "2026-11-01T01:30:00-04:00");
  EXPECT_EQ(read("1:30", "2026-11-01T01:45-04:00"), "2026-11-01T01:30:00-05:00");
  EXPECT_EQ(next("30 2 * * *", "2026-03-07T12:00"), "2026-03-08T03:00:00-04:00");
  EXPECT_EQ(next("30 1 * * *", "2026-11-01T01:30-04:00"), "2026-11-02T01:30:00-05:00");
  EXPECT_EQ(next("30 1 * * *", "2026-11-01T01:10-05:00"), "2026-11-02T01:30:00-05:00");
  EXPECT_EQ(next("30 * * * *", "2026-11-01T01:30-04:00"), "2026-11-01T01:30:00-05:00");
}

// The first is the example of crontab(5): the 1st, the 15th, and every Friday.
TEST_F(Times, Cron) {
  EXPECT_EQ(next("30 4 1,15 * 5", "2026-12-21T12:00"), "2026-12-25T04:30:00-05:00");
  EXPECT_EQ(next("*/20 9-17 * * mon-fri", "2026-12-25T17:40"), "2026-12-28T09:00:00-05:00");
  EXPECT_EQ(next("0 0 29 feb *", "2026-12-21T12:00"), "2028-02-29T00:00:00-05:00");
  EXPECT_EQ(next("@weekly", "2026-12-21T12:00"), "2026-12-27T00:00:00-05:00");
  EXPECT_EQ(next_by_interval(seconds(10), Time(), Time() + seconds(95)), Time() + seconds(100));
}

TEST_F(Times, CronFollowsTheZoneThatItIsGiven) {
  EXPECT_EQ(next_by_cron("0 9 * * *", "Asia/Tokyo", at("2026-12-21T12:00Z")), at("2026-12-22T00:00Z"));
  EXPECT_EQ(next("0 9 * * *", "2026-12-21T12:00"), "2026-12-22T09:00:00-05:00");
}

TEST_F(Times, CronIsRefusedWithTheReason) {
  const char* cases[][2] = {{"* * * *", "five fields"},
                            {"60 * * * *", "minute is from 0 to 59"},
                            {"* * * foo *", "month is from 1 to 12"},
                            {"*/0 * * * *", "step"},
                            {"* 9-5 * * *", "runs backwards"},
                            {"0 0 30 feb *", "never comes"}};
  for (const auto& each : cases)
    EXPECT_TRUE(testing::refuses([&] { next(each[0], "2026-12-21T12:00"); }, each[1]));
}

}  // namespace
}  // namespace galaxy
