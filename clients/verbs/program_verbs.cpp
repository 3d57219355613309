// COMPILE, LOAD and EXECUTE, on the compilers that the configuration's `languages` name.
#include <unistd.h>

#include <algorithm>
#include <functional>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "base/text_reader.h"
#include "clients/verbs/cobol_runtime.h"
#include "clients/verbs/compiler.h"
#include "clients/verbs/fortran_runtime.h"
#include "clients/verbs/line_printer.h"
#include "config/installed_programs.h"

namespace galaxy {
namespace {

bool is_installed(const std::string& program) {
  return missing_program(program).empty();
}

// An object file records the switches that it was compiled with.
bool was_compiled_with(const std::string& object, std::string_view option) {
  return try_read_file(object).value_or("").find(option) != std::string::npos;
}

// A source made of cards looks for its headers and modules in the job's directory, as if it lay there.
void search_current_folder() {
  for (const char* name : {"CPATH", "PYTHONPATH"}) {
    const auto others = environment_value(name);
    setenv(name, (current_folder() + (others ? ":" + *others : "")).c_str(), 1);
  }
}

bool is_newer(const std::string& first, const std::string& second) {
  const auto one = file_status(first);
  const auto other = file_status(second);
  return one && other && modified_time(*one) > modified_time(*other);
}

class Loader {
 public:
  Loader(const Words& words, bool linking) {
    const std::string path = environment_value("GALAXY_CONFIG").value_or("");
    languages_ =
        read_reading_config(Setting::parse(file_exists(path) ? read_file(path) : "{}", path), "/").languages;
    Words switches = split_words("COMPILE NOCOMPILE LIST NOLIST CREF LANGUAGE SWITCHES");
    if (linking) append(switches, split_words("MAP NOMAP SEARCH NOSEARCH"));
    for (const LanguageConfig& language : languages_) switches.push_back(language.name);
    for (const FileArgument& given : read_file_arguments(words, switches))
      programs_.push_back(identify(given));
    if (programs_.empty()) fail_usage("a file name is required");
    if (std::any_of(programs_.begin(), programs_.end(), std::mem_fn(&Program::is_private)))
      search_current_folder();
    choose_fortran_setting();
  }

  // Every source is tried, so that one run shows all the errors.
  void compile_all() {
    Words failed;
    for (const Program& program : programs_) {
      if (program.language == nullptr) continue;
      const bool wanted = program.has("COMPILE") || program.has("LIST") || program.has("CREF") ||
                          (program.is_dec_fortran() && !has_setting_of_load(program.object));
      if (!wanted && (program.is_interpreted() || is_newer(program.object, program.source))) continue;
      print("{}: {}\n", program.language->name, printable(file_stem(program.source)));
      if (!compile(program, {program.object, fortran_}, scratch_)) failed.push_back(program.shown());
    }
    if (!failed.empty()) fail("{} did not compile", join(failed, ", "));
  }

  // Returns the command that runs the programs.
  Words load() {
    compile_all();
    const Program& first = programs_.front();
    if (std::any_of(programs_.begin(), programs_.end(),
                    [](auto& program) { return program.is_interpreted(); })) {
      if (programs_.size() > 1) fail("an interpreted program cannot be loaded with others");
      if (first.has("MAP")) warn("{} is interpreted, so it has no map", first.shown());
      require_installed(first.language->run.front(), first.language->package);
      return filled_in(first.language->run, {{"{source}", operand(first.source)}});
    }
    // What is loaded with a deck's cards is as private as they are.
    const auto carded = std::find_if(programs_.begin(), programs_.end(), std::mem_fn(&Program::is_private));
    const bool is_private = carded != programs_.end();
    const std::string name = file_stem(is_private ? carded->object : first.object);
    const std::string executable = join_path(is_private ? parent_path(carded->source) : ".", name + ".EXE");
    link(name, executable);
    return {executable};
  }

 private:
  void choose_fortran_setting() {
    const Program *needs = nullptr, *prefers = nullptr;
    for (const Program& program : programs_) {
      FortranSurvey survey = survey_of(program);
      if (needs == nullptr && survey.needs_wide_words) needs = &program;
      if (prefers == nullptr && survey.prefers_wide_words) prefers = &program;
      fortran_.has_characters |= survey.has_characters;
      fortran_.own_routines.merge(survey.own_routines);
    }
    // Other languages, and objects that cannot be compiled again, have the host's words.
    if (needs == nullptr &&
        std::all_of(programs_.begin(), programs_.end(), std::mem_fn(&Program::is_dec_fortran)))
      needs = prefers;
    if (needs != nullptr) {
      print("[{} is taken to be for a 36-bit word, so INTEGER and REAL have 8 bytes]\n",
            printable(needs->shown()));
      fortran_.word_size = WordSize::wide;
    }
    // A deck's sources are compiled one by one, before it says which are loaded together.
    if (programs_.size() > 1 || !programs_[0].is_private() || !programs_[0].is_dec_fortran()) return;
    const std::string folder = parent_path(programs_[0].source);
    for (const std::string& name : list_folder(folder)) {
      if (file_extension(name) == ".for")
        fortran_.own_routines.merge(survey_fortran(read_file(join_path(folder, name))).own_routines);
    }
  }

