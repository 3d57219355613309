#include "batcon/journal.h"

#include <unistd.h>

#include "base/files.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

using testing::refuses;

class JournalFile : public ::testing::Test {
 protected:
  JournalFile() {
    Brief brief;
    brief.assignment.request.progress.attempt.emplace();
    writer.create(brief);
    ends.push_back(read_file(writer.path()).size());
    for (const char* label : {"A", "B"}) {
      writer.append({EventKind::checkpoint, label});
      ends.push_back(read_file(writer.path()).size());
    }
    whole = read_file(writer.path());
  }

  // As the next process finds it.
  Journal reopened() const {
    Journal journal(writer.stem());
    EXPECT_TRUE(journal.open());
    journal.read_brief();
    journal.read_new_events();
    return journal;
  }

  testing::ScratchFolder folder;
  Journal writer{folder / "1.1"};
  std::vector<size_t> ends;  // Of each record.
  std::string whole;
};

TEST_F(JournalFile, CutAtAnyByteGivesTheWholeRecordsBeforeTheCut) {
  for (size_t size = whole.size() + 1; size-- > 0;) {
    ASSERT_EQ(ftruncate(writer.descriptor(), static_cast<off_t>(size)), 0);
    if (size < ends[0]) {
      EXPECT_TRUE(refuses([&] { reopened(); }, "is cut short")) << size;
    } else {
      EXPECT_EQ(reopened().events().size(), size < ends[1] ? 0U : size < ends[2] ? 1U : 2U) << size;
    }
  }
}

TEST_F(JournalFile, ARecordThatIsBeingWrittenIsReadOnceItIsWhole) {
  write_file(writer.path(), whole.substr(0, whole.size() - 1));
  Journal reader = reopened();
  EXPECT_EQ(reader.last(EventKind::checkpoint)->text, "A");
  write_all(open_file(writer.path(), O_WRONLY | O_APPEND).get(), whole.substr(whole.size() - 1), "journal");
  reader.read_new_events();
  EXPECT_EQ(reader.last(EventKind::checkpoint)->text, "B");
  EXPECT_EQ(reader.last(EventKind::outcome), nullptr);
}

// A power cut may leave zeros where a record was to be.
TEST_F(JournalFile, AnImpossibleLengthIsDamage) {
  for (const char filler : {'\0', '\xff'}) {
    write_file(writer.path(), whole + std::string(8, filler));
    EXPECT_TRUE(refuses([&] { reopened(); }, format("is damaged at byte {}", whole.size())));
  }
}

TEST_F(JournalFile, IsNotOpenedThroughALink) {
  Journal other(folder / "2.1");
  ASSERT_EQ(symlink(writer.path().c_str(), other.path().c_str()), 0);
  EXPECT_FALSE(other.open());
  other.remove_files();
  ASSERT_EQ(link(writer.path().c_str(), other.path().c_str()), 0);
  EXPECT_FALSE(other.open());
}

}  // namespace
}  // namespace galaxy
