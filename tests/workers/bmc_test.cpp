// BMC's control cards (section II and appendix A), its abort codes (section V), and GCOS's records.
#include "base/strings.h"
#include "tests/support/expect.h"
#include "workers/bmc/comdk.h"
#include "workers/bmc/deck.h"
#include "workers/bmc/print_line.h"

namespace galaxy::workers::bmc {
namespace {

using namespace std::string_literals;

// Of one tape to another. The further `cards` are parted by |, and the first is card 6.
Activity activity_with(std::string_view cards) {
  std::string text = "$ SNUMB 12345\n$ IDENT A\n$ CONVER\n$ TAPE IN,A1S,,1234\n$ TAPE OT\n";
  for (const std::string& card : split(cards, '|')) text += format("$ {}\n", card);
  text += "$ ENDJOB\n";
  media::CardReader deck(media::ByteReader(text, "job"));
  const Activity activity = read_deck(deck, nullptr).at(0);
  activity.check();
  return activity;
}

TEST(Bmc, AParameterHasTwoSpellings) {
  const Activity activity = activity_with("INPUT NSTDLB,FIXLNG/14|OUTPUT *A NAME, TOO ,R30");
  EXPECT_EQ(activity.id(), "12345-01");
  EXPECT_TRUE(activity.in.saved);
  EXPECT_EQ(activity.in.serial, "1234");
  EXPECT_TRUE(activity.input.has("NLABEL"));
  EXPECT_EQ(activity.input.number("F"), 14);
  EXPECT_EQ(activity.output.text("*"), "A NAME, TOO");
  EXPECT_EQ(activity.output.number("R"), 30);
}

TEST(Bmc, MultiPlansEachOutputFile) {
  std::string text;
  for (const Activity activity = activity_with("MULTI 1-3/1,2-2(01,77)|MULTI 4");
       const OutputPlan& plan : activity.multi.outputs()) {
    for (const Pass& pass : plan.passes)
      text += format("{}<{}({:o}) ", plan.number, pass.input_file, pass.report.value_or(0));
  }
  EXPECT_EQ(text, "1<3(0) 1<1(0) 2<2(1) 2<2(77) 2<4(0) ");
}

TEST(Bmc, EachFaultyCardHasItsAbortCode) {
  const char* cases[][2] = {
      {"INPUT NLABLE", "B1: job: card 6: NLABLE is not a parameter; did you mean NLABEL?"},
      {"OUTPUT SLEW4", "B1: job: card 6: SLEW4: the number is from 1 to 3"},
      {"OUTPUT EDITP,F14", "B1: job: card 6: EDITP cannot be combined"},
      {"INPUT S2000", "B1: job: card 6: S2000 does not apply to the tape"},
      {"INPUT NSTRIP", "B1: job: card 6: NSTRIP"},
      {"INPUT MODMIX", "B1: job: card 6: MODMIX"},
      {"INPUT B4096", "B1: job: card 6: B4096: the number is from 1 to 4095"},
      {"INPUT R30", "B1: job: card 6: R30 belongs on a $ OUTPUT card"},
      {"INPUT P1,P2,P3,P4,P5,P6", "B1: job: card 6: P6: an activity takes at most 5"},
      {"INPUT P1", "B1: job: card 6: P1 needs a printer"},
      {"INPUT F14,F15", "B1: job: card 6: F15 contradicts"},
      {"ETC NSER", "B1: job: card 6: $ ETC"},
      {"INPUT IBMF|OUTPUT IBMC", "B3: job: card 7: IBMC: the input is transliterated already"},
      {"PRINT OT", "B4: job: card 6: the activity has an OT file already"},
      {"FILE AA", "B4: job: card 6: BMC's file codes are IN and OT"}};
  for (const auto& each : cases) EXPECT_TRUE(testing::refuses([&] { activity_with(each[0]); }, each[1]));
  for (const char* operand : {"1-", "1-2(8)", "1-2(01", "2/3", "1-1000", "2-1,1-2", "1-2-3"})
    EXPECT_TRUE(testing::refuses([&] { activity_with("MULTI "s + operand); }, "B2: job: card 6")) << operand;
}

TEST(Bmc, TwoWordsTakeNineBytes) {
  std::string characters, bytes;
  append_word(characters, 0x123456789);
  append_word(characters, 0xabcdef012);
  pack_words(Packing::nine_track, characters, bytes);
  EXPECT_EQ(bytes, "\x12\x34\x56\x78\x9a\xbc\xde\xf0\x12");
}

// In GBCD, A is 21, the ignored character 17, and the escape 77.
TEST(Bmc, APrintLineObeysItsEscapes) {
  const auto read = [](const std::string& codes) {
    const PrintLine line = read_print_line({.characters = codes, .media = Media::bcd_print});
    return format("{}|{}", line.text,
                  line.channel ? format("channel {}", *line.channel) : format("{}", line.lines));
  };
  EXPECT_EQ(read("\21\17\21\77\2\21"), "AA|2");
  EXPECT_EQ(read("\21\77\0"s), "A|0");
  EXPECT_EQ(read("\77\41\21\77\20"), "        A|channel 0");
  EXPECT_EQ(read("\77\77\17\77\77\77\77\1"), "?!|1");
}

// A in column 1 and B in column 8, worked by the rules of Multics' GCOS simulator.
TEST(Bmc, ExpandsACompressedCard) {
  std::string card;
  for (const Word word : std::vector<Word>{0500500000001, 0510421070124, 0010121070122, 0777600000000})
    append_word(card, word);
  card.resize(binary_card_words * word_size);
  EXPECT_EQ(plain_text({ComdkReader().expand(card, true).at(0)}), "A      B");
  card[30] = 1;
  EXPECT_TRUE(testing::refuses([&] { ComdkReader().expand(card, true); }, "checksum"));
}

}  // namespace
}  // namespace galaxy::workers::bmc
