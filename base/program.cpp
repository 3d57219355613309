#include "base/program.h"

#include <fcntl.h>

#include <cstdio>

#include "base/files.h"
#include "base/path.h"

namespace galaxy {
namespace {

// Otherwise a file opened later would take a closed stream's number, and receive its text.
void fill_closed_standard_streams() {
  for (int stream = 0; stream <= 2; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

}  // namespace

int run_program(int argc, char** argv, ExitStatus (*body)(const Words&)) {
  fill_closed_standard_streams();
  ExitStatus status = ExitStatus::done;
  try {
    status = body(Words(argv + (argc > 0 ? 1 : 0), argv + argc));
  } catch (const Finished&) {
  } catch (const Error& error) {
    report('?', error.what());
    return static_cast<int>(error.status());
  } catch (const std::exception& error) {
    report('?', format("internal error: {}", error.what()));
    return static_cast<int>(ExitStatus::failed);
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    report('?', SystemError("cannot write standard output", errno).what());
    return static_cast<int>(ExitStatus::failed);
  }
  return static_cast<int>(status);
}

std::string sibling_program(std::string_view name) {
  return join_path(parent_path(read_link("/proc/self/exe").value_or("")), name);
}

std::string_view galaxy_version() {
  return GALAXY_VERSION;
}

}  // namespace galaxy
