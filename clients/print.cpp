#include "clients/print.h"

#include <unistd.h>

#include "base/files.h"
#include "base/privilege.h"
#include "base/process.h"
#include "clients/commands.h"
#include "clients/options.h"
#include "clients/printing/print_options.h"
#include "clients/waiting.h"

namespace galaxy {
namespace {

struct Input {
  std::string path;
  PrintChanges switches;
};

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
                          const std::vector<Input>& inputs, bool dec_form) {
  Submit submit{.print = PrintOrder(), .switches = read_switches(arguments)};
  if (submit.switches.depend_change) fail_usage("only modify adds to or takes from a dependency count");
  submit.switches.begin.reset();
  if (submit.switches.notify) submit.context = {current_environment(), umask(022)};
  apply(whole, *submit.print);
  Connection connection;
  if (environment_value("GALAXY_JOB_HOME") == connection.instance().home) {
    submit.for_job = RequestId{parse_integer(environment_value("GALAXY_JOB_ID").value_or("")).value_or(0)};
  }
  for (const Input& input : inputs) {
    OpenPrintFile opened = open_print_file(input.path, input.switches);
    PrintFile& file = submit.print->files.emplace_back(std::move(opened.file));
    if (input.switches.preserve == false) {
      if (!file.modified) fail_usage("{} is no regular file, so it cannot be deleted", input.path);
      if (access(parent_path(file.name).c_str(), W_OK) != 0) fail_errno("cannot delete {}", input.path);
      file.delete_path = file.name;
    }
    file.name = arguments.value("title").value_or(file.name);
    file.size =
        connection.attach(submit, std::ssize(submit.print->files) - 1, opened.content.get(), input.path);
  }
  return report_submission(connection, connection.call(submit),
                           {arguments.has("wait"), false, arguments.has("json"), dec_form});
}

int64_t count_of(const DecSwitch& given, int64_t most) {
  const std::optional<int64_t> count = parse_integer(value_of(given));
  if (count < 1 || count > most)
    fail_usage("/{} takes a number from 1 to {}, not {}", given.name, most, *given.value);
  return *count;
}

bool take_print_switch(const DecSwitch& given, PrintChanges& changes) {
  constexpr int64_t most_pages = 1'000'000'000;
  const std::string& name = given.name;
  const Words flags = split_words("BANNER NOBANNER HEADER NOHEADER DELETE PRESERVE GENERIC");
  if (given.value && std::count(flags.begin(), flags.end(), name) > 0) fail_usage("/{} takes no value", name);
  if (name == "FORMS") {
    changes.forms = to_upper(value_of(given));
  } else if (name == "PRINTER" || name == "GENERIC") {
    changes.printer = name == "GENERIC" ? "" : value_of(given);
  } else if (name == "NOTE" || name == "REPORT") {
    (name == "NOTE" ? changes.note : changes.report) = value_of(given);
  } else if (name == "LIMIT" || name == "BEGIN") {
    (name == "LIMIT" ? changes.page_limit : changes.begin_page) = count_of(given, most_pages);
  } else if (name == "COPIES") {
    changes.copies = count_of(given, most_copies);
  } else if (name == "SPACING") {
    changes.spacing =
        1 + position_of("SINGLE DOUBLE TRIPLE", keyword_of(given, {"SINGLE", "DOUBLE", "TRIPLE"}));
  } else if (name == "FILE" || name == "MODE") {
    const std::string word = to_lower(keyword_of(
        given, split_words(to_upper(name == "FILE" ? names_of(FileFormat()) : names_of(PrintMode())))));
    name == "FILE" ? void(changes.format = from_value<FileFormat>(word))
                   : void(changes.mode = from_value<PrintMode>(word));
  } else if (name.ends_with("BANNER") || name.ends_with("HEADER")) {
    (name.ends_with("BANNER") ? changes.banner : changes.header) = !name.starts_with("NO");
  } else if (name == "DELETE" || name == "PRESERVE") {
    changes.preserve = name == "PRESERVE";
  } else if (name.ends_with("CASE")) {
    fail_usage("/{} asks for a print drum, and every printer here has both cases", name);
  } else {
    return false;
  }
  return true;
}

}  // namespace

DecLine parse_print_line(const Words& words) {
  Words names = common_switch_names();
  for (const std::string& name : split_words(
           "ALL BANNER BEGIN COPIES CREATE DELETE FILE FORMS GENERIC HEADER LIMIT LOWERCASE MODE NOBANNER "
           "NOHEADER NOTE PRESERVE PRINTER REPORT SPACING UNIT=PRINTER UPPERCASE")) {
    names.push_back(name);
  }
  return parse_dec_line(words, names, file_exists);
}

void take_print_switches(std::vector<DecSwitch>& switches, PrintChanges& changes) {
  std::erase_if(switches, [&](const DecSwitch& given) { return take_print_switch(given, changes); });
}

ExitStatus create_print_request(DecLine line) {
  if (line.files.empty()) fail_usage("QUENFI No files in request");
  const Arguments given(print_usage(), line.options);
  given.refuse({"to"}, "belongs to galaxy print");
  PrintChanges common = read_print_options(given);
  if (given.has("delete")) common.preserve = false;
  take_print_switches(line.switches, common);
  // The request's own switches count wherever they stand.
  PrintChanges whole = common;
  std::vector<Input> inputs;
  for (DecFile& file : line.files) {
    Input& input = inputs.emplace_back(Input{file.path, common});
    std::vector<DecSwitch> again = file.switches;
    take_print_switches(again, whole);
    take_print_switches(file.switches, input.switches);
    if (!input.switches.format && file_extension(file.path) == ".dat")
      input.switches.format = FileFormat::fortran;
  }
  Words options = line.options;
  if (!line.name.value_or("").empty()) options.push_back("--name=" + *line.name);
  for (const DecSwitch& other : line.all_switches()) {
    if (other.name == "USER" && to_upper(value_of(other)) != to_upper(user_name(getuid())))
      fail("QUEICF Illegal to create request for someone else");
    if (other.name == "USER" || other.name == "CREATE" || translate_common_switch(other, options)) continue;
    fail_usage("/{} has no meaning in this command", other.name);
  }
  return queue_printout(Arguments(print_usage(), options), whole, inputs, true);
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
  std::vector<Input> inputs;
  for (const std::string& path : arguments.operands()) inputs.push_back({path, switches});
  return queue_printout(arguments, switches, inputs, false);
}

}  // namespace galaxy
