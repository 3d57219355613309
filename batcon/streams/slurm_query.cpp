#include "batcon/streams/slurm_query.h"

#include "base/strings.h"

namespace galaxy {
namespace {

// squeue's lines come last, so that they prevail. The last line shows that it succeeded.
constexpr const char* script = R"(
[ -z "$3" ] || timeout -s KILL "$1" sacct -n -P --duplicates -o JobIDRaw,State,Reason,DerivedExitCode,JobName \
  -j "$3" ${4:+"--clusters=$4"} 2>/dev/null
timeout -s KILL "$1" squeue --noheader --all --states=all --Format='JobID:|,State:|,Reason:|,DerivedEC:|,Name:|' \
  --user="$2" ${4:+"--clusters=$4"} && echo END)";

}  // namespace

Words slurm_environment() {
  Words environment;
  for (const char* name : {"PATH", "SLURM_CONF", "SLURM_CONF_SERVER"}) {
    if (const auto value = environment_value(name)) set_environment_value(environment, name, *value);
  }
  return environment;
}

SlurmQuery::SlurmQuery(const std::string& clusters, const Question& question, Duration timeout)
    : output_(script,
              {std::to_string(std::max<int64_t>(timeout.whole_seconds(), 1)),
               join(Words(question.users.begin(), question.users.end()), ","), join(question.forgotten, ","),
               clusters},
              slurm_environment()) {}

std::optional<SlurmQuery::Answer> SlurmQuery::read() {
  const auto text = output_.read();
  if (!text) return std::nullopt;
  if (text == "END\n" || text->ends_with("\nEND\n")) return Answer{parse_slurm_jobs(*text)};
  return Answer{std::nullopt, complaint_of({.timed_out = trim(*text).empty(), .errors = *text})};
}

}  // namespace galaxy
