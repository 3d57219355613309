// What submit makes of other queues' habits, and what the views make of requests.
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "clients/changing/revision.h"
#include "clients/common/queue_table.h"
#include "clients/submitting/grid.h"
#include "clients/submitting/habits.h"
#include "clients/viewing/log_files.h"
#include "clients/viewing/wait.h"
#include "protocol/id_range.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::contains;
using testing::refuses;
using testing::ScratchFolder;

Usage usage() {
  return {"", "",
          Options{command_option, {"wait", "", "", 'w'}, {"all"}} + request_options() + job_options() +
              selection_options()};
}

TEST(Habits, DashesGoWhereSubmitsOwnWordsEnd) {
  const ScratchFolder folder;
  const std::string script = folder.write("job.sh", "true\n");
  const auto placed = [&](const std::string& line) {
    Words words = split_words(line);
    std::replace(words.begin(), words.end(), std::string("JOB"), script);
    words = with_dashes_placed(usage(), words);
    std::replace(words.begin(), words.end(), script, std::string("JOB"));
    return join(words, " ");
  };
  const char* cases[][2] = {{"ls -l", "-- ls -l"},
                            {"--name ls -w ls -w", "--name ls -w -- ls -w"},
                            {"--name=x A=1 env", "--name=x -- A=1 env"},
                            {"JOB a b", "JOB a b"},
                            {"JOB -x --rate 1", "JOB -- -x --rate 1"},
                            {"JOB --wait -- -x", "JOB --wait -- -x"},
                            {"-c ls", "-c ls"},
                            {"no-such-program x", "no-such-program x"}};
  for (const auto& [typed, meant] : cases) EXPECT_EQ(placed(typed), meant);
  EXPECT_TRUE(refuses([&] { placed("JOB -x --wait"); }, "-- -x --wait"));
  EXPECT_TRUE(refuses([&] { placed("no-such-program -x"); }, "galaxy submit -- no-such-program -x"));
  EXPECT_TRUE(refuses([&] { placed("--mem=2G JOB"); }, "did you mean --memory?"));
}

TEST(Habits, OnlyWhatCouldNotRunOtherwiseGetsAShell) {
  const ScratchFolder folder;
  chmod(folder.write("my program", "#!/bin/sh\n").c_str(), 0700);
  const auto meant = [&](const Words& words) {
    const NewCommand command = command_of(words, folder.path(), true);
    return format("{}: {}", name_of(command.form), join(command.words, "/"));
  };
  EXPECT_EQ(meant({"ls -l | wc"}), "shell_line: ls -l | wc");
  EXPECT_EQ(meant({"A=x y", "env", "-u", "B"}), "shell_line: A='x y' env -u B");
  EXPECT_EQ(meant({"cd", "my place", "&&", "ls"}), "shell_line: cd 'my place' && ls");
  EXPECT_EQ(meant({"./my program"}), "command: ./my program");
  EXPECT_EQ(meant({"ls", "|", "wc"}), "command: ls/|/wc");
}

// The forms of a time and of a size are those of sbatch(1).
TEST(Habits, DirectivesAreTranslated) {
  const char* cases[][2] = {{"#SBATCH --time=90", "--wall 90m "},
                            {"#SBATCH -t 2-3", "--wall 2d3h0m0s "},
                            {"#SBATCH -t1:30:00 -c 4", "--wall 1:30:00 --cores 4 "},
                            {"#SBATCH --mem=512\r", "--memory 512M "},
                            {"#SBATCH --gres=gpu:a100:2", "--gpus 2 "},
                            {"#SBATCH -d afterok:3:4", "--needs 3,4 "},
                            {"#SBATCH -J x -o out-%j.txt", "leaves out -o"},
                            {"#PBS -l nodes=1", "#PBS lines of job.sh are not read"}};
  for (const auto& [line, advice] : cases)
    EXPECT_TRUE(
        contains(unread_directives(format("#!/bin/sh\n{}\ntrue\n", line), "job.sh").value_or(""), advice));
  for (const char* text : {"##SBATCH -t 1\n", "echo '#SBATCH -t 1'\n", "#$ is the count\n"})
    EXPECT_EQ(unread_directives(text, "job.sh"), std::nullopt) << text;
}

TEST(Habits, AShellLineIsNamedForItsProgram) {
  const char* cases[][2] = {{"./bin/train --fast", "train"},
                            {"A=1 make|tee", "make"},
                            {"for x in 1; do :; done", "sh"},
                            {"$RUN", "sh"}};
  for (const auto& [line, name] : cases) EXPECT_EQ(name_of_line(line), name);
}

