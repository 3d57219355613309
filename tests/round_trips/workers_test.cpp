#include "base/format.h"
#include "base/strings.h"
#include "tests/round_trips/generators.h"
#include "workers/bmc/comdk.h"
#include "workers/bmc/words.h"
#include "workers/cosy/revisions.h"

namespace galaxy::workers {
namespace {

using namespace testing;

// Words between runs of blanks, and no blank at the end.
std::string any_line(size_t width, std::string_view alphabet, char blank) {
  std::string line;
  for (int64_t words = any_number(0, 4); words > 0; --words) {
    line.append(any_number(0, any_flag() ? 79 : 3), blank);
    line += any_text(0, 70, alphabet);
  }
  line.resize(std::min(line.size(), width));
  return line.erase(line.find_last_not_of(blank) + 1);
}

std::string outline(const cosy::Source& source) {
  std::string text;
  for (const cosy::SourceCard& card : source) text += format("{}|{}\n", card.text, card.version);
  return text;
}

TEST(RoundTrip, CosyDecks) {
  for_all([] {
    const cosy::Source source = any_list(8, [] {
      return cosy::SourceCard{any_line(80, any_flag() ? "\x80\x81\x82 A" : "", ' '), any_text(0, 4, "V1.")};
    });
    cosy::Packer packer;
    for (const cosy::SourceCard& card : source) packer.add(card);
    const std::string cards = packer.finish();
    require_equal(outline(cosy::unpack({{"A"}, cards}, "1", "deck")), outline(source));

    std::string card = cards.substr(0, cosy::card_size);
    require_equal(cosy::bytes_of(cosy::card_of(card)), card);
    require(cosy::control_of(card, cosy::Format::mp60).sound, "a good card is refused");
    const int64_t bit = any_number(0, 8 * cosy::card_size - 1);
    card[bit / 8] = static_cast<char>(card[bit / 8] ^ 1 << bit % 8);
    require(!cosy::control_of(card, cosy::Format::mp60).sound, "a flipped bit passes");
  });
}

TEST(RoundTrip, CosyRevisions) {
  for_all([] {
    cosy::Source from, to, revised;
    for (const char c : any_text(1, 30, "ABC")) from.push_back({{c}});
    for (const char c : any_text(0, 30, "ABCD")) to.push_back({{c}});
    const cosy::Revisions revisions = cosy::revisions_between(from, to);
    require_equal(join(cosy::sequence_errors(revisions, from.size()), "\n"), "");
    cosy::revise(from, revisions, [&](const cosy::SourceCard& card, cosy::Change change, size_t) {
      if (change != cosy::Change::deleted) revised.push_back(card);
    });
    require_equal(outline(revised), outline(to));
  });
}

// BMC only reads COMDK, so this writes it. The rules are those of Multics' GCOS simulator, and where they
// leave a choice it is made at random. Gives the 132 characters of each binary card.
std::vector<std::string> comdk_items(const std::vector<std::string>& lines) {
  constexpr size_t widest = 067, room = 131;
  std::vector<std::string> cards(1);
  const auto add = [&](const std::string& item) {
    if (cards.back().size() + item.size() > room) cards.emplace_back();
    cards.back() += item;
  };
  for (std::string_view rest : lines) {
    while (!rest.empty()) {
      const std::string_view field = rest.substr(0, any_number(1, widest));
      const std::string_view text =
          field.substr(std::min(field.find_first_not_of(bmc::gbcd_blank), field.size()));
      add(std::string{static_cast<char>(field.size()), static_cast<char>(text.size())}.append(text));
      rest.remove_prefix(field.size());
    }
    add("\77");
  }
  cards.back() += "\76";
  for (std::string& card : cards) card.resize(room + 1);
  return cards;
}

std::string comdk_card(bmc::Word number, const std::string& items) {
  const bmc::Word first = bmc::Word{05005} << 24 | number;
  bmc::Word sum = first;
  for (size_t word = 0; word < 22; ++word) {
    sum += bmc::word_at(items, word);
    sum = sum % (bmc::Word{1} << 36) + (word < 21 ? sum >> 36 : 0);
  }
  std::string card;
  bmc::append_word(card, first);
  bmc::append_word(card, sum);
  return bmc::card_characters(bmc::card_of(card + items));
}

std::string six_bit_codes() {
  std::string codes;
  while (codes.size() < 64) codes += static_cast<char>(codes.size());
  return codes;
}

TEST(RoundTrip, ComdkDecks) {
  for_all([] {
    std::vector<std::string> lines =
        any_list(6, [] { return any_line(84, six_bit_codes(), bmc::gbcd_blank); });
    bmc::ComdkReader reader;
    std::string read;
    bmc::Word number = 0;
    for (const std::string& items : comdk_items(lines))
      read += join(reader.expand(comdk_card(++number, items), true), "");
    for (std::string& line : lines) line.resize(84, bmc::gbcd_blank);
    require_equal(read, join(lines, ""));
    require(!reader.inside_deck(), "the deck has not ended");
  });
}

TEST(RoundTrip, WordsOnTape) {
  for_all([] {
    const auto packing =
        any_of(std::vector{bmc::Packing::nine_track, bmc::Packing::seven_track, bmc::Packing::bcd});
    std::string characters = any_text(0, 200, six_bit_codes()), bytes, read;
    bmc::fill_last_word(characters, 0);
    bmc::pack_words(packing, characters, bytes);
    bmc::unpack_words(packing, bytes, read);
    require_equal(read, characters);
  });
}

}  // namespace
}  // namespace galaxy::workers