  static FortranSurvey survey_of(const Program& program) {
    if (program.language == nullptr)
      return {.needs_wide_words = was_compiled_with(program.object, wide_switch)};
    if (!program.is_dec_fortran()) return {};
    FortranSurvey survey = survey_fortran(decode_text(read_file(program.source), program.shown()));
    survey.needs_wide_words |= program.has("SWITCHES") &&
                               program.given.switches.at("SWITCHES").find(wide_switch) != std::string::npos;
    return survey;
  }

  bool has_word_size_of_load(const std::string& object) const {
    return was_compiled_with(object, wide_switch) == (fortran_.word_size == WordSize::wide);
  }

  // An object does not show what it was told of the other sources.
  bool has_setting_of_load(const std::string& object) const {
    const bool others_matter =
        !fortran_.own_routines.empty() || (fortran_.has_characters && fortran_.word_size == WordSize::wide);
    return has_word_size_of_load(object) && (programs_.size() == 1 || !others_matter);
  }

  const LanguageConfig* chosen_language(const FileArgument& given) const {
    const auto named = given.switches.find("LANGUAGE");
    for (const LanguageConfig& language : languages_) {
      if (given.switches.contains(language.name)) return &language;
      if (named != given.switches.end() && to_upper(named->second) == language.name) return &language;
    }
    if (named != given.switches.end()) fail("no language is named {}", named->second);
    return nullptr;
  }

  std::string locate(const std::string& name, const LanguageConfig* chosen) const {
    Words types;
    if (file_extension(name).empty()) {
      for (const LanguageConfig& language : languages_) {
        if (chosen == nullptr || chosen == &language) append(types, language.types);
      }
      if (chosen == nullptr) types.emplace_back(".REL");
    }
    types.emplace_back();
    for (const std::string& type : types) {
      if (const auto path = find_file(name + type)) return *path;
    }
    fail("File not found: {}", name);
  }

  Program identify(const FileArgument& given) const {
    Program program{given, chosen_language(given)};
    program.source = locate(given.name, program.language);
    for (const LanguageConfig& language : languages_) {
      if (program.language == nullptr && has_type_of(program.source, language)) program.language = &language;
    }
    program.object = program.language != nullptr ? file_stem(program.source) + ".REL" : program.source;
    if (program.is_private()) program.object = join_path(parent_path(program.source), program.object);
    const std::string type = file_extension(program.source);
    if (program.language == nullptr && type != ".rel" && type != ".o" && type != ".a" && type != ".so") {
      fail("the language of {} is not known from its type; give /LANGUAGE:NAME", program.source);
    }
    return type == ".rel" ? with_source(program) : program;
  }

  // A FORTRAN object whose source is beside it, and unchanged, can be compiled again to suit the others.
  Program with_source(Program program) const {
    const auto source = find_file(program.object.substr(0, program.object.size() - 4) + ".FOR");
    if (!source || !is_newer(program.object, *source) ||
        !was_compiled_with(program.object, dec_fortran_switch))
      return program;
    program.source = *source;
    program.language = &fortran();
    return program;
  }

  const LanguageConfig& fortran() const {
    return *std::find_if(languages_.begin(), languages_.end(),
                         [](auto& each) { return each.name == "FORTRAN"; });
  }

  Words objects() const {
    Words plain;
    Words searched;
    for (const Program& program : programs_) {
      std::string object = operand(program.object);
      if (&program == &programs_.front() && program.language != nullptr && !program.language->main.empty()) {
        object = join_path(scratch_.path(), file_name(object));
        if (!compile(program, {object, fortran_, program.language->main, true}, scratch_))
          fail("{} did not compile as a main program", program.shown());
      }
      const bool is_archive = try_read_file(object).value_or("").starts_with("!<arch>");
      if (program.has("SEARCH") && !is_archive) {
        const std::string archive =
            join_path(scratch_.path(), format("{}-{}.a", file_stem(object), searched.size()));
        const Captured made = capture({.words = {"ar", "rcs", archive, object}}, no_time_limit);
        if (made.exit_code != 0) fail("cannot search {}: {}", program.object, trim(made.errors));
        object = archive;
      }
      (program.has("SEARCH") ? searched : plain).push_back(object);
    }
    append(plain, searched);
    return plain;
  }

