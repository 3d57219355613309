// galaxy-unpack NAME: decompresses standard input to standard output, for `galaxy`, which does not load the
// libraries itself. Errors call the input NAME.
#include <unistd.h>

#include "base/program.h"
#include "media/compressed_stream.h"

int main(int argc, char** argv) {
  using namespace galaxy;
  return run_program(argc, argv, [](const Words& words) {
    if (words.size() != 1 || isatty(STDIN_FILENO) != 0) fail_usage("galaxy-unpack is started by galaxy");
    for (media::ByteReader input = media::unpacked(media::ByteReader(STDIN_FILENO, words[0]));
         !input.peek(1).empty(); input.skip(input.buffered().size())) {
      write_all(STDOUT_FILENO, input.buffered(), format("the unpacked copy of {}", words[0]));
    }
    return ExitStatus::done;
  });
}
