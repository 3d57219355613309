// The states and complaints are those of squeue(1), sacct(1) and sbatch(1).
#include "batcon/slurm.h"

#include <gtest/gtest.h>

namespace galaxy {
namespace {

TEST(Slurm, LimitsBecomeOptionsAndUsersTextStaysOneWord) {
  Request request{.options = {.account = "a b;c"}};
  request.batch().options = {
      .memory = (1 << 30) + 1, .cores = 4, .wall = hours(1), .resources = {{"gpu", 2}}};
  request.progress.attempt.emplace();
  const Words words = sbatch_words(request, {"main"});
  for (const char* option : {"--no-requeue", "--cpus-per-task=4", "--mem=1025M", "--time=67", "--gres=gpu:2",
                             "--account=a b;c", "--partition=main"}) {
    EXPECT_EQ(std::count(words.begin(), words.end(), option), 1) << option;
  }
}

TEST(Slurm, ReadsWhatSqueueAndSacctPrint) {
  const auto jobs = parse_slurm_jobs("7|PENDING|Resources\n8|RUNNING|None\nnoise\n9|CANCELLED by 1000|\n");
  ASSERT_EQ(jobs.size(), 3U);
  EXPECT_EQ(jobs.at("7").reason, "Resources");
  EXPECT_EQ(jobs.at("8").reason, "");
  EXPECT_EQ(jobs.at("9").state, "CANCELLED");
}

TEST(Slurm, OnlyAnOrdinaryEndLeavesTheVerdictToTheRunner) {
  const Outcome runners{Ending::succeeded};
  const std::pair<const char*, Ending> cases[] = {{"CANCELLED", Ending::cancelled},
                                                  {"TIMEOUT", Ending::failed},
                                                  {"OUT_OF_MEMORY", Ending::failed},
                                                  {"NODE_FAIL", Ending::lost},
                                                  {"PREEMPTED", Ending::lost}};
  for (const auto& [state, ending] : cases) {
    EXPECT_TRUE(has_ended({state})) << state;
    EXPECT_EQ(verdict_on({state}, &runners).value().ending, ending) << state;
  }
  EXPECT_FALSE(verdict_on({"COMPLETED"}, &runners));
  EXPECT_EQ(verdict_on({"COMPLETED"}, nullptr).value().ending, Ending::lost);
  for (const char* state : {"PENDING", "RUNNING", "COMPLETING", "SUSPENDED", "REQUEUED"})
    EXPECT_FALSE(has_ended({state})) << state;
}

TEST(Slurm, AnAbsentControllerPassesAndAWrongRequestDoesNot) {
  const std::string failed = "sbatch: error: Batch job submission failed: ";
  EXPECT_TRUE(is_passing_slurm_fault(failed + "Unable to contact slurm controller (connect failure)"));
  EXPECT_TRUE(is_passing_slurm_fault(failed + "Socket timed out on send/recv operation"));
  EXPECT_FALSE(is_passing_slurm_fault(failed + "Invalid partition name specified"));
  EXPECT_EQ(complaint_of({.exit_code = 1, .errors = "first\nlast\n"}), "last");
}

}  // namespace
}  // namespace galaxy
