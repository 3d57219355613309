#include "batcon/check.h"

#include <gtest/gtest.h>

namespace galaxy {
namespace {

Request job(JobForm form, JobOptions options = {}, std::vector<Order> orders = {}) {
  Request request;
  request.batch().job.form = form;
  request.batch().options = std::move(options);
  request.progress.attempt.emplace().orders = std::move(orders);
  return request;
}

TEST(Check, AnAbortIsLeftToAControlFileWhileItsRunnerCanWork) {
  const std::vector<Order> orders = {{OrderKind::send, "hello"}, {OrderKind::abort, "too long"}};
  EXPECT_FALSE(ordered_end(job(JobForm::control_file, {}, orders), true));
  EXPECT_EQ(ordered_end(job(JobForm::control_file, {}, orders), false)->reason,
            "aborted by the operator: too long");
  EXPECT_EQ(ordered_end(job(JobForm::command, {}, orders), true)->ending, Ending::failed);
  EXPECT_FALSE(ordered_end(job(JobForm::command, {}, {{OrderKind::stop}}), false));
}

TEST(Check, TheLastOfStopAndContinueHolds) {
  EXPECT_TRUE((Attempt{.orders = {{OrderKind::resume}, {OrderKind::stop}, {OrderKind::send}}}.pause()));
  EXPECT_FALSE((Attempt{.orders = {{OrderKind::stop}, {OrderKind::resume}}}.pause()));
}

TEST(Check, OnlyAControlFileHasExtraTime) {
  const JobOptions options{.wall = seconds(100)};
  EXPECT_TRUE(passed_limit(job(JobForm::command, options), 10, {.elapsed = seconds(100)}));
  EXPECT_FALSE(passed_limit(job(JobForm::control_file, options), 10, {.elapsed = seconds(109)}));
  EXPECT_TRUE(passed_limit(job(JobForm::control_file, options), 10, {.elapsed = seconds(110)}));
  EXPECT_FALSE(passed_limit(job(JobForm::command), 10, {hours(9), hours(9), int64_t{1} << 40}));
}

TEST(Check, CpuTimeCanRunOutOnEveryProcessorAtOnce) {
  const Request request = job(JobForm::command, {.time = seconds(100), .wall = seconds(60)});
  EXPECT_EQ(time_to_limit(request, 10, {seconds(20), seconds(10)}, 4), seconds(20));
  EXPECT_EQ(time_to_limit(request, 10, {seconds(20), seconds(10)}, 1), seconds(50));
  EXPECT_FALSE(time_to_limit(job(JobForm::command), 10, {}, 4));
}

}  // namespace
}  // namespace galaxy
