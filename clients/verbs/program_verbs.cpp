// COMPILE, LOAD and EXECUTE, on the compilers that the configuration's `languages` name.
#include <unistd.h>

#include <algorithm>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "clients/verbs/listing.h"
#include "clients/verbs/verbs.h"
#include "config/readers.h"

namespace galaxy {
namespace {

// The job's own limits are the real ones.
constexpr Duration no_time_limit = hours(24 * 20);

bool is_installed(const std::string& program) {
  if (program.find('/') != std::string::npos) return access(program.c_str(), X_OK) == 0;
  const Words folders = split(environment_value("PATH").value_or(""), ':');
  return std::any_of(folders.begin(), folders.end(), [&](const std::string& folder) {
    return access(join_path(folder, program).c_str(), X_OK) == 0;
  });
}

void require_installed(const std::string& program, const std::string& package) {
  if (is_installed(program)) return;
  fail("{} is not installed{}", program, package.empty() ? "" : "; it is in the package " + package);
}

void append(Words& words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
}

Words filled_in(Words words, const std::map<std::string, std::string>& names) {
  for (std::string& word : words) {
    for (const auto& [key, name] : names) {
      if (const size_t at = word.find(key); at != std::string::npos) word.replace(at, key.size(), name);
    }
  }
  return words;
}

bool is_newer(const std::string& first, const std::string& second) {
  const auto one = file_status(first);
  const auto other = file_status(second);
  return one && other && modified_time(*one) > modified_time(*other);
}

struct Program {
  FileArgument given;
  const LanguageConfig* language = nullptr;  // None for an object file or a library.
  std::string source;
  std::string object;

  bool has(const std::string& name) const { return given.switches.contains(name); }
  bool is_interpreted() const { return language != nullptr && !language->run.empty(); }
};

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
    scratch_ = environment_value("TMPDIR").value_or("/tmp") + "/galaxy-load-XXXXXX";
    if (mkdtemp(scratch_.data()) == nullptr) fail_errno("cannot make {}", scratch_);
  }
  Loader(const Loader&) = delete;
  Loader& operator=(const Loader&) = delete;
  ~Loader() { remove_tree(scratch_); }

  // Every source is tried, so that one run shows all the errors.
  void compile_all() {
    Words failed;
    for (const Program& program : programs_) {
      if (program.language == nullptr) continue;
      const bool wanted = program.has("COMPILE") || program.has("LIST") || program.has("CREF");
      if (!wanted && (program.is_interpreted() || is_newer(program.object, program.source))) continue;
      print("{}: {}\n", program.language->name, printable(file_stem(program.source)));
      if (!compile(program, program.object, {})) failed.push_back(program.source);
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
      if (first.has("MAP")) warn("{} is interpreted, so it has no map", first.source);
      require_installed(first.language->run.front(), first.language->package);
      return filled_in(first.language->run, {{"{source}", operand(first.source)}});
    }
    const std::string name = file_stem(first.object);
    link(name);
    return {"./" + name + ".EXE"};
  }

