// SUBMIT, PRINT and QUEUE. Each turns its switches into the options of the `galaxy` command that does the
// work.
#include <unistd.h>

#include "base/files.h"
#include "base/privilege.h"
#include "clients/changing/change.h"
#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/dec/batch_switches.h"
#include "clients/dec/print_switches.h"
#include "clients/printing/print.h"
#include "clients/printing/print_options.h"
#include "clients/submitting/job_file.h"
#include "clients/submitting/submit.h"
#include "clients/viewing/queue.h"

namespace galaxy {
namespace {

constexpr const char* submit_help = R"(Usage: SUBMIT [NAME=]CONTROL-FILE[,LOG-FILE][/SWITCH...]
       SUBMIT NAME=/MODIFY/SWITCH...
       SUBMIT NAME=/KILL

Queues a control file, in DEC's form. Its type is .CTL unless it has another. Switches may be abbreviated, and
the options of `galaxy submit` may be added, written as --name=value.

Switches:
  /AFTER:time /DEADLINE:time  /PRIORITY:n /DEPEND:n /HOLD  /ACCOUNT:name /SEQUENCE:n /JOBNAME:name /NOTIFY
  /TIME:hh:mm:ss /PAGES:n /CORE:size  /RESTART /NORESTART /UNIQUE:0|1 /ASSISTANCE:YES|NO  /TAG:label /BEGIN:line
  /OUTPUT:LOG|NOLOG|ERROR /LOGNAME:file /LOGDISP:PRESERVE|DELETE /BATCH-LOG:APPEND|SUPERSEDE
  /CONNECTED-DIRECTORY:folder /DELETE /READER

Examples:
  SUBMIT PAYROL
  SUBMIT NIGHT=JOB.CTL,JOB.LOG/TIME:1:00/AFTER:+2:00
)";

constexpr const char* print_help = R"(Usage: PRINT [NAME=][/SWITCH...] FILE[/SWITCH...][,FILE...]
       PRINT NAME=/MODIFY/SWITCH...
       PRINT NAME=/KILL

Queues files for a printer, in DEC's form. A switch before the first file applies to all of them. Switches may
be abbreviated, and the options of `galaxy print` may be added, written as --name=value.

Switches:
  /AFTER:time /DEADLINE:time /PRIORITY:n /HOLD /ACCOUNT:name /SEQUENCE:n /JOBNAME:name /NOTIFY
  /UNIT:n /PRINTER:name /FORMS:name /LIMIT:pages /NOTE:text /NOBANNER
  /COPIES:n /BEGIN:page /SPACING:SINGLE|DOUBLE|TRIPLE /HEADER /NOHEADER /REPORT:key /DELETE /PRESERVE
  /FILE:ASCII|FORTRAN /MODE:ARROW|ASCII|OCTAL|SUPPRESS

Examples:
  PRINT REPORT.TXT
  PRINT WEEKLY=/NOTE:HELLO A.DAT/COPIES:2,B.TXT
)";

constexpr const char* queue_help = R"(Usage: QUEUE [INP:|LPT:][NAME] [/LIST] [/ALL] [/USER:name]
       QUEUE INP:|LPT:NAME=/MODIFY/SWITCH...
       QUEUE INP:|LPT:NAME=/KILL
       QUEUE INP:|LPT:[NAME]=FILE...
       QUEUE /CREATE [NAME=]FILE...

Lists, changes or adds to the batch input queue (INP:) and the printer queue (LPT:), in DEC's form. A request is
picked by its name, its id or /SEQUENCE:n. The switches are those of SUBMIT and PRINT. With /CREATE and
no queue, a .CTL file is submitted and any other is printed.

Examples:
  QUEUE
  QUEUE INP:REPORT=/MODIFY/DEPEND:-1
)";

