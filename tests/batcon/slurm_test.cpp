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
  const SlurmJobs jobs = parse_slurm_jobs(
      "6|COMPLETED|None|0:0|a\n6.batch|COMPLETED|||batch\n6.0|OUT_OF_MEMORY|||python3\n7|CANCELLED by "
      "1000||0:0|b\n"
      "CLUSTER: annex\n7|PENDING|Resources|0|c|\n8|RUNNING|None|253|d|\n");
  ASSERT_EQ(jobs.size(), 4U);
  EXPECT_EQ(jobs.at({"7", "b"}).state, "CANCELLED");
  EXPECT_EQ(jobs.at({"7", "c"}).reason, "Resources");
  EXPECT_EQ(jobs.at({"8", "d"}).reason, "");
  EXPECT_TRUE(jobs.at({"6", "a"}).step_out_of_memory && jobs.at({"8", "d"}).step_out_of_memory);
  EXPECT_FALSE(jobs.at({"7", "b"}).step_out_of_memory);
}

TEST(Slurm, AJobIsFollowedOnItsOwnCluster) {
  EXPECT_EQ(parse_slurm_job_id("12;annex\n").value().cluster, "annex");
  EXPECT_EQ(parse_slurm_job_id("12\n").value().number, "12");
  for (const char* text : {"", "2024 budget left\n12\n", "12\n13\n", "OK12"})
    EXPECT_FALSE(parse_slurm_job_id(text)) << text;
  for (const Words& options :
       {Words{"--clusters=a,b"}, {"-M", "a,b"}, {"-Ma,b"}, {"--qos=x", "--cluster", "a,b"}})
    EXPECT_EQ(clusters_among(options), "a,b");
  EXPECT_EQ(clusters_among({"--cluster-constraint=x"}), "");
}

TEST(Slurm, TheNodeDecidesTheDevices) {
  Words environment = {"PATH=/mine", "TMPDIR=/mine", "CUDA_VISIBLE_DEVICES=1", "GPU_DEVICE_ORDINAL=1",
                       "SLURM_NTASKS=9"};
  adopt_node_environment(environment,
                         {"PATH=/bin", "TMPDIR=/tmp", "ZE_AFFINITY_MASK=3", "SLURM_SUBMIT_DIR=/"}, "/job");
  EXPECT_EQ(environment,
            (Words{"PATH=/mine", "TMPDIR=/mine", "ZE_AFFINITY_MASK=3", "SLURM_SUBMIT_DIR=/job"}));
  adopt_node_environment(environment, {"TMPDIR=/scratch/7"}, "/job");
  EXPECT_EQ(environment_value(environment, "TMPDIR"), "/scratch/7");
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
  EXPECT_EQ(verdict_on({"COMPLETED", "", true}, &runners).value().ending, Ending::failed);
  EXPECT_EQ(verdict_on({"COMPLETED"}, nullptr).value().ending, Ending::lost);
  for (const char* state : {"PENDING", "RUNNING", "COMPLETING", "SUSPENDED", "REQUEUED"})
    EXPECT_FALSE(has_ended({state})) << state;
}

TEST(Slurm, AnAbsentControllerPassesAndAWrongRequestDoesNot) {
  const auto after = [](const std::string& complaint, const std::string& before = "") {
    return class_of(
        {.exit_code = 1, .errors = before + "sbatch: error: Batch job submission failed: " + complaint});
  };
  for (const char* complaint :
       {"Unable to contact slurm controller (connect failure)", "Socket timed out on send/recv operation",
        "Message send failure", "Invalid authentication credential", "System submissions disabled",
        "Unable to create job record, try again", "Requested partition configuration not available now"})
    EXPECT_EQ(after(complaint), SbatchAnswer::passing) << complaint;
  const std::string policy =
      "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
  for (const char* complaint :
       {"Invalid partition name specified", "Requested node configuration is not available",
        "More processors requested than permitted", policy.c_str()})
    EXPECT_EQ(after(complaint, "Ask us about your connection\n"), SbatchAnswer::refused) << complaint;
  EXPECT_EQ(after(policy, "sbatch: error: QOSMaxSubmitJobPerUserLimit\n"), SbatchAnswer::passing);
  EXPECT_EQ(after("Unspecified error"), SbatchAnswer::unknown);
  EXPECT_EQ(class_of({.errors = "sbatch: invalid, but accepted"}), SbatchAnswer::taken);
  EXPECT_EQ(complaint_of({.exit_code = 1, .errors = "a\nb\nlimit\nlast\n"}), "b; limit; last");
}

}  // namespace
}  // namespace galaxy
