#include "batcon/runner/runner.h"

namespace galaxy {
namespace {

ExitStatus run(const Words& words) {
  if (words == Words{"--tasks"}) {
    serve_tasks();
  } else if (words.size() == 2 && words[0] == "--node") {
    run_on_node(words[1]);
  } else {
    fail_usage("galaxy-runner is started by batcon and by Slurm, not by hand");
  }
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::run);
}
