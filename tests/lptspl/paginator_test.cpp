// Where the carriage puts a file's text: DEC's standard vertical format, and ASA's column 1.
#include "lptspl/paginator.h"

#include "base/descriptor.h"
#include "base/strings.h"
#include "lptspl/document.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using namespace std::string_literals;
using Pages = std::vector<std::string>;

const PrintFile fortran{.format = FileFormat::fortran};

// Each page as text, with a carriage return between the strikes of a row.
Pages paginate(std::string_view content, const PrintFile& file = {}, const FormsConfig& forms = {}) {
  const Descriptor input = memory_file(content);
  Paginator paginator(input.get(), file, forms);
  Pages pages;
  for (Page page; paginator.next(page);) pages.push_back(make_text_document()->encode(page));
  return pages;
}

std::string lines(int count, char end = '\n') {
  std::string text;
  while (count-- > 0) text += {'x', end};
  return text;
}

TEST(Paginator, TurnsThePageAfterSixtyLinesAndMakesNoneBlankByAFormFeed) {
  const std::pair<std::string, size_t> cases[] = {
      {lines(60), 1},         {lines(61), 2},         {"\f" + lines(3), 1},
      {lines(60) + "\fx", 2}, {lines(3) + "\f", 1},   {"a\fb\f\fc", 3},
      {lines(66, '\x13'), 1}, {lines(67, '\x13'), 2}, {"a" + std::string(125, '\n') + "b", 3}};
  for (const auto& [content, count] : cases) EXPECT_EQ(paginate(content).size(), count) << printable(content);
}

TEST(Paginator, ObeysTheVerticalFormatCodesAndTheirFortranForms) {
  const std::tuple<char, char, size_t> cases[] = {{'2', '\x10', 31}, {'3', '\v', 21},  {'/', '\x14', 11},
                                                  {',', '\x11', 3},  {'.', '\x12', 4}, {'*', '\x13', 2}};
  for (const auto& [column_one, code, line] : cases) {
    const Pages expected = {"a" + std::string(line - 1, '\n') + "b\n"};
    EXPECT_EQ(paginate(format("a{}b\n", code)), expected);
    EXPECT_EQ(paginate(format(" a\n{}b\n", column_one), fortran), expected);
  }
}

TEST(Paginator, ObeysAsaCarriageControlBeforeEachLine) {
  EXPECT_EQ(paginate("1top\n one\n0two\n-three\n+      over\nxother\n\n last\n1next\n", fortran),
            (Pages{"top\none\n\ntwo\n\n\nthree over\nother\n\nlast\n", "next\n"}));
}

TEST(Paginator, TabsAndOverprints) {
  EXPECT_EQ(paginate("a\tb\n12345678\tc\n"), Pages{"a       b\n12345678        c\n"});
  EXPECT_EQ(paginate("_\bu_\bn\nword\r____\n"), Pages{"__\run\n____\rword\n"});
}

TEST(Paginator, ShowsControlCharactersAsTheModeSays) {
  EXPECT_EQ(paginate("a\1b\x1b\0c\n"s), Pages{"a^Ab^[c\n"});
  EXPECT_EQ(paginate("a\1b\x1b\n", {.mode = PrintMode::ascii}), Pages{"a\1b$\n"});
  EXPECT_EQ(paginate("a\n\n\nb\fc\n", {.mode = PrintMode::suppress}), Pages{"a\nb\nc\n"});
  EXPECT_EQ(paginate("\0\1\377AB"s, {.mode = PrintMode::octal}), Pages{"0000000000: 000001377101 102\n"});
}

TEST(Paginator, SpacesLinesAndPicksAReport) {
  EXPECT_EQ(paginate("a\nb\n", {.spacing = 3}), Pages{"a\n\n\nb\n"});
  EXPECT_EQ(paginate("R1one\nR2two\nR1three\n", {.report = "R1"}), Pages{"one\nthree\n"});
}

TEST(Paginator, WrapsOrCutsALongLineButNotItsPadding) {
  EXPECT_EQ(paginate("abcdef\nabcd    \ng\n", {}, {.width = 4}), Pages{"abcd\nef\nabcd\ng\n"});
  EXPECT_EQ(paginate("abcdef\n", {}, {.width = 4, .wrap = false}), Pages{"abcd\n"});
}

TEST(Paginator, GivesAWideCharacterTwoCellsAndAMarkNone) {
  EXPECT_EQ(paginate("日本語\n", {}, {.width = 5}), Pages{"日本\n語\n"});
  EXPECT_EQ(paginate("e\u0301abc\n", {}, {.width = 4}), Pages{"\u00e9abc\n"});
}

}  // namespace
}  // namespace galaxy
