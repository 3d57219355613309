#include "clients/verbs/compiler.h"

#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "base/text_reader.h"
#include "clients/verbs/listing.h"
#include "config/installed_programs.h"
#include "protocol/deck_files.h"

namespace galaxy {
namespace {

Words processor_switches(const Program& program) {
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

// Whether the compiler is the one named, and nothing has told it that the source is not in card columns.
bool is_on_cards_for(const Program& program, std::string_view compiler) {
  if (program.language == nullptr || program.language->compile.empty() ||
      file_name(program.language->compile[0]).find(compiler) == std::string::npos)
    return false;
  const std::string switches = join(program.language->compile, " ") +
                               (program.has("SWITCHES") ? program.given.switches.at("SWITCHES") : "");
  const Words forms = split_words("-free -ffree-form -ffixed-line-length -ftext-column -fformat -cpp");
  return std::none_of(forms.begin(), forms.end(),
                      [&](const std::string& form) { return switches.find(form) != switches.npos; });
}

Translation translation_of(const Program& program, const FortranSetting& setting) {
  if (!program.is_dec_fortran() && !program.is_dec_cobol()) return {};
  const std::string text = decode_text(read_file(program.source), program.shown());
  if (program.is_dec_fortran()) {
    Translation made = translate_fortran(text, program.shown(), setting);
    append(made.switches, {"-I" + parent_path(program.source), "-I" + current_folder()});
    if (program.is_private()) made.switches.push_back("-J" + current_folder());
    return made;
  }
  try {
    return to_upper(text).find(">>SOURCE") == text.npos ? translate_cobol(text) : Translation();
  } catch (const Error& error) {
    fail("{}, {}", program.shown(), error.what());
  }
}

void print_listing(const Program& program, std::string listing, const std::string& messages) {
  const std::string source = read_file(program.source), name = file_stem(program.source) + ".LST";
  if (listing.empty()) {
    listing = format("{}   {}   {}\n\n{}", file_name(program.source), program.language->name,
                     format_dec_time(now()), numbered_lines(source));
  }
  if (!messages.empty()) listing += "\n" + messages;
  if (program.has("CREF") && program.language->cref.empty()) listing += "\f" + cross_reference(source);
  // The program is worth running even where there is no printer.
  if (!print_as(name, listing)) warn("{} is not printed", name);
}

}  // namespace

bool Program::is_dec_fortran() const {
  return is_on_cards_for(*this, "gfortran") &&
         (!has_type_of(source, *language) || is_among(file_extension(source), ".for .f .ftn"));
}

bool Program::is_dec_cobol() const {
  return is_on_cards_for(*this, "cobc");
}

bool Program::is_private() const {
  return parent_path(source) == environment_value(job_files_variable);
}

std::string Program::shown() const {
  return is_private() ? file_name(source) : source;
}

bool compile(const Program& program, const Compilation& how, const ScratchFolder& scratch) {
  const LanguageConfig& language = *program.language;
  const bool list = !how.repeat && (program.has("LIST") || program.has("CREF"));
  const std::string listing = join_path(scratch.path(), "listing");
  unlink(listing.c_str());
  Captured result;
  std::string messages;
  if (!language.compile.empty()) {
    require_installed(language.compile.front(), language.package);
    const Translation translation = translation_of(program, how.fortran);
    std::string source = operand(program.source);
    if (!translation.text.empty() || !has_type_of(source, language)) {
      source = join_path(scratch.path(), file_stem(source) + language.types.front());
      write_file(source, translation.text.empty() ? read_file(program.source) : translation.text);
    }
    // The configuration's and the user's switches come later, and so win.
    Words command = language.compile;
    command.insert(command.begin() + 1, translation.switches.begin(), translation.switches.end());
    append(command, how.main);
    // The compiler would list the translation, and not the user's cards.
    if (list && translation.text.empty()) append(command, language.list);
    if (list && translation.text.empty() && program.has("CREF")) append(command, language.cref);
    command =
        filled_in(command, {{"{source}", source}, {"{object}", operand(how.object)}, {"{listing}", listing}});
    append(command, processor_switches(program));
    if (!program.is_interpreted()) unlink(how.object.c_str());
    // To show a faulty card, the compiler must find the source by the name that its messages give.
    Command compilation{.words = command};
    if (program.is_private() && program.is_dec_fortran()) compilation.folder = parent_path(program.source);
    result = capture(compilation, no_time_limit);
    messages = renumbered(result.output + result.errors, source, program.shown(), translation.source_lines);
  }
  if (!how.repeat || result.exit_code != 0) print_text(messages);
  if (list) print_listing(program, try_read_file(listing).value_or(""), messages);
  return result.exit_code == 0;
}

bool has_type_of(const std::string& path, const LanguageConfig& language) {
  return std::find(language.types.begin(), language.types.end(), to_upper(file_extension(path))) !=
         language.types.end();
}

std::string operand(const std::string& path) {
  return is_alphanumeric(path[0]) || path[0] == '/' ? path : "./" + path;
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

void require_installed(const std::string& program, const std::string& package) {
  if (const std::string lack = missing_program(program, package); !lack.empty()) fail("{}", lack);
}

}  // namespace galaxy
