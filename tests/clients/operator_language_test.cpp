#include "clients/operator/language.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using Type = OperatorCommand::Type;

TEST(OperatorLanguage, KeywordsMayBeCutAndInAnyCase) {
  const std::pair<const char*, Type> cases[] = {{" ! a comment", Type::nothing},
                                                {"sho stat", Type::show_status},
                                                {"SHOW Q BATCH /ALL ; why", Type::show_queues},
                                                {"Show Par Pr", Type::show_parameters},
                                                {"ex", Type::exit}};
  for (const auto& [line, type] : cases) EXPECT_EQ(parse_operator_command(line).type, type) << line;
}

TEST(OperatorLanguage, AnObjectIsANumberARangeANameOrAll) {
  const auto names = [](const char* line, const Station& station) {
    return parse_operator_command(line).steer.names(station);
  };
  EXPECT_TRUE(names("SHUTDOWN BATCH-STREAM 0:3", {.number = 3}));
  EXPECT_FALSE(names("SHUTDOWN BATCH-STREAM 0:3", {.number = 4}));
  EXPECT_TRUE(names("START BATCH *", {.number = 400}));
  EXPECT_FALSE(names("START PRINTER *", {.number = 0}));
  EXPECT_TRUE(names("STOP PRINTER office", {.kind = StationKind::printer, .name = "OFFICE"}));
}

TEST(OperatorLanguage, SetsLimits) {
  const Steer steer = parse_operator_command("SET BATCH 1 TIME-LIMITS 10 PRIORITY-LIMITS 5:20 NOOPR").steer;
  EXPECT_EQ(steer.action, StationAction::set);
  EXPECT_EQ(steer.sizes.value().least, 0);
  EXPECT_EQ(steer.sizes.value().most, 10);
  EXPECT_EQ(steer.priorities.value().least, 5);
  EXPECT_EQ(steer.assistance, false);
}

TEST(OperatorLanguage, GivesOrdersToWhatIsRunning) {
  const char* cases[][2] = {
      {"ABORT BATCH 0 /NOERROR/REASON:too long ! really", "abort NOERROR-PROCESSING too long ! really"},
      {"ABORT PRINTER 0/PURGE", "abort PURGE "},
      {"REQUEUE PRINTER 0 BEGINNING-OF COPY", "requeue COPY "},
      {"BACKSPACE PRINTER 0 /PAGES:3", "backspace PAGES "},
      {"SUPPRESS PRINTER 0", "suppress JOB "},
      {"SEND BATCH 0 Hello there", "send  Hello there"}};
  for (const auto& [line, expected] : cases) {
    const Order order = parse_operator_command(line).steer.order;
    EXPECT_EQ(format("{} {} {}", name_of(order.kind), order.option, order.text), expected);
  }
  EXPECT_EQ(parse_operator_command("STOP BATCH 0 AFTER EVERY").steer.action, StationAction::stop_after_each);
}

TEST(OperatorLanguage, PicksRequestsByIdOrUser) {
  const Change change = parse_operator_command("MODIFY PRINTER-REQUEST 12 PRIORITY 30").change;
  EXPECT_EQ(change.selection.kind, Kind::print);
  EXPECT_EQ(change.selection.ids, RequestIds{RequestId{12}});
  EXPECT_EQ(change.switches.priority, 30);
  EXPECT_EQ(parse_operator_command("HOLD BATCH ada").change.selection.user, "ada");
}

TEST(OperatorLanguage, KeepsAnAnswerAndAPathWhole) {
  EXPECT_EQ(parse_operator_command("RESPOND 4 -1 ! /x").text, "-1 ! /x");
  EXPECT_EQ(parse_operator_command("TAKE /etc/d").text, "/etc/d");
  EXPECT_EQ(parse_operator_command("TAKE /etc/d /DISP").text, "/etc/d");
}

TEST(OperatorLanguage, SaysWhatCouldHaveCome) {
  const char* cases[][2] = {{"ST PRINTER 0", "ST could be START or STOP"},
                            {"SHWO", "did you mean SHOW?"},
                            {"START", "expected BATCH-STREAM, SLURM-STREAM, PRINTER, READER"},
                            {"START PRINTER", "say which PRINTER"},
                            {"ALIGN READER 0", "expected PRINTER"},
                            {"SHOW TIME now", "\"now\" has no place"},
                            {"RESPOND yes", "expected a question's number"}};
  for (const auto& each : cases)
    EXPECT_TRUE(testing::refuses([&] { parse_operator_command(each[0]); }, each[1]));
  EXPECT_EQ(operator_keywords_after("STOP BATCH 0 AFTER "), (Words{"CURRENT-REQUEST", "EVERY-REQUEST"}));
}

TEST(OperatorLanguage, KnowsEveryCommandThatHelpLists) {
  const Words verbs = operator_keywords_after("");
  ASSERT_GT(verbs.size(), 20U);
  for (const std::string& verb : verbs)
    EXPECT_FALSE(testing::refuses([&] { parse_operator_command(verb); }, "is not known")) << verb;
}

}  // namespace
}  // namespace galaxy
