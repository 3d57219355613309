#include "batcon/streams/script_output.h"

#include <unistd.h>

#include "base/process.h"

namespace galaxy {

ScriptOutput::ScriptOutput(const char* script, const Words& arguments, std::optional<Words> environment) {
  Pipe pipe = make_pipe();
  Command command{.words = {"/bin/sh", "-c", script, "sh"},
                  .environment = std::move(environment),
                  .descriptors = {Command::null_device, pipe.write_end.get(), pipe.write_end.get()}};
  command.words.insert(command.words.end(), arguments.begin(), arguments.end());
  spawn(command);
  output_ = std::move(pipe.read_end);
  set_nonblocking(output_.get());
}

std::optional<std::string> ScriptOutput::read() {
  char buffer[16384];
  ssize_t count = 0;
  while ((count = ::read(output_.get(), buffer, sizeof buffer)) > 0) text_.append(buffer, count);
  return count < 0 ? std::nullopt : std::optional(text_);
}

}  // namespace galaxy
