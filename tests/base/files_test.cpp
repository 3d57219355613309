#include "base/files.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include "base/process.h"
#include "base/staged_file.h"
#include "tests/support/support.h"

namespace galaxy {
namespace {

TEST(StagedFile, AppearsOnlyWhenCommitted) {
  const testing::ScratchFolder folder;
  StagedFile file(folder / "out");
  file.write("whole");
  EXPECT_FALSE(file_exists(folder / "out"));
  file.commit(Existing::refuse);
  EXPECT_EQ(read_file(folder / "out"), "whole");
}

TEST(StagedFile, ReplacesOnlyWhenAsked) {
  const testing::ScratchFolder folder;
  const std::string path = folder.write("out", "old");
  EXPECT_THROW(StagedFile(path).commit(Existing::refuse), SystemError);
  EXPECT_EQ(read_file(path), "old");
  write_file_durably(path, "new");
  EXPECT_EQ(read_file(path), "new");
  EXPECT_EQ(list_folder(folder.path()).size(), 1U);
}

TEST(Files, RemovingATreeFollowsNoLink) {
  const testing::ScratchFolder folder;
  make_folders(folder / "tree/deep");
  make_folders(folder / "kept");
  const std::string kept = folder.write("kept/file", "x");
  ASSERT_EQ(symlink((folder / "kept").c_str(), (folder / "tree/deep/link").c_str()), 0);
  EXPECT_TRUE(remove_tree(folder / "tree"));
  EXPECT_TRUE(file_exists(kept));
}

TEST(Process, CapturesOutputAndKillsWhatRunsTooLong) {
  const Captured done = capture({{"sh", "-c", "echo a; echo b >&2; exit 3"}}, minutes(1));
  EXPECT_EQ(done.output + done.errors, "a\nb\n");
  EXPECT_EQ(done.exit_code, 3);
  EXPECT_TRUE(capture({{"sleep", "100"}}, milliseconds(10)).timed_out);
}

}  // namespace
}  // namespace galaxy
