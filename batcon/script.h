// Scripts: which program reads one, how that is told its name, and whether its file has changed.
#pragma once

#include "protocol/job.h"

namespace galaxy {

// A script saved on Windows would not run, so its text is decoded. Throws Error.
std::string script_text(const std::string& bytes, const std::string& path);
// Whether the job's script or control file was read from a file that could still be there.
bool has_own_file(const Job& job);
// Whether submitting the file now would give the same `text`.
bool holds_text(const std::string& file, const std::string& text);
// For the log of a job whose file holds another.
std::string version_remark(const std::string& file);

// The words before the script's path: those of its #! line, or else the usual program for its type of file.
// None if it is for bash.
Words interpreter_of(std::string_view text, const std::string& file);

// The words that have `interpreter` run the file `copy`, which holds `text`, in the belief that it is `file`.
// Nothing if it has no way to do that.
std::optional<Words> words_under_own_name(Words interpreter, std::string_view text, const std::string& copy,
                                          const std::string& file);

// Has Perl and Ruby write what is printed at once, as they do at a terminal. No variable does that for them.
Words with_prompt_output(Words interpreter, std::string_view text);

}  // namespace galaxy