  // An object file's language is unknown, so it counts as of all that are installed.
  bool uses(const LanguageConfig& language) const {
    return std::any_of(programs_.begin(), programs_.end(), [&language](const Program& program) {
      return program.language == &language || (program.language == nullptr && !language.compile.empty() &&
                                               is_installed(language.compile.front()));
    });
  }

  Words libraries() const {
    Words words;
    for (const LanguageConfig& language : languages_) {
      if (uses(language)) append(words, language.libraries);
    }
    return words;
  }

  std::string linker() const {
    for (const LanguageConfig& language : languages_) {
      if (!language.linker.empty() && uses(language) && is_installed(language.linker)) return language.linker;
    }
    return "cc";
  }

  // What to link for DEC's FORTRAN, if any program is in it.
  Words fortran_runtime() const {
    bool wanted = false;
    for (const Program& program : programs_) {
      if (!was_compiled_with(program.object, dec_fortran_switch)) continue;
      wanted = true;
      if (program.language == nullptr && !has_word_size_of_load(program.object))
        fail(
            "{0} has words of 4 bytes, and the other programs of 8: name its source, or compile it with them",
            program.object);
    }
    if (!wanted || fortran().compile.empty()) return {};
    const std::string stem = join_path(scratch_.path(), "galaxy-runtime");
    write_file(stem + ".f90",
               fortran_runtime_source(fortran_.word_size,
                                      !is_among(file_extension(programs_[0].source), ".f .ftn")));
    write_file(stem + ".ld", fortran_runtime_linker_script());
    const Captured made = capture(
        {.words = {fortran().compile[0], "-c", "-J", scratch_.path(), stem + ".f90", "-o", stem + ".o"}},
        no_time_limit);
    if (made.exit_code != 0) fail("cannot compile FORTRAN's devices: {}", trim(made.errors));
    Words words = fortran_runtime_linker_options();
    append(words, {stem + ".o", stem + ".ld"});
    return words;
  }

  // What to link for GnuCOBOL, if any source is for it.
  Words cobol_runtime() const {
    const auto cobol = std::find_if(programs_.begin(), programs_.end(), std::mem_fn(&Program::is_dec_cobol));
    if (cobol == programs_.end()) return {};
    const std::string stem = join_path(scratch_.path(), "galaxy-numbers");
    write_file(stem + ".c", cobol_runtime_source);
    const Captured made = capture(
        {.words = {cobol->language->compile[0], "-c", stem + ".c", "-o", stem + ".o"}}, no_time_limit);
    if (made.exit_code != 0) fail("cannot compile COBOL's numbers and printers: {}", trim(made.errors));
    Words words = {stem + ".o"};
    for (const std::string& call : split_words(cobol_wrapped_calls))
      words.push_back("-Wl,--wrap=cob_" + call);
    return words;
  }

  void link(const std::string& name, const std::string& executable) const {
    require_installed(linker(), "gcc");
    print("LINK:\tLoading\n");
    const std::string map_path = join_path(scratch_.path(), "map");
    // Assembler programs use absolute addresses, and may have their own entry point in place of main.
    Words command = {linker(), "-no-pie", "-Wl,--as-needed", "-o", executable};
    const bool map =
        std::any_of(programs_.begin(), programs_.end(), [](auto& program) { return program.has("MAP"); });
    if (map) append(command, {"-Xlinker", "-Map=" + map_path});
    append(command, objects());
    append(command, fortran_runtime());
    append(command, cobol_runtime());
    append(command, libraries());
    Captured result = capture({.words = command}, no_time_limit);
    if (result.exit_code != 0 && result.errors.find("_start") != std::string::npos) {
      command.emplace_back("-nostartfiles");
      Captured again = capture({.words = command}, no_time_limit);
      if (again.exit_code == 0 && again.errors.find("_start") == std::string::npos) result = std::move(again);
    }
    print_text(result.output + result.errors);
    if (map && file_exists(map_path) && !print_as(name + ".MAP", read_file(map_path)))
      warn("{}.MAP is not printed", name);
    if (result.exit_code == 0) return;
    unlink(executable.c_str());
    fail("{} did not load", name);
  }

  std::vector<LanguageConfig> languages_;
  std::vector<Program> programs_;
  ScratchFolder scratch_;
  FortranSetting fortran_;
};

}  // namespace

ExitStatus compile_verb(const Words& words) {
  Loader(words, false).compile_all();
  return ExitStatus::done;
}

ExitStatus load_verb(const Words& words) {
  Loader(words, true).load();
  return ExitStatus::done;
}

ExitStatus execute_verb(const Words& words) {
  const Words command = Loader(words, true).load();
  print("[LNKXCT {} execution]\n", printable(file_stem(command.back())));
  run_with_printer(command);
}

}  // namespace galaxy
