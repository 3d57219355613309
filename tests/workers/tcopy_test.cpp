#include "base/strings.h"
#include "tests/support/expect.h"
#include "workers/tcopy/job_stream.h"

namespace galaxy::workers::tcopy {
namespace {

// The cards are parted by |.
std::string assignments(std::string cards) {
  std::replace(cards.begin(), cards.end(), '|', '\n');
  media::CardReader deck(media::ByteReader(cards, "job"));
  std::string text;
  for (const Assignment& each : read_job_stream(deck))
    text += format("{}={}({}) ", each.file, each.address, each.volume);
  return text;
}

// The stream of section 3.1, and the addresses on its console sheet.
TEST(TapeCopy, ReadsTheManualsJobStream) {
  EXPECT_EQ(assignments("// JOB TCOPY|// DVC 3|// LFD PRNTR|// DVC 6|// VOL LOAD|// LFD TCOPY|// DVC 7|"
                        "// VOL IN|// LFD MASTER|// DVC 8|// VOL OUT|// LFD COPYØ1|// DVC 9|// VOL OUT|"
                        "// LFD COPYØ2|// EXEC TCOPYOL,,TCOPY|/&"),
            "MASTER=AC2(IN) COPY01=AC3(OUT) COPY02=AC4(OUT) ");
}

TEST(TapeCopy, NamesTheCardOfAFault) {
  const char* cases[][2] = {{"// DVC 7", "job: card 1, column 4: // JOB comes first"},
                            {"// JOB A|// LFD MASTER", "card 2, column 8: LFD must follow a DVC card"},
                            {"// JOB A|// DVC 7|// LFD COPY16", "COPY16 is not a valid file name"},
                            {"// JOB A|// DVC 7|// LFD MASTER|// DVC 8|// LFD MASTER", "another device"},
                            {"// JOB A|// DVC 7|// DVC 8", "has no LFD card"},
                            {"// JOB A", "no // EXEC card"}};
  for (const auto& each : cases) EXPECT_TRUE(testing::refuses([&] { assignments(each[0]); }, each[1]));
}

}  // namespace
}  // namespace galaxy::workers::tcopy
