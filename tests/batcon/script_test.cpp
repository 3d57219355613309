#include "batcon/script.h"

#include "base/strings.h"
#include "tests/support/expect.h"

namespace galaxy {
namespace {

// As in execve(2), all that follows the interpreter is one argument.
TEST(Script, TheFirstLineOutranksTheType) {
  EXPECT_EQ(interpreter_of("#! /usr/bin/env -S perl -w \nprint", "a.py"),
            (Words{"/usr/bin/env", "-S perl -w"}));
  EXPECT_EQ(interpreter_of("#!/bin/sh", "a"), Words{"/bin/sh"});
  EXPECT_EQ(interpreter_of("x <- 1", "a.R"), Words{"Rscript"});
  EXPECT_EQ(interpreter_of(" #!/bin/zsh", "a.sh"), Words());
}

TEST(Script, OnlyAnInterpreterThatIsKnownIsToldAnotherName) {
  const auto renames = [](const Words& interpreter, std::string_view text = "") {
    return words_under_own_name(interpreter, text, "/copy", "/file").has_value();
  };
  EXPECT_TRUE(renames({"/usr/bin/env", "python3.12"}));
  EXPECT_TRUE(renames({"/bin/bash", "-eu"}));
  EXPECT_FALSE(renames({"/bin/bash", "--login"}));
  EXPECT_FALSE(renames({"/bin/bash"}, "cd ${BASH_SOURCE%/*}"));
  EXPECT_FALSE(renames({"/usr/bin/python3", "-m pdb"}));
  EXPECT_FALSE(renames({"/usr/bin/env", "-S uv run"}));
  EXPECT_FALSE(renames({"python3-config"}));
}

TEST(Script, AFileHoldsItsTextAsSubmitWouldReadIt) {
  const testing::ScratchFolder folder;
  const std::string file = folder.write("job.sh", "\xef\xbb\xbftrue\r\n");
  EXPECT_TRUE(holds_text(file, "true\n"));
  EXPECT_FALSE(holds_text(file, "false\n"));
  EXPECT_FALSE(holds_text(folder / "gone", ""));
  EXPECT_TRUE(has_own_file({.form = JobForm::script, .file = folder / "gone"}));
  for (const char* path : {"stdin", "/dev/fd/63", "/dev/null"})
    EXPECT_FALSE(has_own_file({.form = JobForm::script, .file = path})) << path;
}

}  // namespace
}  // namespace galaxy
