#include "batcon/streams/slurm_query.h"

#include <unistd.h>

#include "base/strings.h"

namespace galaxy {
namespace {

// squeue's lines come last, so that they prevail. The last line shows that it succeeded.
constexpr const char* script = R"(
[ -z "$3" ] || timeout -s KILL "$1" sacct -n -X -P -o JobIDRaw,State,Reason -j "$3" 2>/dev/null
timeout -s KILL "$1" squeue --noheader --all --states=all --format='%i|%T|%r' --user="$2" && echo END)";

}  // namespace

SlurmQuery::SlurmQuery(const Words& users, const Words& forgotten, Duration timeout) {
  Pipe pipe = make_pipe();
  spawn({.words = {"/bin/sh", "-c", script, "sh", std::to_string(timeout.whole_seconds()), join(users, ","),
                   join(forgotten, ",")},
         .descriptors = {Command::null_device, pipe.write_end.get(), pipe.write_end.get()}});
  output_ = std::move(pipe.read_end);
  set_nonblocking(output_.get());
}

std::optional<SlurmQuery::Answer> SlurmQuery::read() {
  char buffer[16384];
  ssize_t count = 0;
  while ((count = ::read(output_.get(), buffer, sizeof buffer)) > 0) text_.append(buffer, count);
  if (count < 0) return std::nullopt;
  if (text_ == "END\n" || text_.ends_with("\nEND\n")) return Answer{parse_slurm_jobs(text_)};
  return Answer{std::nullopt, complaint_of({.timed_out = trim(text_).empty(), .errors = text_})};
}

}  // namespace galaxy