TEST(Grid, HasAMemberForEachCombination) {
  EXPECT_EQ(join(with_grids_separated(split_words("--grid A=1 B=2 C=3 job D=4 -- --grid E=5 F=6")), " "),
            "--grid A=1 --grid B=2 --grid C=3 job D=4 -- --grid E=5 F=6");
  Submit submit;
  read_grid({"A=1,2,3", "B=x=y,z"}, submit);
  EXPECT_EQ(submit.indexes, (std::vector<int64_t>{1, 2, 3, 4, 5, 6}));
  EXPECT_EQ(submit.grid.at(1).values, (Words{"x=y", "z"}));
  for (const char* axis : {"A", "A=", "=1", "1A=1", "A-B=1", "A=1,", "GALAXY_JOB_ID=1"})
    EXPECT_THROW(read_grid({axis}, submit = {}), Error) << axis;
}

TEST(Ranges, RiseAndAreBounded) {
  for (const char* word : {"3", "3-", "-7", "3-7-9", "3-x", "3 -7"}) EXPECT_FALSE(is_id_range(word)) << word;
  EXPECT_EQ(ids_in_range("9-11"), (RequestIds{RequestId{9}, RequestId{10}, RequestId{11}}));
  for (const char* word : {"7-3", "0-2", "1-999999999", "1-99999999999999999999"})
    EXPECT_THROW(ids_in_range(word), Error) << word;
}

TEST(Members, AreNamedWithTheirIndex) {
  EXPECT_EQ(parse_member_name("a[1][25]").value().array, "a[1]");
  EXPECT_EQ(parse_member_name("4_25").value().index, 25);
  for (const char* word : {"", "]", "[5]", "a[]", "a[x]", "run_5", "4_", "4"})
    EXPECT_FALSE(parse_member_name(word)) << word;
}

TEST(Revision, ACommandFollowsTheDashesOnceRequestsAreNamed) {
  const auto parts = [](const char* line, Verb verb) {
    const Operands operands = read_operands({usage(), split_words(line)}, verb);
    return join(operands.requests, " ") + "|" + join(operands.command, " ");
  };
  EXPECT_EQ(parts("3 -- make -j", Verb::modify), "3|make -j");
  EXPECT_EQ(parts("3 -- 4", Verb::modify), "3 4|");
  EXPECT_EQ(parts("--name new -- old", Verb::modify), "old|");
  EXPECT_EQ(parts("--name old -- make", Verb::rerun), "|make");
  EXPECT_EQ(parts("--all -- make", Verb::rerun), "|make");
}

TEST(Log, ATailStaysWithinTheJobsPart) {
  const ScratchFolder folder;
  const Descriptor file = open_file(folder.write("log", "before\none\n\nthree\nafter\n"));
  const auto tail = [&](int64_t end, int64_t lines) {
    const LogFile log{.start = 7, .end = end};
    std::string text;
    read_part(file, log, first_offset(file, log, lines), [&](std::string_view bytes) { text += bytes; });
    return text;
  };
  EXPECT_EQ(tail(18, 0), "");
  EXPECT_EQ(tail(18, 2), "\nthree\n");
  EXPECT_EQ(tail(17, 1), "three");
  EXPECT_EQ(tail(18, 9), "one\n\nthree\n");
}

TEST(Progress, TheTimeLeftComesFromThePaceOfThisWait) {
  ProgressMeter meter;
  EXPECT_EQ(meter.line({.total = 20, .unfinished = 10}, seconds(500)),
            "[##########..........] 10 of 20 finished");
  EXPECT_EQ(meter.line({.total = 20, .unfinished = 8, .unsuccessful = 1}, seconds(560)),
            "[############........] 12 of 20 finished, 1 failed, about 0:04:00 left");
  EXPECT_TRUE(contains(meter.line({.total = 20, .unfinished = 8}, seconds(570)), "0:03:50 left"));
  EXPECT_TRUE(contains(meter.line({.total = 20, .unfinished = 8}, seconds(9000)), "0:00:01 left"));
}

TEST(QueueTable, AnArrayIsOneRowWithItsTallies) {
  Request member{RequestId{5}, {getuid(), "ada"}, {"sweep"}};
  member.batch() = {.job = {JobForm::shell_line, {"./run $A"}}, .member = {RequestId{4}, 1}};
  member.progress.state = State::succeeded;
  QueueTable table;
  table.add({.arrays = {{member,
                         {{Kind::batch, State::succeeded, 7}, {Kind::batch, State::failed, 2}},
                         Time(),
                         Time() + seconds(75)}}});
  EXPECT_EQ(table.text({.width = 80, .for_people = true}),
            "ID  NAME     STATE      TIME  COMMAND   REASON\n"
            " 4  sweep[]  failed  0:01:15  ./run $A  2 failed, 7 succeeded\n"
            "7 succeeded, 2 failed\n");
  EXPECT_TRUE(contains(table.text({}), "ID  NAME     KIND   USER  PRI  STATE   REASON  "));
}

}  // namespace
}  // namespace galaxy
