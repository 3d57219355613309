#include "quasar/life_cycle.h"

#include <gtest/gtest.h>

#include "quasar/running_jobs.h"
#include "quasar/sequel.h"

namespace galaxy {
namespace {

// The arrows of the diagram in docs/architecture.md, and those that its text adds.
TEST(LifeCycle, OnlyTheDocumentedChangesAreLegal) {
  const std::map<State, std::string> expected = {{State::waiting, "held running failed cancelled"},
                                                 {State::held, "waiting failed cancelled"},
                                                 {State::running, "waiting held succeeded failed cancelled"},
                                                 {State::succeeded, "waiting"},
                                                 {State::failed, "waiting"},
                                                 {State::cancelled, "waiting"}};
  for (const State from : every_state) {
    Words legal;
    for (const State to : every_state) {
      if (is_legal_change(from, to)) legal.emplace_back(name_of(to));
    }
    EXPECT_EQ(join(legal, " "), expected.at(from)) << name_of(from);
  }
}

Request running_job(JobOptions options, std::vector<Order> orders = {}) {
  Request request;
  request.batch().options = std::move(options);
  request.progress.attempt = {.orders = std::move(orders)};
  return request;
}

TEST(Sequel, RetriesWaitTwiceAsLongEachTimeUpToAnHour) {
  Request job = running_job({.retries = 13, .retry_delay = seconds(2)});
  std::vector<int64_t> delays;
  for (Sequel sequel; (sequel = sequel_of(job, {Ending::failed})).state == State::waiting;
       ++job.progress.failures)
    delays.push_back(sequel.delay.value().whole_seconds());
  EXPECT_EQ(delays, (std::vector<int64_t>{2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 3600, 3600}));
}

TEST(Sequel, CancelledAndAbortedJobsAreNotRetried) {
  EXPECT_EQ(sequel_of(running_job({.retries = 1}, {{OrderKind::cancel}}), {Ending::failed}).state,
            State::cancelled);
  EXPECT_EQ(sequel_of(running_job({.retries = 1}, {{OrderKind::abort}}), {Ending::failed}).state,
            State::failed);
}

TEST(Sequel, AJobThatSucceededBeforeItsCancellingArrivedHasSucceeded) {
  EXPECT_EQ(sequel_of(running_job({}, {{OrderKind::cancel}}), {Ending::succeeded}).state, State::succeeded);
  EXPECT_EQ(sequel_of(running_job({.every = hours(1)}, {{OrderKind::cancel}}), {Ending::succeeded}).state,
            State::cancelled);
}

TEST(Sequel, ALostJobRunsAgainOnlyIfItIsRestartableOrHasACheckpoint) {
  Request job = running_job({.retries = 5});
  EXPECT_EQ(sequel_of(job, {Ending::lost}).state, State::failed);
  job.progress.checkpoint = "HERE";
  EXPECT_EQ(sequel_of(job, {Ending::lost}).state, State::waiting);
  job = running_job({.restart = true});
  job.progress.losses = 18;
  EXPECT_EQ(sequel_of(job, {Ending::lost}).state, State::waiting);
  job.progress.losses = 19;
  EXPECT_EQ(sequel_of(job, {Ending::lost}).state, State::failed);
}

TEST(RunningJob, SaysWhatCannotApply) {
  const auto hindrance = [](const ChangeAll& call, const Attempt& attempt) {
    Request job;
    job.progress.attempt = attempt;
    return hindrance_to(call, job).value_or("none");
  };
  const ChangeAll pause{Verb::pause}, signal{Verb::signal}, wall{Verb::modify, {}, {.wall = hours(1)}};
  const Attempt here{.runner = 7, .takes_signals = true}, pending{.on_slurm = true},
      of_first_release{.runner = 7};
  const Attempt on_node{.on_slurm = true, .runner = 7, .takes_signals = true};
  for (const ChangeAll& call : {pause, signal, wall}) EXPECT_EQ(hindrance(call, here), "none");
  EXPECT_EQ(hindrance(pause, on_node), "none");
  EXPECT_EQ(hindrance(pause, of_first_release), "none");
  EXPECT_EQ(hindrance({Verb::resume}, here), "it is not paused");
  EXPECT_TRUE(hindrance(pause, pending).starts_with("it is still waiting in Slurm"));
  EXPECT_TRUE(hindrance(wall, on_node).starts_with("it is in Slurm"));
  EXPECT_TRUE(hindrance(signal, of_first_release).starts_with("it began before GALAXY was upgraded"));
}

}  // namespace
}  // namespace galaxy
