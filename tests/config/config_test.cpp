#include "config/config.h"

#include "tests/support/expect.h"

namespace galaxy {
namespace {

Config parse(std::string_view text) {
  return parse_config(text, "galaxy.yaml", "/home");
}

// The figures are those of the manual's appendix A.
TEST(Config, AnEmptyFileGivesTheManualsDefaults) {
  const Config config = parse("");
  EXPECT_EQ(config.control_files.time, minutes(5));
  EXPECT_EQ(config.control_files.pages, 200);
  EXPECT_EQ(config.reading.decks.width, 80);
  EXPECT_EQ(config.reading.decks.priority, 10);
  EXPECT_EQ(config.commands.time, Duration());
  EXPECT_EQ(config.printing.printers.at(0).target, "/home/printer");
  EXPECT_EQ(config.reading.readers.at(0).directory, "/home/reader");
}

TEST(Config, ResourcesAreACountAListOrAMap) {
  const auto resources =
      parse("resources: {GPU: 2, dongle: [a, b], seat: {devices: 1, shares: 3}}").resources;
  ASSERT_EQ(resources.size(), 3U);
  EXPECT_EQ(resources[0].name, "gpu");
  EXPECT_EQ(resources[0].devices, (Words{"0", "1"}));
  EXPECT_EQ(resources[0].variable, "CUDA_VISIBLE_DEVICES");
  EXPECT_EQ(resources[1].devices, (Words{"a", "b"}));
  EXPECT_EQ(resources[2].shares, 3);
}

TEST(Config, FormsStartAsThoseThatTheyAreLike) {
  const PrintingConfig printing =
      parse("forms: [{name: labels, like: a4, lines: 20}, {name: normal, paper: 8.5x11in}]").printing;
  const FormsConfig& labels = printing.require_forms("Labels");
  EXPECT_NEAR(labels.paper_width, 210 / 25.4 * 72, 0.01);
  EXPECT_EQ(labels.lines, 20);
  EXPECT_FALSE(labels.green_bar);
  EXPECT_EQ(printing.require_forms("NORMAL").paper_width, 612);
  EXPECT_EQ(printing.require_forms("NORMAL").width, 132);
}

TEST(Config, AStandardLanguageChangesOnlyByTheKeysGiven) {
  const auto languages = parse("languages: [{name: fortran, compile: 'f77 {source}'}]").reading.languages;
  EXPECT_EQ(languages.at(0).compile, (Words{"f77", "{source}"}));
  EXPECT_EQ(languages.at(0).types.at(0), ".FOR");
}

TEST(Config, AFaultIsNamedWithItsLine) {
  const char* cases[][2] = {
      {"streams: 2\nstreems: 3", "galaxy.yaml:2: unknown key streems; did you mean streams?"},
      {"\n\nstreams: many", "galaxy.yaml:3: streams must be a whole number"},
      {"streams: 1\nstreams: 2", "galaxy.yaml:2: streams is given twice"},
      {"slurm:\n  poll: soon", "galaxy.yaml:2: poll must be a duration"},
      {"streams: [1", "this is not YAML"},
      {"commands: {priority: 63}", "from 1 to 62"},
      {"commands: {memory: lots}", "must be a size"},
      {"resources: {gpu: [0, 0]}", "0 is listed twice"},
      {"printers: [{name: a}]", "needs the key device"},
      {"printers: [{name: a, device: 'lpd:x'}]", "must be directory:PATH"},
      {"printers: [{name: a, device: 'cups:x', forms: blue}]", "no forms named blue"},
      {"forms: [{name: a, paper: 210x297}]", "must be a size such as 210x297mm"},
      {"readers: [{name: a, directory: d}, {name: b, directory: d}]", "directory is another reader's"},
      {"languages: [{name: awk, types: .awk}]", "needs the key compile or run"}};
  for (const auto& each : cases) EXPECT_TRUE(testing::refuses([&] { parse(each[0]); }, each[1]));
}

}  // namespace
}  // namespace galaxy