 private:
  // A name that no tool can take for an option.
  static std::string operand(const std::string& path) {
    return is_alphanumeric(path[0]) || path[0] == '/' ? path : "./" + path;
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

  static bool has_type_of(const std::string& path, const LanguageConfig& language) {
    return std::find(language.types.begin(), language.types.end(), to_upper(file_extension(path))) !=
           language.types.end();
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
    const std::string type = file_extension(program.source);
    if (program.language == nullptr && type != ".rel" && type != ".o" && type != ".a" && type != ".so") {
      fail("the language of {} is not known from its type; give /LANGUAGE:NAME", program.source);
    }
    return program;
  }

  static Words processor_switches(const Program& program) {
    Words words;
    if (!program.has("SWITCHES")) return words;
    std::string text = program.given.switches.at("SWITCHES");
    for (size_t comma; (comma = text.find(",-")) != std::string::npos;) text[comma] = ' ';
    for (std::string& word : split_words(text)) {
      if (word.ends_with(',')) word.pop_back();
      if (word.starts_with('-') || !words.empty()) {
        words.push_back(word);
      } else {
        warn("the processor switch {} is ignored: this compiler's switches start with a hyphen", word);
      }
    }
    return words;
  }

  // With `main` words, the source has already been listed.
  bool compile(const Program& program, const std::string& object, const Words& main) const {
    const LanguageConfig& language = *program.language;
    const bool list = main.empty() && (program.has("LIST") || program.has("CREF"));
    Captured result;
    if (!language.compile.empty()) {
      require_installed(language.compile.front(), language.package);
      std::string source = operand(program.source);
      if (!has_type_of(source, language)) {
        source = join_path(scratch_, file_stem(source) + language.types.front());
        write_file(source, read_file(program.source));
      }
      Words command = language.compile;
      append(command, main);
      if (list) append(command, language.list);
      if (list && program.has("CREF")) append(command, language.cref);
      command = filled_in(
          command, {{"{source}", source}, {"{object}", operand(object)}, {"{listing}", listing_path()}});
      append(command, processor_switches(program));
      if (!program.is_interpreted()) unlink(object.c_str());
      unlink(listing_path().c_str());
      result = capture({.words = command}, no_time_limit);
    }
    if (main.empty() || result.exit_code != 0) print_text(result.output + result.errors);
    if (list) print_listing(program, result.output + result.errors);
    return result.exit_code == 0;
  }

  std::string listing_path() const { return join_path(scratch_, "listing"); }

  void print_listing(const Program& program, const std::string& messages) const {
    const std::string source = read_file(program.source);
    std::string listing = try_read_file(listing_path()).value_or("");
    if (listing.empty()) {
      listing = format("{}   {}   {}\n\n{}", file_name(program.source), program.language->name,
                       format_dec_time(now()), numbered_lines(source));
    }
    if (!messages.empty()) listing += "\n" + messages;
    if (program.has("CREF") && program.language->cref.empty()) listing += "\f" + cross_reference(source);
    print_as(file_stem(program.source) + ".LST", listing);
  }

  // The program is worth running even where there is no printer.
  static void print_as(const std::string& name, const std::string& content) {
    const std::string job = environment_value("GALAXY_JOB_NAME").value_or(file_stem(name));
    if (!send_to_printer({"--title=" + name, "--name=" + job, "-"}, memory_file(content).get()))
      warn("{} is not printed", name);
  }

  Words objects() const {
    Words plain;
    Words searched;
    for (const Program& program : programs_) {
      std::string object = operand(program.object);
      if (&program == &programs_.front() && program.language != nullptr && !program.language->main.empty()) {
        object = join_path(scratch_, file_name(object));
        if (!compile(program, object, program.language->main))
          fail("{} did not compile as a main program", program.source);
      }
      const bool is_archive = try_read_file(object).value_or("").starts_with("!<arch>");
      if (program.has("SEARCH") && !is_archive) {
        const std::string archive =
            join_path(scratch_, format("{}-{}.a", file_stem(object), searched.size()));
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

  void link(const std::string& name) const {
    require_installed(linker(), "gcc");
    print("LINK:\tLoading\n");
    const std::string map_path = join_path(scratch_, "map");
    // Assembler programs use absolute addresses, and may have their own entry point in place of main.
    Words command = {linker(), "-no-pie", "-Wl,--as-needed", "-o", "./" + name + ".EXE"};
    const bool map =
        std::any_of(programs_.begin(), programs_.end(), [](auto& program) { return program.has("MAP"); });
    if (map) append(command, {"-Xlinker", "-Map=" + map_path});
    append(command, objects());
    append(command, libraries());
    Captured result = capture({.words = command}, no_time_limit);
    if (result.exit_code != 0 && result.errors.find("_start") != std::string::npos) {
      command.emplace_back("-nostartfiles");
      Captured again = capture({.words = command}, no_time_limit);
      if (again.exit_code == 0 && again.errors.find("_start") == std::string::npos) result = std::move(again);
    }
    print_text(result.output + result.errors);
    if (map && file_exists(map_path)) print_as(name + ".MAP", read_file(map_path));
    if (result.exit_code == 0) return;
    unlink((name + ".EXE").c_str());
    fail("{} did not load", name);
  }

  std::vector<LanguageConfig> languages_;
  std::vector<Program> programs_;
  std::string scratch_;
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
  exec_command(command);
}

}  // namespace galaxy