Selection selection_in(const DecLine& line, std::optional<Kind> kind) {
  Selection selection{.name = line.name.value_or(""), .kind = kind};
  if (line.files.size() > (line.name ? 0 : 1)) fail_usage("QUESJN Specify jobname left of equal sign");
  if (!line.files.empty()) selection.name = line.files[0].path;
  if (const DecSwitch* name = line.find("JOBNAME"); name != nullptr && selection.name.empty())
    selection.name = value_of(*name);
  if (const DecSwitch* sequence = line.find("SEQUENCE"))
    selection.sequence = number_of(parse_id(value_of(*sequence)));
  if (const DecSwitch* user = line.find("USER")) selection.user = user->value.value_or(user_name(getuid()));
  if (parse_integer(selection.name)) selection.ids = {parse_id(std::exchange(selection.name, ""))};
  return selection;
}

ExitStatus list_requests(const DecLine& line, std::optional<Kind> kind) {
  const Arguments arguments({"QUEUE", "", {json_option}, ""},
                            batch_options(line, {"LIST", "ALL", "USER", "SEQUENCE", "JOBNAME"}));
  Selection selection = selection_in(line, kind);
  selection.finished = line.find("ALL") != nullptr;
  Connection connection;
  bool found = selection.name.empty();
  if (!found) connection.for_each(selection, [&](const Request&) { found = true; });
  if (!found)
    warn("no request here is named {}; a file to be queued needs its type, or /CREATE", selection.name);
  list_queue(connection, {selection}, arguments.has("json"));
  return ExitStatus::done;
}

ExitStatus change_requests(DecLine line, Kind kind) {
  PrintChanges changes;
  if (kind == Kind::print) {
    take_print_switches(line.switches, changes);
    for (DecFile& file : line.files) take_print_switches(file.switches, changes);
    if (changes.preserve == false) fail_usage("/DELETE can only be given when the files are queued");
  }
  const bool kill = line.find("KILL") != nullptr;
  Change change{kill ? Verb::cancel : Verb::modify, selection_in(line, kind)};
  change.selection.mine = change.selection.ids.empty();
  if (change.selection.name.empty() && change.selection.ids.empty() && !change.selection.sequence)
    fail_usage("QUENSR Jobname or /SEQUENCE required");
  Words picking = {kill ? "KILL" : "MODIFY", "USER", "SEQUENCE"};
  if (line.files.empty() && line.name.value_or("").empty()) picking.emplace_back("JOBNAME");
  const Words options = batch_options(line, picking);
  const Arguments arguments({"QUEUE", "", request_options() + job_options() + Options{json_option}, ""},
                            options);
  change.switches = read_switches(arguments);
  change.switches.print = changes;
  if (change.switches.log) change.switches.log = absolute_path(*change.switches.log);
  if ((pack_record(change.switches) == pack_record(Switches())) != kill)
    fail_usage("{}", kill ? "/KILL takes no other switch" : "/MODIFY needs a switch to change");
  Connection connection;
  return make_change(connection, {change.verb, {change.selection}, change.switches}, arguments.has("json"));
}

void refuse_wildcards(const std::string& path) {
  const auto wild = [](const std::string& text) { return text.find_first_of("*?") != text.npos; };
  if (file_exists(path)) return;
  if (wild(parent_path(path))) fail_usage("QUEWDI Wildcard illegal in input queue file directory: {}", path);
  if (wild(file_stem(path))) fail_usage("QUEWIQ Wildcard illegal in input queue file name: {}", path);
  if (wild(path)) fail_usage("QUEWIE Wildcard illegal in input queue file extension: {}", path);
}

// The file as it is, with one of the default `types`, or either in another case.
std::string locate(const std::string& path, const Words& types) {
  if (file_exists(path) && !is_folder(path)) return path;
  std::string_view rest = path;
  const DecDevice device = take_device(rest);
  if (device.kind == DeviceKind::not_disk) fail("QUEDND Input device not a disk: {}:", device.name);
  if (device.kind != DeviceKind::none) fail("QUENSD Input device does not exist: {}:", device.name);
  for (const std::string& type : types) {
    if (file_exists(path + type)) return path + type;
  }
  for (const std::string& type : types) {
    if (const auto found = find_file(path + type); found && !is_folder(*found)) return *found;
  }
  if (path != "-" && !link_status(path) && errno == ENOENT)
    fail("QUENFI No files in request: cannot find {}", path);
  return path;
}

void delete_if_asked(const DecLine& line, const std::string& path) {
  if (line.find("DELETE") != nullptr && unlink(path.c_str()) != 0) fail_errno("cannot delete {}", path);
}

