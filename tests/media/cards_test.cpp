// The punches are those of IBM's keypunch charts, and the layouts those of SIMH and D. W. Jones.
#include "media/cards.h"

#include "media/charset.h"
#include "tests/support/expect.h"

namespace galaxy::media {
namespace {

using namespace std::string_literals;
using testing::refuses;

TEST(PunchCode, EachKeypunchHasItsOwnHoles) {
  const std::tuple<const char*, char, const char*> cases[] = {
      {"029", 'A', "12-1"},  {"029", 'R', "11-9"},   {"029", 'S', "0-2"},   {"029", '(', "12-5-8"},
      {"029", '=', "6-8"},   {"029", '+', "12-6-8"}, {"029", 'a', "12-1"},  {"ascii", 'a', "12-0-1"},
      {"026", '(', "0-4-8"}, {"026", '=', "3-8"},    {"026", '+', "12"},    {"026-commercial", '%', "0-4-8"},
      {"gbcd", '+', "12-0"}, {"gbcd", '^', "11-0"},  {"gbcd", ' ', "blank"}};
  for (const auto& [code, character, holes] : cases)
    EXPECT_EQ(punch_names(PunchCode::named(code).punches(character).value()), holes) << code << character;
  EXPECT_TRUE(refuses([] { PunchCode::named("026").card("AB;"); }, "column 3: ';' has no punches"));
}

TEST(Cards, EachContainerIsRecognisedAndHasItsLayout) {
  // The card has 12-1 in column 1, and 9 in column 2.
  const auto padded = [](std::string start, size_t size, char filler) {
    start.resize(size, filler);
    return start;
  };
  const std::pair<CardContainer, std::string> cases[] = {
      {CardContainer::text, "A9\n"},
      {CardContainer::binary, padded("\0\x90\x10\0"s, 160, 0)},
      {CardContainer::pcd, padded("\0\x09\1\0"s, 160, 0)},
      {CardContainer::cbn, padded("\xe4\x40\x40\x01", 160, 0x40)},
      {CardContainer::bcd, padded("\xf1\x09", 80, 0x50)},
      {CardContainer::h80, padded("H80\x80\x80\x80\x90\0\1"s, 126, 0)}};
  const PunchCode& code = PunchCode::named("029");
  for (const auto& [container, image] : cases) {
    SCOPED_TRACE(name_of(container));
    CardReader deck(ByteReader(image, "d"));
    EXPECT_EQ(deck.container(), container);
    ASSERT_TRUE(deck.next());
    EXPECT_EQ(deck.text(code), "A9");
    std::string written;
    ByteWriter bytes(written, "d");
    CardWriter(bytes, container, code).write(Card{{04400, 1}});
    bytes.flush();
    EXPECT_EQ(written, image);
  }
}

TEST(Cards, TextHasTabStopsAndSimhsSpecialLines) {
  const PunchCode& code = PunchCode::named("029");
  CardReader deck(ByteReader("\t1\n~raw77770001\n~eor\n~\n", "d"));
  for (const Card& card :
       {Card{{0, 0, 0, 0, 0, 0, 0, 0, 0400}}, Card{{07777, 1}}, Card{{7}}, Card{{}, true}}) {
    ASSERT_TRUE(deck.next());
    EXPECT_TRUE(deck.card(code) == card) << deck.place();
  }
}

TEST(Cards, ACardThatIsCutShortIsPlaced) {
  const std::string image(170, '\0');
  CardReader deck(ByteReader(image, "d"), CardContainer::binary);
  ASSERT_TRUE(deck.next());
  EXPECT_TRUE(refuses([&] { deck.next(); }, "d: card 2, byte 160: the file ends after 10"));
}

// The EBCDIC bytes are those of Python's codecs.
TEST(Charset, HasTheCodesOfItsTable) {
  const std::string cases[][3] = {{"ebcdic", "A0 [é", "\xc1\xf0\x40\xba\x51"},
                                  {"cp500", "[", "\x4a"},
                                  {"gbcd", "A0 ", "\21\0\20"s},
                                  {"1401", "A0 ", "\61\12\20"},
                                  {"cdc-internal", "A0 ", "\21\0\60"s},
                                  {"cdc", "A0 ", "\61\12\20"}};
  for (const auto& [name, text, codes] : cases) {
    EXPECT_EQ(Charset::named(name).encode(text), codes) << name;
    EXPECT_EQ(Charset::named(name).decode(codes), text) << name;
  }
  EXPECT_TRUE(refuses([] { Charset::named("gbcd").encode("A~"); }, "column 2"));
}

}  // namespace
}  // namespace galaxy::media
