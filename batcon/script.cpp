#include "batcon/script.h"

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "base/text_reader.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

constexpr std::pair<std::string_view, std::string_view> usual_interpreters[] = {
    {".py", "python3"}, {".pl", "perl"},   {".rb", "ruby"}, {".js", "node"}, {".mjs", "node"},
    {".r", "Rscript"},  {".jl", "julia"},  {".lua", "lua"}, {".php", "php"}, {".tcl", "tclsh"},
    {".zsh", "zsh"},    {".fish", "fish"}, {".csh", "csh"}};

// Its arguments are the copy, the file and the script's own. It leaves no name behind, and no frame in a
// traceback.
constexpr const char* python_loader = R"(def load():
 import os, sys
 with open(sys.argv[1], 'rb') as copy: text = copy.read()
 del sys.argv[:2], globals()['load']
 globals()['__file__'] = sys.argv[0]
 if sys.path[:1] == ['']: sys.path[0] = os.path.dirname(os.path.realpath(sys.argv[0]))
 def report(kind, error, trace, usual=sys.excepthook):
  while trace and trace.tb_frame.f_code.co_filename == '<string>': trace = trace.tb_next
  error.__traceback__ = trace
  usual(kind, error, trace)
 sys.excepthook = report
 return compile(text, sys.argv[0], 'exec', 0, 1)
exec(load()))";

// The program's name, if only flags follow it.
std::string program_of(const Words& interpreter) {
  Words words = split_words(join(interpreter, " "));
  if (words.size() > 1 && file_name(words[0]) == "env")
    words.erase(words.begin(), words.begin() + (words[1] == "-S" ? 2 : 1));
  const auto is_flags = [](const std::string& word) {
    return word.size() > 1 && word[0] == '-' && word.find_first_not_of("BEIOSTbefsuvwx", 1) == word.npos;
  };
  return !words.empty() && std::all_of(words.begin() + 1, words.end(), is_flags) ? file_name(words[0]) : "";
}

}  // namespace

std::string script_text(const std::string& bytes, const std::string& path) {
  const size_t end = bytes.find_first_of("\r\n");
  const bool marked =
      bytes.starts_with("\xef\xbb\xbf") || bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
  return marked || (end != bytes.npos && bytes[end] == '\r') ? decode_text(bytes, path) : bytes;
}

bool has_own_file(const Job& job) {
  const auto is_in = [&](const char* start) { return job.file.starts_with(start); };
  if (job.form < JobForm::script || job.deck || !is_in("/") || is_in("/dev/fd/") || is_in("/dev/stdin") ||
      is_in("/proc/"))
    return false;
  const auto status = file_status(job.file);
  return !status || S_ISREG(status->st_mode);
}

bool holds_text(const std::string& file, const std::string& text) {
  try {
    const std::string bytes = read_file(file, largest_job_file);
    return bytes == text || script_text(bytes, file) == text;
  } catch (const Error&) {
    return false;
  }
}

std::string version_remark(const std::string& file) {
  return format("{} has changed since it was submitted; the submitted version runs", file);
}

Words interpreter_of(std::string_view text, const std::string& file) {
  if (text.starts_with("#!")) {
    std::string_view line = trim(text.substr(2, text.find('\n') - 2));
    Words words = {std::string(take_while(line, [](char c) { return !is_blank(c); }))};
    if (!line.empty()) words.emplace_back(trim(line));
    return words;
  }
  for (const auto& [type, program] : usual_interpreters) {
    if (file_extension(file) == type) return {std::string(program)};
  }
  return {};
}

std::optional<Words> words_under_own_name(Words interpreter, std::string_view text, const std::string& copy,
                                          const std::string& file) {
  const std::string program = program_of(interpreter);
  const auto has = [&](std::string_view part) { return text.find(part) != text.npos; };
  if (program.starts_with("python") && program.find_first_not_of("0123456789.", 6) == program.npos) {
    interpreter.insert(interpreter.end(), {"-c", python_loader, copy, file});
    return interpreter;
  }
  // BASH_SOURCE cannot be set, and a shell's strings hold no NUL.
  if ((program != "sh" && program != "bash" && program != "dash") || has("BASH_SOURCE") || has({"\0", 1}))
    return std::nullopt;
  // Without an exit of its own, a last command that fails would spring a trap on ERR again for the eval.
  const char* last = has("ERR") ? R"( && printf '\n\nexit')" : "";
  interpreter.insert(
      interpreter.end(),
      {"-c", format(R"sh(eval "$(command -p cat {}{} || echo exit 126)")sh", shell_quote(copy), last), file});
  return interpreter;
}

Words with_prompt_output(Words interpreter, std::string_view text) {
  const std::string program = program_of(interpreter);
  if (program == "perl") interpreter.emplace_back("-Mvars;$|=1");
  // A file that is loaded has no DATA.
  if (program == "ruby" && text.find("__END__") == text.npos)
    interpreter.insert(interpreter.end(), {"-e", "$stdout.sync = true; load($0 = ARGV.shift)"});
  return interpreter;
}

}  // namespace galaxy
