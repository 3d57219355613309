// Merge 7's control cards, built from the manual's columns.
#include <map>

#include "base/strings.h"
#include "tests/support/expect.h"
#include "workers/merge/iocs_labels.h"
#include "workers/merge/specification.h"

namespace galaxy::workers::merge {
namespace {

// Texts by their first column.
using Punches = std::map<size_t, std::string>;

std::string punch(const Punches& punches, std::string card = std::string(80, ' ')) {
  for (const auto& [column, text] : punches) card.replace(column - 1, text.size(), text);
  return card;
}

// Card 1 has `changes` over: two inputs of one reel, on units 1 and 2, to unit 3; unblocked records of 4,
// with a key in positions 1-2.
Specification assign_cards(const Punches& changes, const std::vector<Punches>& more = {}) {
  const Punches usual = {{1, "12"}, {6, "3020004001001C"}, {26, "9401002"}, {33, "0001002"}, {74, "1"},
                         {76, "11"}};
  std::string text = punch(changes, punch(usual)) + "\n";
  for (const Punches& card : more) text += punch(card) + "\n";
  media::CardReader deck(media::ByteReader(text, "cards"));
  return assign(read_control_cards(deck), "cards", true);
}

TEST(Merge7, TheCardsGiveUnitsBlocksAndFields) {
  const Specification spec =
      assign_cards({{13, "005"}, {19, "4"}, {28, "02003"}, {75, "1"}}, {{{1, "0004001"}}});
  ASSERT_EQ(spec.inputs.size(), 2U);
  EXPECT_EQ(spec.inputs[1].unit, '2');
  EXPECT_EQ(spec.output_unit, '3');
  EXPECT_EQ(spec.input.length, 20U);
  EXPECT_EQ(spec.bad_blocks, BadBlocks::dump);
  ASSERT_EQ(spec.fields.size(), 2U);
  EXPECT_EQ(spec.fields[1].in("ABCD"), "D");
  EXPECT_TRUE(spec.fields[1].descending);
}

TEST(Merge7, EachFaultyCardHasItsMessageOfHalt21) {
  struct Case {
    Punches first;
    std::string message;
    std::vector<Punches> more;
  };
  const Punches fourth = {{21, "00042-001 PAYROLL  166032-030"}};
  const Case cases[] = {
      {{{6, " "}, {74, " "}}, "NO OUTPUT TAPE SPECIFIED - SEQCK NOT BEING USED: cards: card 1, column 6"},
      {{{7, "03"}}, "WRONG NUMBER OF INPUT TAPES SPECIFIED"},
      {{{7, "46"}}, "INVALID TOTAL OF INPUT TAPES"},
      {{{30, "005"}, {37, "005"}}, "TOTAL CONTROL FIELDS EXCEED RECORD LENGTH"},
      {{{30, "003"}}, "TOTAL CONTROL FIELDS UNEQUAL TO CTL CARD 1 COL 30-32"},
      {{{33, "0004"}}, "ASSIGNMENT ERROR HALT"},
      {{{9, "1000"}}, "MACHINE SIZE EXCEEDED"},
      {{{9, "0080"}, {16, "050"}}, "OUTPUT BLOCK SIZE EXCEEDS 3999"},
      {{{9, "0080"}, {13, "050"}}, "INPUT BLOCK SIZE EXCEEDS 3999"},
      {{{22, "2"}}, "TODAYS DATE UNSPECIFIED: cards: card 2, column 6", {{{15, "1"}}, {{31, "NAME"}}}},
      {{{19, "2"}}, "ERROR TAPE ALREADY IN USE"},
      {{{6, "2"}}, "TAPE UNIT 2 DOUBLY USED"},
      {{{28, "02"}}, "NO OF CTRL CARDS INCORRECT - RESTART"},
      {{{21, "2"}}, "NO OF CTRL CARDS INCORRECT", {fourth, fourth}},
      {{{1, std::string(80, ' ')}}, "CONTROL CARDS OMITTED - RESTART"},
      {{{11, "O"}}, "CTL CARD 1 COL 011 INVALID: cards: card 1, column 11"},
      {{{21, "1  3"}}, "CTL CARD 1 COL 024 INVALID"},
      {{{28, "02"}}, "CTL CARD 2 COL 003 INVALID: cards: card 2, column 3", {{{1, "00X3001"}}}},
      {{{16, "   "}, {57, "1"}}, "CTL CARD 1 COL 058 INVALID"},
      {{{9, "0010"}, {57, "10005"}}, "CTL CD 3 COL 1 INVALID", {{{2, "0"}}}}};
  for (const Case& each : cases)
    EXPECT_TRUE(testing::refuses([&] { assign_cards(each.first, each.more); }, each.message));
}

TEST(Merge7, CharactersCollateAsOnThe1401) {
  const std::string rising = " .)[<}&$*];_-/,%~\\\"^#@:>{?ABCDEFGHI!JKLMNOPQR|STUVWXYZ0123456789";
  const Ordering ordering({{0, 1}}, Collation::characters_1401);
  for (size_t at = 1; at < rising.size(); ++at)
    EXPECT_TRUE(ordering.compare(rising.substr(at - 1, 1), rising.substr(at, 1)) < 0) << rising[at];
}

TEST(Merge7, ALaterFieldDecidesOnlyBetweenEquals) {
  const Ordering ordering({{1, 1}, {0, 1, true}}, Collation::bytes);
  EXPECT_TRUE(ordering.compare("A1", "B2") < 0);
  EXPECT_TRUE(ordering.compare("A1", "B1") > 0);
  EXPECT_TRUE(ordering.compare("A1x", "A1y") == 0);
}

TEST(Merge7, ALabelKeepsItsTapeForItsRetentionCycle) {
  const IocsLabel label("1HDR 7777700042-001 PAYROLL  166032-030", 80);
  EXPECT_EQ(label.get(IocsLabel::Field::file_serial), "00042");
  EXPECT_EQ(label.get(IocsLabel::Field::name), "PAYROLL  1");
  EXPECT_EQ(label.days_retained("66042"), 20);
  EXPECT_EQ(label.days_retained("66100"), std::nullopt);
}

}  // namespace
}  // namespace galaxy::workers::merge
