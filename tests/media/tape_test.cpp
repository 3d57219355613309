// The layouts are those of "SIMH Magtape Representation and Handling", Hercules, and IBM's and ANSI's labels.
#include "media/tape.h"

#include "base/strings.h"
#include "media/labels.h"
#include "media/records.h"
#include "tests/support/expect.h"

namespace galaxy::media {
namespace {

using namespace std::string_literals;
using testing::refuses;
using Items = std::vector<std::string>;
using enum TapeContainer;

// A mark is *, and a flagged record starts with !.
Items read(std::string_view image, std::optional<TapeContainer> container = {}) {
  TapeReader tape(ByteReader(image, "t"), {container});
  Items items;
  while (const TapeItem* item = tape.next_on_tape())
    items.push_back(item->is_mark() ? "*" : (item->bad ? "!" : "") + std::string(item->data));
  return items;
}

template <class Write>
std::string image_of(TapeContainer container, Write write) {
  std::string image;
  ByteWriter bytes(image, "t");
  TapeWriter tape(bytes, {container});
  write(tape);
  bytes.flush();
  return image;
}

TEST(Tape, EachContainerFramesARecordAndAMarkInItsOwnWay) {
  const std::pair<TapeContainer, std::string> cases[] = {{simh, "\3\0\0\0\1\2\3\0\3\0\0\0\0\0\0\0"s},
                                                         {e11, "\3\0\0\0\1\2\3\3\0\0\0\0\0\0\0"s},
                                                         {tpc, "\3\0\1\2\3\0\0\0"s},
                                                         {aws, "\3\0\0\0\xa0\0\1\2\3\0\0\3\0\x40\0"s},
                                                         {p7b, "\xc1\x42\x03\x8f"},
                                                         {text, "123\n{\n"}};
  for (const auto& [container, image] : cases) {
    SCOPED_TRACE(name_of(container));
    EXPECT_EQ(read(image, container), (Items{"\1\2\3", "*"}));
    EXPECT_EQ(TapeReader(ByteReader(image, "t")).container_ahead(), container);
    EXPECT_EQ(image_of(container,
                       [](TapeWriter& tape) {
                         tape.write_record("\1\2\3");
                         tape.write_mark();
                       }),
              image);
  }
}

TEST(Tape, ReadsFlagsGapsSplitRecordsAndMixedParity) {
  EXPECT_EQ(read("\xfe\xff\xff\xff\2\0\0\x80xy\2\0\0\x80\xff\xff\xff\xffjunk"s, simh), Items{"!xy"});
  EXPECT_EQ(read("\1\0\0\0\x80\0x\1\0\1\0\0\0y\1\0\1\0\x20\0z"s, aws), Items{"xyz"});
  EXPECT_EQ(read("\xc1\x02\x03", p7b), Items{"!\1\2\3"});
}

TEST(Tape, DamageIsPlaced) {
  const std::tuple<TapeContainer, std::string, const char*> cases[] = {
      {simh, "\0\0\0\0\2\0\0\0xy\3\0\0\0"s, "t: file 2, record 1, byte 4: the record opens with"},
      {simh, "\2\0\0\0xy\2\0\0\0\x09\0\0\0x"s, "t: file 1, record 2, byte 10: the file ends inside"},
      {tpc, "\4\0xy"s, "the file ends after 4 of the 6 bytes"},
      {aws, "\1\0\0\0\xa0\0x\1\0\2\0\xa0\0y"s, "the chunk before had 1 bytes, but this one says 2"},
      {aws, "\1\0\0\0\xa1\0x"s, "the zlib data is damaged"}};
  for (const auto& each : cases)
    EXPECT_TRUE(refuses([&] { read(std::get<1>(each), std::get<0>(each)); }, std::get<2>(each)));
}

TEST(Tape, WhatAContainerCannotHoldIsRefusedOrTold) {
  const auto write = [](TapeContainer container, const std::string& data) {
    image_of(container, [&](TapeWriter& tape) { tape.write_record(data); });
  };
  EXPECT_TRUE(refuses([&] { write(tpc, std::string(65535, 'x')); }, "at most 65534 bytes"));
  EXPECT_TRUE(refuses([&] { write(p7b, "\xff"); }, "six bits a frame"));
  EXPECT_TRUE(refuses([&] { write(text, "\17"); }, "would be a tape mark"));
  image_of(aws, [](TapeWriter& tape) {
    tape.write({.data = "x", .bad = true});
    EXPECT_TRUE(testing::contains(join(tape.losses().sentences(), " "), "the error flag is lost"));
  });
}

TEST(Records, DescriptorsAreLaidOutAsTheStandardsSay) {
  const std::tuple<const char*, size_t, Items> cases[] = {
      {"VB", 20, {"\0\x11\0\0\0\x08\0\0WXYZ\0\5\0\0Q"s}},
      {"VBS", 10, {"\0\x0a\0\0\0\6\1\0WX"s, "\0\x0a\0\0\0\6\2\0YZ"s, "\0\x09\0\0\0\5\0\0Q"s}},
      {"DB", 20, {"0008WXYZ0005Q"}},
      {"S", 7, {"10007WX", "30007YZ", "00006Q"}}};
  for (const auto& [name, block_size, blocks] : cases) {
    SCOPED_TRACE(name);
    RecordFormat layout = RecordFormat::named(name);
    layout.block_size = block_size;
    layout.record_length = 8;
    const std::string image = image_of(simh, [&](TapeWriter& tape) {
      Blocker blocker(layout, tape);
      for (const char* record : {"WXYZ", "Q"}) blocker.add(record);
      blocker.flush();
    });
    EXPECT_EQ(read(image, simh), blocks);
    Deblocker deblocker(layout);
    Items records;
    for (const std::string& block : blocks) {
      for (const std::string_view record : deblocker.records_of(block)) records.emplace_back(record);
    }
    EXPECT_EQ(records, (Items{"WXYZ", "Q"}));
  }
  EXPECT_TRUE(refuses([] { Deblocker(RecordFormat::named("S")).records_of("30007YZ"); }, "never started"));
}

TEST(Labels, GiveAFileItsNameDatesAndFormat) {
  FileLabel file;
  for (const std::string& record :
       {format("{:80}", "EOF1PAYROLL.MASTER   PAY00100010002       840870000600000123"),
        format("{:36}{:44}", "EOF2F0080000080", "A B")})
    file.add(Label::read(charset_of(LabelStandard::ibm).encode(record)).value());
  EXPECT_EQ(file.name, "PAYROLL.MASTER");
  EXPECT_EQ(file.sequence, 2);
  EXPECT_EQ(file.created, "1984-03-27");
  EXPECT_EQ(file.expires, "2000-02-29");
  EXPECT_EQ(file.block_count, 123);
  EXPECT_EQ(file.format.value().name(), "FB");
  EXPECT_EQ(file.format.value().block_size, 800U);
  EXPECT_EQ(file.control, 'A');
  EXPECT_FALSE(Label::read(format("{:80}", "HDRX")));
}

}  // namespace
}  // namespace galaxy::media
