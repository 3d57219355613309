#include "base/process.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>

#include "base/files.h"
#include "tests/support/support.h"

namespace galaxy {
namespace {

std::string output_of(Command command) {
  return capture(std::move(command), seconds(60)).output;
}

int error_code_of(const Command& command) {
  try {
    wait_for_exit(spawn(command));
  } catch (const SystemError& error) {
    return error.code();
  }
  return 0;
}

TEST(Spawn, SaysWhyAProgramDidNotStart) {
  const testing::ScratchFolder folder;
  write_file(folder / "no-first-line", "true\n", 0700);
  EXPECT_EQ(error_code_of({{"true"}}), 0);
  EXPECT_EQ(error_code_of({{"galaxy-has-no-such-program"}}), ENOENT);
  EXPECT_EQ(error_code_of({{folder.write("plain", "true\n")}}), EACCES);
  EXPECT_EQ(error_code_of({{folder / "no-first-line"}}), ENOEXEC);
  EXPECT_EQ(error_code_of({.words = {"true"}, .folder = folder / "plain"}), ENOTDIR);
}

TEST(Spawn, PassesOnlyTheDescriptorsThatItIsGiven) {
  const Descriptor stray(fcntl(2, F_DUPFD, 50));
  const Descriptor third = memory_file("three"), fourth = memory_file("four");
  const std::string script = format("cat <&3; cat <&4; [ -e /dev/fd/{} ] || echo closed", stray.get());
  EXPECT_EQ(output_of({.words = {"sh", "-c", script},
                       .descriptors = {Command::null_device, 1, 2, fourth.get(), third.get()}}),
            "fourthreeclosed\n");
}

TEST(Spawn, CanExchangeDescriptors) {
  const testing::ScratchFolder folder;
  const int saved = dup(0);
  dup2(open_file(folder / "out", O_WRONLY | O_CREAT).get(), 0);
  wait_for_exit(spawn({.words = {"echo", "crossed"}, .descriptors = {1, 0, Command::null_device}}));
  dup2(saved, 0);
  close(saved);
  EXPECT_EQ(read_file(folder / "out"), "crossed\n");
}

TEST(Spawn, GivesTheChildDefaultSignalHandling) {
  const auto before = signal(SIGTERM, SIG_IGN);
  EXPECT_EQ(wait_for_exit(spawn({{"sh", "-c", "kill $$"}})), 128 + SIGTERM);
  signal(SIGTERM, before);
}

TEST(SignalName, IsTheShells) {
  for (const int number : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 24, 25, 26, 27, 30, 31})
    EXPECT_EQ(format("{}\n", signal_name(number)), output_of({{"bash", "-c", format("kill -l {}", number)}}));
  EXPECT_EQ(signal_name(0), "");
}

}  // namespace
}  // namespace galaxy
