// COSY's control cards (section 3), formats (section 5) and diagnostics (table 6-1).
#include "base/strings.h"
#include "tests/support/expect.h"
#include "workers/cosy/control_cards.h"

namespace galaxy::workers::cosy {
namespace {

using namespace std::string_literals;

Statement card(std::string_view name, std::string_view verb, std::string_view parameters) {
  return Statement::parse(format("{:9}{:10}{}", name, verb, parameters), false).value();
}

TEST(Cosy, ADeckCardTakesItsDefaultsFromTheRun) {
  const RunOptions options = run_options(MpxCard::parse("*COSY(C=30, N)").value(), "job");
  EXPECT_TRUE(options.quiet);
  const DeckRequest request =
      deck_request(card("OLD", "DECK/", "INPUT=20, C,A,L,D=NEW,E=123 A COMMENT"), options);
  EXPECT_EQ(request.input, "20");
  EXPECT_EQ(request.cosy, "30");
  EXPECT_EQ(request.ascii, "56");
  EXPECT_TRUE(request.list);
  EXPECT_EQ(request.new_name, "NEW");
  EXPECT_EQ(request.edition, 23);
}

TEST(Cosy, EachFaultyCardHasItsDiagnostic) {
  const char* cases[][3] = {{"DECK/", "C=31,A=31", "C LUN EQUAL TO A LUN"},
                            {"DECK/", "I=20,C=20", "I LUN EQUAL TO C OR A LUN"},
                            {"DECK/", "E=1X", "EDITION NUMBER NOT NUMERIC"},
                            {"DECK/", "Z", "ILLEGAL PARAMETER"},
                            {"DECK/", "D", "ILLEGAL PARAMETER"},
                            {"DECK/", "A=1000", "A ILLEGAL LUN"},
                            {"DECK/", "L,LIST", "PARAMETER APPEARS TWICE"},
                            {"DECK/", "R=20", "R/L EQUATED TO LUN"},
                            {"I/", "1,2", "MORE THAN ONE SEQUENCE NUMBER ON INSERT"},
                            {"I/", "0", "SEQUENCE NUMBER ZERO OR BLANK"},
                            {"D/", "", "SEQUENCE NUMBER ZERO OR BLANK"},
                            {"D/", "123456", "SEQUENCE NUMBER MORE THAN FIVE CHARACTERS"},
                            {"D/", "1,X", "SEQUENCE NUMBER NOT NUMERIC"},
                            {"D/", "5,4", "SEQUENCE NUMBER TWO LESS THAN SEQUENCE NUMBER ONE"}};
  for (const auto& each : cases) {
    const auto read = [&] {
      each[0] == "DECK/"s ? void(deck_request(card("A", each[0], each[1]), {}))
                          : void(revision_of(card("", each[0], each[1])));
    };
    EXPECT_TRUE(testing::refuses(read, each[2]));
  }
}

TEST(Cosy, SourceThatLooksLikeAControlCardIsNone) {
  for (const char* text : {"      I/ 2", "C/ a comment", "      X = D/ 3", "         I/2", "         i/ 2"})
    EXPECT_FALSE(Statement::parse(text, true)) << text;
  for (const char* text : {"I/ 2", "         D/ 1,2", "ENDCOSY/"})
    EXPECT_TRUE(Statement::parse(text, true)) << text;
}

TEST(Cosy, PacksBlanksAndItsSpecialCharacter) {
  Packer packer;
  packer.add({"X Y     Z\x80"});
  const std::string cards = packer.finish();
  ASSERT_EQ(cards.size(), card_size);
  EXPECT_EQ(media::punch_names(card_of(cards).columns[0]), "12-11-3-7-9");
  EXPECT_EQ(cards.substr(8, 13), "X Y\x80\5Z\x80\0\x80\x81\x80\x82\0"s);
}

TEST(Cosy, RevisionsApplyInAnyOrderUnlessTheyClash) {
  const Revisions revisions = {{false, 4, 4, {{"x"}}, "one"}, {true, 1, 2, {{"y"}}, "two"}};
  std::string text;
  revise({{"a"}, {"b"}, {"c"}, {"d"}}, revisions, [&](const SourceCard& source, Change change, size_t) {
    if (change != Change::deleted) text += source.text;
  });
  EXPECT_EQ(text, "ycdx");
  EXPECT_EQ(join(sequence_errors(revisions, 4), "; "), "");
  EXPECT_EQ(join(sequence_errors(revisions, 3), "; "), "one names card 4, but the deck has 3");
  EXPECT_EQ(sequence_errors({{true, 1, 2}, {false, 2, 2}}, 4).size(), 1U);
}

}  // namespace
}  // namespace galaxy::workers::cosy
