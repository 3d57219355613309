// What the commands make of their options, and of DEC's command lines.
#include "clients/common/options.h"

#include "clients/common/table.h"
#include "clients/dec/batch_switches.h"
#include "clients/dec/print_switches.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::refuses;

Arguments parse(std::string_view line) {
  return {{"", "", request_options() + job_options() + selection_options(), ""},
          with_id_lists_joined(split_words(line))};
}

TEST(Options, BecomeSwitches) {
  const Switches switches =
      read_switches(parse("--time 1:30 --memory 2G --no-restart --depend -1 --resource A=3 --gpus 2"));
  EXPECT_EQ(switches.time, seconds(90));
  EXPECT_EQ(switches.memory, int64_t{2} << 30);
  EXPECT_EQ(switches.restart, false);
  EXPECT_EQ(switches.unique, std::nullopt);
  EXPECT_EQ(switches.depend_change, -1);
  EXPECT_EQ(switches.resources.value().at(0).name, "a");
  EXPECT_EQ(switches.resources.value().at(1).count, 2);
}

TEST(Options, AreRefusedWithTheCause) {
  const char* cases[][2] = {{"--priority 63", "from 1 to 62"},     {"--restart --no-restart", "contradict"},
                            {"--memory 512", "did you mean 512M"}, {"--time soon", "--time takes a time"},
                            {"--resource gpu=0", "NAME=COUNT"},    {"--needs one", "id is a number"}};
  for (const auto& each : cases) EXPECT_TRUE(refuses([&] { read_switches(parse(each[0])); }, each[1]));
}

TEST(Options, AListOfIdsLeavesTheOperandAlone) {
  const char* cases[][2] = {{"--needs 1 2 3 job", "--needs 1,2,3 job"},
                            {"--needs 1 2", "--needs 1 2"},
                            {"7 --follows 1 2", "7 --follows 1,2"},
                            {"-- --needs 1 2 3", "-- --needs 1 2 3"}};
  for (const auto& [typed, meant] : cases)
    EXPECT_EQ(join(with_id_lists_joined(split_words(typed)), " "), meant);
}

TEST(Options, OperandsAreIdsOrNames) {
  const std::vector<Selection> selections = read_selections(parse("3 sweep* 5"));
  ASSERT_EQ(selections.size(), 2U);
  EXPECT_EQ(selections[0].name, "sweep*");
  EXPECT_EQ(selections[1].ids, (RequestIds{RequestId{3}, RequestId{5}}));
}

// The examples of sbatch(1).
TEST(Options, ArraysAreWrittenAsForSlurm) {
  EXPECT_EQ(parse_indexes("0-15:4"), (std::vector<int64_t>{0, 4, 8, 12}));
  EXPECT_EQ(parse_indexes("0,6,16-18"), (std::vector<int64_t>{0, 6, 16, 17, 18}));
  for (const char* text : {"", "5-1", "1-", "1-9:0", "1-2-3", "a", "1-3,3", "0-99999999999"})
    EXPECT_THROW(parse_indexes(text), Error) << text;
}

// As NAME= SWITCHES FILE SWITCHES ..., where the only file that exists is /tmp/after.
std::string dec_outline(std::string_view text) {
  const DecLine line = parse_dec_line(split_words(text), common_switch_names(),
                                      [](const std::string& path) { return path == "/tmp/after"; });
  Words parts;
  const auto add = [&](const std::vector<DecSwitch>& switches) {
    for (const DecSwitch& each : switches)
      parts.push_back(format("{}({})", each.name, each.value.value_or("")));
  };
  if (line.name) parts.push_back(*line.name + "=");
  add(line.switches);
  for (const DecFile& file : line.files) {
    parts.push_back(file.path);
    add(file.switches);
  }
  return join(parts, " ");
}

TEST(DecForm, ASlashBeginsASwitchUnlessItIsInAPath) {
  const char* cases[][2] = {
      {"NIGHT=JOB.CTL,JOB.LOG/pri:12/HOLD", "NIGHT= JOB.CTL JOB.LOG PRIORITY(12) HOLD()"},
      {"/HOLD A/SEQ:1,B", "HOLD() A SEQUENCE(1) B"},
      {"JOB = /MODIFY/DEPENDENCY-COUNT:-1", "JOB= MODIFY() DEPEND(-1)"},
      {"A/DEADLINE:3-JAN 18:00/HOLD", "A DEADLINE(3-JAN 18:00) HOLD()"},
      {"some/where/PAY/HOLD", "some/where/PAY HOLD()"},
      {"/tmp/after/AFTER:+1", "/tmp/after AFTER(+1)"}};
  for (const auto& [typed, meant] : cases) EXPECT_EQ(dec_outline(typed), meant);
  EXPECT_TRUE(refuses([] { dec_outline("A/DE:1"); }, "could be /DEADLINE or /DEPEND"));
  EXPECT_TRUE(refuses([] { dec_outline("A,B=C"); }, "QUESJN"));
}

std::string submit_options(std::string_view switches) {
  return join(batch_options(parse_batch_line({format("JOB{}", switches)}), {}), " ");
}

TEST(DecForm, SubmitsSwitchesBecomeOptions) {
  EXPECT_EQ(submit_options("/TIM:1:00/REST/UNIQ:0/OUT:NOLOG/TAG:MID/LOGDISP:DEL/BATCH-LOG:SUP"),
            "--time=1:00 --restart --no-unique --output=NOLOG --tag=MID --delete-log --supersede");
  EXPECT_EQ(submit_options("/TIME:30/TIME"), "--time=30 --time=1h");
  const char* cases[][2] = {{"/TIME:64:00:00", "QUETCT"},     {"/AFTER:24:00", "QUETCT"},
                            {"/PAPER:1", "QUEPSI"},           {"/P:3", "could be"},
                            {"/TIEM:3", "did you mean TIME"}, {"/TAG:", "needs a value"}};
  for (const auto& each : cases) EXPECT_TRUE(refuses([&] { submit_options(each[0]); }, each[1]));
}

TEST(DecForm, PrintsSwitchesShapeThePrintoutAndLeaveTheRest) {
  DecLine line = parse_print_line({"/COP:2/SPAC:DOU/FILE:FORT/NOHEAD/UNIT:1/HOLD"});
  PrintChanges changes;
  take_print_switches(line.switches, changes);
  EXPECT_EQ(changes.copies, 2);
  EXPECT_EQ(changes.spacing, 2);
  EXPECT_EQ(changes.format, FileFormat::fortran);
  EXPECT_EQ(changes.header, false);
  EXPECT_EQ(changes.printer, "1");
  ASSERT_EQ(line.switches.size(), 1U);
  EXPECT_EQ(line.switches[0].name, "HOLD");
}

TEST(Table, CutsNoFigure) {
  Table table({"NAME", ">TIME", "REASON"});
  table.add({"a-long-name", "0:00:05", "waits"});
  EXPECT_EQ(table.lines(20).at(1), "a-l~  0:00:05  waits");
}

TEST(Table, CutsWideColumnsAndWrapsTheLast) {
  Table table({">ID", "NAME", "REASON"});
  table.add({"7", "a\x1b-long-name", "waits for two"});
  EXPECT_EQ(table.text(0), "ID  NAME           REASON\n 7  a^[-long-name  waits for two\n");
  EXPECT_EQ(table.text(21), "ID  NAME      REASON\n 7  a^[-lon~  waits\n              for two\n");
}

}  // namespace
}  // namespace galaxy
