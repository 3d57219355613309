#include "clients/changing/change.h"
#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/printing/print_options.h"

namespace galaxy {

ExitStatus modify_command(const Words& words) {
  Options printing = print_options();
  std::erase_if(printing, [](const Option& option) { return option.name == "begin"; });
  return change_command(Verb::modify,
                        {"galaxy modify ID|NAME... OPTIONS", "Changes requests that have not started.",
                         request_options() + job_options() + printing,
                         "galaxy modify 12 --priority 20 --after now\ngalaxy modify report --depend -1"},
                        words);
}

}  // namespace galaxy
