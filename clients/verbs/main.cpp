// One program for every TOPS-20 verb, told apart by the name it is called by.
#include "base/path.h"
#include "clients/verbs/line_printer.h"
#include "clients/verbs/verbs.h"

namespace galaxy {
namespace {

struct Verb {
  std::string_view name;
  ExitStatus (*run)(const Words&);
  std::string_view operands;
  std::string_view summary;
  std::string_view example;
};

constexpr Verb verbs[] = {
    {"COMPILE", compile_verb, "FILE[, FILE...] [/COMPILE] [/LIST] [/CREF] [/LANGUAGE:NAME] [/SWITCHES:TEXT]",
     "Compiles each source that is newer than its .REL file; with /COMPILE, every one.", "PROG.FOR/LIST"},
    {"LOAD", load_verb, "FILE[, FILE...] [/MAP] [/SEARCH] [switches of COMPILE]",
     "Compiles what needs it, and links NAME.EXE, named for the first file.", "MAIN, SUBS.REL/SEARCH"},
    {"EXECUTE", execute_verb, "FILE[, FILE...] [switches of LOAD]", "Loads the programs and runs them.",
     "PROG <DATA.DAT"},
    {"RUN", run_verb, "PROGRAM [ARGUMENT...]", "Runs PROGRAM.EXE, or PROGRAM.", "PROG"},
    {"TYPE", type_verb, "FILE[, FILE...]", "Shows files.", "RESULT.DAT"},
    {"LIST", list_verb, "FILE[, FILE...]", "Sends files to the printer.", "PROG.FOR"},
    {"COPY", copy_verb, "FILE... DESTINATION", "Copies files. TTY: is the terminal, and LPT: the printer.",
     "OLD.DAT NEW.DAT"},
    {"RENAME", rename_verb, "FILE NAME", "Renames a file.", "NEW.DAT OLD.DAT"},
    {"DELETE", delete_verb, "FILE[, FILE...]", "Deletes files. A missing one gives a warning.", "*.REL"},
    {"DIRECTORY", directory_verb, "[FILE[, FILE...]]", "Lists files, with their sizes and dates.", "*.FOR"},
    {"DAYTIME", daytime_verb, "", "Shows the date and time.", ""},
};

std::string called_as;

ExitStatus run(const Words& words) {
  if (words.size() == 2 && words[0] == "--print-spooled")
    return print_spooled(words[1]) ? ExitStatus::done : ExitStatus::failed;
  for (const Verb& verb : verbs) {
    if (verb.name != called_as) continue;
    if (words != Words{"--help"}) return verb.run(words);
    print("Usage: {0} {1}\n\n{2}\n\nExample:\n  {0} {3}\n", verb.name, verb.operands, verb.summary,
          verb.example);
    return ExitStatus::done;
  }
  fail_usage("this program runs under the name of a TOPS-20 verb, such as COMPILE");
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  galaxy::called_as = galaxy::file_name(argc > 0 ? argv[0] : "");
  return galaxy::run_program(argc, argv, galaxy::run);
}
