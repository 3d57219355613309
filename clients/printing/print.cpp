#include "clients/printing/print.h"

#include <unistd.h>

#include "base/files.h"
#include "base/process.h"
#include "clients/commands.h"
#include "clients/common/become_program.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/printing/print_options.h"
#include "clients/submitting/report.h"
#include "protocol/context.h"

namespace galaxy {

Usage print_usage() {
  const Options own = {
      {"wait", "", "wait until it is printed, and say where it is", 'w'},
      json_option,
      {"delete", "", "delete the files once they are printed, unless they have changed"},
      title_option,
      {"to", "OUT", "make a PDF, or text if OUT ends in .txt, at once and without the queue"}};
  return {
      "galaxy print [OPTIONS] FILE... | -",
      "Queues files, or standard input, for a printer: by default a tray of PDFs. They are copied at once.",
      own + print_options() + request_options(),
      "galaxy print --wait report.txt\nls -l | galaxy print --forms a4 --copies 2 -\n"
      "galaxy print --to listing.pdf --no-banner --fortran results.out"};
}

ExitStatus queue_printout(const Arguments& arguments, const PrintChanges& whole,
                          const std::vector<PrintInput>& inputs, bool dec_form) {
  Submit submit{.print = PrintOrder(), .switches = read_switches(arguments, prerequisites_meant)};
  if (submit.switches.depend_change) fail_usage("only modify adds to or takes from a dependency count");
  submit.switches.begin.reset();
  if (submit.switches.notify) submit.context = submitters_context();
  apply(whole, *submit.print);
  Connection connection;
  submit.for_job = connection.instance().enclosing_job();
  for (const PrintInput& input : inputs) {
    OpenPrintFile opened = open_print_file(input.path, input.switches);
    PrintFile& file = submit.print->files.emplace_back(std::move(opened.file));
    if (input.switches.preserve == false) {
      if (!file.modified) fail_usage("{} is no regular file, so it cannot be deleted", input.path);
      if (access(parent_path(file.name).c_str(), W_OK) != 0) fail_errno("cannot delete {}", input.path);
      if (read_link(file.name)) {
        warn("{} is a symbolic link, so it will not be deleted", input.path);
      } else if (file_status(file.name).value().st_size != file.size) {
        warn("{} is unpacked or converted for printing, so it will not be deleted", input.path);
      } else {
        file.delete_path = file.name;
      }
    }
    file.name = arguments.value("title").value_or(file.name);
    file.size =
        connection.attach(submit, std::ssize(submit.print->files) - 1, opened.content.get(), input.path);
  }
  return report_submission(connection, connection.call(submit),
                           {arguments.has("wait"), false, arguments.has("json"), dec_form});
}

ExitStatus print_command(const Words& words) {
  const Arguments arguments(print_usage(), with_id_lists_joined(words));
  if (arguments.has("to")) {
    arguments.refuse(
        split_words(
            "wait delete printer priority hold after deadline depend needs follows account sequence notify"),
        "is for the queue, which --to does not use");
    setenv("GALAXY_CONFIG", Instance::locate().config.c_str(), 1);
    become_program("galaxy-render", words);
  }
  if (arguments.operands().empty())
    fail_usage("QUENFI No files in request: name a file, or - for standard input");
  PrintChanges switches = read_print_options(arguments);
  if (arguments.has("delete")) switches.preserve = false;
  std::vector<PrintInput> inputs;
  for (const std::string& path : arguments.operands()) inputs.push_back({path, switches});
  return queue_printout(arguments, switches, inputs, false);
}

}  // namespace galaxy
