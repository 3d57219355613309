#include "batcon/streams/slurm_query.h"

#include "base/strings.h"

namespace galaxy {
namespace {

// squeue's lines come last, so that they prevail. The last line shows that it succeeded.
constexpr const char* script = R"(
[ -z "$3" ] || timeout -s KILL "$1" sacct -n -X -P -o JobIDRaw,State,Reason -j "$3" 2>/dev/null
timeout -s KILL "$1" squeue --noheader --all --states=all --format='%i|%T|%r' --user="$2" && echo END)";

}  // namespace

SlurmQuery::SlurmQuery(const Words& users, const Words& forgotten, Duration timeout)
    : output_(script, {std::to_string(timeout.whole_seconds()), join(users, ","), join(forgotten, ",")}) {}

std::optional<SlurmQuery::Answer> SlurmQuery::read() {
  const auto text = output_.read();
  if (!text) return std::nullopt;
  if (text == "END\n" || text->ends_with("\nEND\n")) return Answer{parse_slurm_jobs(*text)};
  return Answer{std::nullopt, complaint_of({.timed_out = trim(*text).empty(), .errors = *text})};
}

}  // namespace galaxy
