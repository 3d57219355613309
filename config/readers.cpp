#include "config/readers.h"

#include <algorithm>

#include "base/path.h"
#include "base/strings.h"

namespace galaxy {
namespace {

std::vector<LanguageConfig> standard_languages() {
  return {
      {.name = "FORTRAN",
       .types = {".FOR", ".F", ".FTN", ".F90", ".F95"},
       .compile =
           split_words("gfortran -std=legacy -nocpp -fdiagnostics-color=never -c {source} -o {object}"),
       .libraries = {"-lgfortran", "-lm"},
       .linker = "gfortran",
       .package = "gfortran"},
      {.name = "COBOL",
       .types = {".CBL", ".COB"},
       .compile = split_words("cobc -c {source} -o {object}"),
       .list = {"-t", "{listing}"},
       .main = {"-x"},
       .libraries = {"-rdynamic", "-lcob"},
       .package = "gnucobol"},
      {.name = "MACRO",
       .types = {".MAC", ".S"},
       .compile = split_words("as --noexecstack {source} -o {object}"),
       .list = {"-als={listing}"},
       .package = "binutils"},
      {.name = "C",
       .types = {".C"},
       .compile = split_words("cc -fdiagnostics-color=never -x c -c {source} -o {object}"),
       .libraries = {"-lm"},
       .suppress = true,
       .package = "gcc"},
      {.name = "PYTHON",
       .types = {".PY"},
       .compile = {"python3", "-c",
                   "import sys; sys.tracebacklimit = 0; "
                   "compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec')",
                   "{source}"},
       .run = {"python3", "{source}"},
       .suppress = true,
       .package = "python3"},
  };
}

// A list of words, or one text that is split at its blanks.
void read_words(const Setting& entry, const char* key, Words& words) {
  if (const Setting* setting = entry.find(key)) {
    words = setting->is_list() ? setting->texts() : split_words(setting->text());
  }
}

// An entry with the name of a standard language changes only the keys that it gives.
void read_language(const Setting& entry, std::vector<LanguageConfig>& languages) {
  entry.allow_only(
      {"name", "types", "compile", "list", "cref", "main", "libraries", "run", "suppress", "package"});
  const std::string name = to_upper(entry.require("name").text());
  if (name.empty() || !is_letter(name[0]) || !std::all_of(name.begin(), name.end(), is_alphanumeric)) {
    entry.require("name").reject("must be a letter, then letters and digits");
  }
  auto language = std::find_if(languages.begin(), languages.end(),
                               [&name](const LanguageConfig& known) { return known.name == name; });
  if (language == languages.end()) language = languages.insert(language, {.name = name});
  read_words(entry, "types", language->types);
  read_words(entry, "compile", language->compile);
  read_words(entry, "list", language->list);
  read_words(entry, "cref", language->cref);
  read_words(entry, "main", language->main);
  read_words(entry, "libraries", language->libraries);
  read_words(entry, "run", language->run);
  if (const Setting* suppress = entry.find("suppress")) language->suppress = suppress->flag();
  if (const Setting* package = entry.find("package")) language->package = package->text();
  if (language->types.empty()) entry.reject("needs the key types");
  if (language->compile.empty() && language->run.empty()) entry.reject("needs the key compile or run");
  for (std::string& type : language->types) {
    if (type.size() < 2 || type[0] != '.' || !std::all_of(type.begin() + 1, type.end(), is_alphanumeric)) {
      entry.require("types").reject(format("must be file types such as .FOR, not '{}'", type));
    }
    type = to_upper(type);
  }
}

void read_deck_defaults(const Setting& entry, const std::string& home, DeckDefaults& decks) {
  entry.allow_only({"directory", "require_account", "require_sequence", "width", "suppress", "list", "map",
                    "hollerith_errors", "time", "pages", "priority", "restart", "unique", "output",
                    "logdisp"});
  const auto read_flag = [&entry](const char* key, bool& flag) {
    if (const Setting* setting = entry.find(key)) flag = setting->flag();
  };
  const auto read_number = [&entry](const char* key, int64_t& number, int64_t least, int64_t most) {
    if (const Setting* setting = entry.find(key)) number = setting->integer(least, most);
  };
  read_flag("require_account", decks.require_account);
  read_flag("require_sequence", decks.require_sequence);
  read_flag("suppress", decks.suppress);
  read_flag("list", decks.list);
  read_flag("map", decks.map);
  read_flag("restart", decks.restart);
  read_flag("unique", decks.unique);
  read_number("width", decks.width, 1, 80);
  read_number("hollerith_errors", decks.hollerith_errors, 0, 1'000'000);
  read_number("pages", decks.pages, 1, 1'000'000'000);
  read_number("priority", decks.priority, 1, 62);
  if (const Setting* directory = entry.find("directory"))
    decks.directory = join_path(home, directory->text());
  if (const Setting* time = entry.find("time")) decks.time = time->duration();
  if (const Setting* output = entry.find("output")) {
    const Words choices = {"LOG", "NOLOG", "ERROR"};
    decks.output = choices[output->choice(choices)];
  }
  if (const Setting* log = entry.find("logdisp"))
    decks.preserve_log = log->choice({"delete", "preserve"}) == 1;
}

void read_reader(const Setting& entry, const std::string& home, std::vector<ReaderConfig>& readers) {
  entry.allow_only({"name", "directory", "cards_per_minute", "settle"});
  ReaderConfig reader{entry.require("name").identifier(), join_path(home, entry.require("directory").text())};
  if (const Setting* pace = entry.find("cards_per_minute"))
    reader.cards_per_minute = pace->integer(1, 60'000);
  if (const Setting* settle = entry.find("settle")) reader.settle = settle->duration();
  for (const ReaderConfig& other : readers) {
    if (to_upper(other.name) == to_upper(reader.name)) entry.require("name").reject("is another reader's");
    if (other.directory == reader.directory) entry.require("directory").reject("is another reader's");
  }
  readers.push_back(std::move(reader));
}

}  // namespace

ReadingConfig read_reading_config(const Setting& root, const std::string& home) {
  ReadingConfig config{.decks = {.directory = join_path(home, "decks")},
                       .languages = standard_languages(),
                       .tape_library = join_path(home, "tapes")};
  if (const Setting* readers = root.find("readers")) {
    for (const Setting& entry : readers->items()) read_reader(entry, home, config.readers);
  } else {
    config.readers.push_back({"cr0", join_path(home, "reader")});
  }
  if (const Setting* decks = root.find("decks")) read_deck_defaults(*decks, home, config.decks);
  if (const Setting* languages = root.find("languages")) {
    for (const Setting& entry : languages->items()) read_language(entry, config.languages);
  }
  if (const Setting* library = root.find("tape_library"))
    config.tape_library = join_path(home, library->text());
  return config;
}

}  // namespace galaxy