ExitStatus read_deck(const DecLine& line) {
  for (const DecSwitch& given : line.all_switches()) {
    if (given.name != "READER" && given.name != "DELETE" && given.name != "CREATE" && given.name != "USER")
      fail_usage("/{} has no meaning with /READER: a deck's $JOB card has its switches", given.name);
  }
  if (!line.name.value_or("").empty() || line.files.size() > 1)
    fail_usage("with /READER, give only the deck: its $JOB card names the job and its log");
  const std::string deck = find_job_file(locate(line.files[0].path, {".CRD", ".crd", ".CTL", ".ctl", ""}));
  Words words = line.options;
  words.push_back(deck.starts_with('-') ? "./" + deck : deck);
  const ExitStatus status = read_command(words);
  if (status == ExitStatus::done) delete_if_asked(line, deck);
  if (status != ExitStatus::done && line.find("DELETE") != nullptr)
    warn("{} is not deleted, as it has failed", deck);
  return status;
}

ExitStatus create_batch_request(const DecLine& line) {
  if (line.files.empty()) fail_usage("QUEFRI Filename required for input queue");
  if (line.files.size() > 2)
    fail_usage("QUEINF Incorrect number of files in input queue request: give a control file and a log");
  const std::string name = line.name.value_or("");
  const DecSwitch* user = line.find("USER");
  if (user != nullptr && to_upper(value_of(*user)) != to_upper(user_name(getuid())))
    fail("QUEICF Illegal to create request for someone else");
  if (name.find_first_of("*?") != name.npos) fail_usage("QUEOWI Output wildcards are illegal: {}", name);
  if (name.find('.') != name.npos)
    fail_usage("QUEOEI Output extension is illegal: the jobname {} must have none", name);
  for (const DecFile& file : line.files) refuse_wildcards(file.path);
  if (line.find("READER") != nullptr) return read_deck(line);
  const std::string control = find_job_file(locate(line.files[0].path, {".CTL", ".ctl", ""}));

  Words words = batch_options(line, {"CREATE", "USER", "DELETE"});
  if (!name.empty()) words.push_back("--name=" + name);
  if (line.files.size() == 2) {
    const std::string log = with_type(line.files[1].path, ".LOG");
    // As when the shell has expanded *.CTL.
    if (file_extension(log) == ".ctl" && !same_file(log, control))
      fail_usage("QUEINF {} is a control file, and cannot be the log", log);
    words.push_back("--log=" + log);
  }
  words.push_back(control.starts_with('-') ? "./" + control : control);
  const ExitStatus status = submit(words, true);
  delete_if_asked(line, control);
  return status;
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
  std::vector<PrintInput> inputs;
  for (DecFile& file : line.files) {
    PrintChanges own = common;
    std::vector<DecSwitch> again = file.switches;
    take_print_switches(again, whole);
    take_print_switches(file.switches, own);
    // The shell expands no pattern that has a device or a switch in its word.
    const Words matches =
        file.path.find_first_of("*?") != std::string::npos ? find_files(file.path) : Words();
    for (const std::string& path : matches.empty() ? Words{locate(file.path, {""})} : matches) {
      PrintInput& input = inputs.emplace_back(PrintInput{path, own});
      if (!own.format && file_extension(path) == ".dat") input.switches.format = FileFormat::fortran;
    }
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

// Whether a word that could be a request's name is better taken as a file, which may be missing.
bool means_file(const std::string& word, std::optional<Kind> kind) {
  if (file_exists(word) && kind) return true;
  if (word.find_first_of("./") == word.npos || word.find_first_of("*?") != word.npos) return false;
  Selection selection{.name = word, .kind = kind};
  selection.finished = true;
  bool is_name = false;
  Connection().for_each(selection, [&](const Request&) { is_name = true; });
  return !is_name;
}

// Without `creates`, the line lists requests unless it changes them.
ExitStatus obey(const DecLine& line, std::optional<Kind> kind, bool creates) {
  try {
    if (line.find("KILL") != nullptr || line.find("MODIFY") != nullptr)
      return change_requests(line, kind.value_or(Kind::batch));
    if (!creates || line.find("LIST") != nullptr) return list_requests(line, kind);
    return kind == Kind::print ? create_print_request(line) : create_batch_request(line);
  } catch (const Error& error) {
    throw Error(in_typed_terms(error.what(), line), error.status());
  }
}

// Before the queue is known, and with it the switches that there are.
bool names_control_file(const Words& words) {
  return std::any_of(words.begin(), words.end(),
                     [](const std::string& word) { return to_upper(word).find(".CTL") != word.npos; });
}

bool has_create_switch(const Words& words) {
  return std::any_of(words.begin(), words.end(), [](const std::string& word) {
    const Words parts = split(to_upper(word), '/');
    return std::any_of(parts.begin() + 1, parts.end(), [](const std::string& part) {
      return part.size() >= 2 && std::string_view("CREATE").starts_with(part);
    });
  });
}

// TOPS-10's [PROJECT,PROGRAMMER,SUBDIRECTORY], whose commas the line would be split at.
void refuse_directories(const Words& words) {
  for (const std::string& word : words) {
    const size_t open = word.find('['), close = word.find(']', open);
    if (close == word.npos || !is_digit(word[open + 1]) || word.find(',', open) > close || file_exists(word))
      continue;
    const std::string directory = word.substr(open, close + 1 - open);
    if (directory.find('*') != word.npos)
      fail_usage("QUEWDI Wildcard illegal in input queue file directory: {}", word);
    if (open > 0) fail_usage("there is no directory {} here: write a path instead", directory);
    if (split(directory, ',').size() > 2)
      fail_usage("QUELQU Listed queue user cannot include SFDs: {}", directory);
    fail("QUEICF Illegal to create request for someone else; /USER:name lists another's");
  }
}

bool asks_for_help(const Words& words, const char* text) {
  const bool asks =
      words.size() == 1 && (words[0] == "--help" || words[0] == "-h" || to_upper(words[0]) == "/HELP");
  if (asks) print_text(text);
  return asks;
}

}  // namespace

ExitStatus dec_submit_command(const Words& words) {
  if (asks_for_help(words, submit_help)) return ExitStatus::done;
  refuse_directories(words);
  return obey(parse_batch_line(words), Kind::batch, true);
}

ExitStatus dec_print_command(const Words& words) {
  if (asks_for_help(words, print_help)) return ExitStatus::done;
  refuse_directories(words);
  return obey(parse_print_line(words), Kind::print, true);
}

ExitStatus dec_queue_command(const Words& words) {
  if (asks_for_help(words, queue_help)) return ExitStatus::done;
  Words rest = words;
  std::optional<Kind> kind;
  for (std::string& word : rest) {
    std::string_view after = word;
    const std::string queue = to_upper(take_while(after, is_alphanumeric));
    if (queue.empty() || !is_letter(queue[0]) || !after.starts_with(':') || kind || queue == "DSK") continue;
    if (queue != "INP" && queue != "LPT")
      fail_usage("QUEIQN Illegal queue name {}: the queues are INP: and LPT:", queue);
    kind = queue == "INP" ? Kind::batch : Kind::print;
    word = after.substr(1);
  }
  std::erase(rest, "");
  // As on DEC's systems the default queue is the printer's, but nobody means that for a control file.
  if (!kind && has_create_switch(rest)) kind = names_control_file(rest) ? Kind::batch : Kind::print;
  const DecLine line = kind == Kind::print ? parse_print_line(rest) : parse_batch_line(rest);
  const bool changes = line.find("KILL") != nullptr || line.find("MODIFY") != nullptr;
  if (changes && !kind && line.find("DEPEND") == nullptr)
    fail_usage("QUENQS No queue specified in /KILL or /MODIFY: write INP: or LPT: before the name");
  const bool has_files = !changes && !line.files.empty() && line.find("LIST") == nullptr &&
                         (line.name || means_file(line.files[0].path, kind));
  if (has_files && !kind)
    fail_usage("no queue is given for {}: write INP: or LPT: before it, or add /CREATE", line.files[0].path);
  return obey(line, kind, has_files || line.find("CREATE") != nullptr);
}

}  // namespace galaxy
