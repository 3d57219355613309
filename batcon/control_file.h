// A control file, read into statements. Any text can be read: a faulty batch command is an error only when
// the job reaches it.
#pragma once

#include <set>

#include "batcon/pattern.h"
#include "protocol/request.h"

namespace galaxy {

enum class BatchCommand {
  backto,
  chkpnt,
  error,
  go_to,
  if_,
  message,
  noerror,
  nooperator,
  operator_,
  please,
  requeue,
  revive,
  silence,
  // These are not in the manual, and are known only after the prefix, in upper case and in full.
  answer,
  await,
  secret
};

struct Statement {
  enum class Type { comment, form_feed, label, data, system, interrupt, logout, batch };

  Type type = Type::comment;
  size_t line = 0;
  std::string source;  // As written, for the log.
  // A label, in upper case; data, with its line end; a command for the shell; or a batch command's argument.
  std::string text;
  BatchCommand command = BatchCommand::error;
  // It began with a letter, so it is data if a program is running.
  bool bare = false;
  // For IF: which condition, and how many of the following statements are its object.
  bool on_error = false;
  size_t object_size = 0;
  bool waits = false;  // For PLEASE.
  std::string fault;   // The message for a statement that cannot be obeyed.
  bool grave = false;  // The fault keeps the job from being begun.
  // For AWAIT, and for an IF that tests the output.
  std::optional<Pattern> pattern;
  std::optional<Duration> span;
  bool negated = false;
  bool silenced = false;  // It stands between SILENCE and REVIVE.

  bool is(BatchCommand wanted) const { return type == Type::batch && command == wanted; }
  bool is_data() const { return type == Type::data || is(BatchCommand::answer) || is(BatchCommand::secret); }
  bool names_label() const {
    using enum BatchCommand;
    return (is(go_to) || is(backto) || is(chkpnt) || is(requeue)) && !text.empty();
  }
  bool is_label(std::string_view name) const { return type == Type::label && text == name; }
  bool is_reserved_label() const { return type == Type::label && text.starts_with('%'); }
};

struct ControlFile {
  std::vector<Statement> statements;
  Dialect dialect = Dialect::tops20;
  std::set<std::pair<std::string, size_t>> labels;  // Each by its name, and by six characters and a colon.

  // The first such label in [from, to). If none has the whole name, six characters are enough.
  std::optional<size_t> find_label(const std::string& name, size_t from = 0, size_t to = SIZE_MAX) const;
};

// Throws Error, naming `name`, only for bytes that are no text.
ControlFile parse_control_file(std::string_view bytes, const std::string& name, Dialect dialect);

// ^C becomes Ctrl-C, and ^^ a circumflex.
std::string convert_circumflexes(std::string_view text);

struct Problem {
  size_t line = 0;
  std::string message;
};

std::vector<Problem> find_problems(const ControlFile& file);
// One of those: the file's commands all have the other dialect's prefix.
std::optional<Problem> wrong_dialect(const ControlFile& file);
// Those for which a job is not begun at all: that one, and faults of the commands for dialogue.
std::vector<Problem> find_grave_problems(const ControlFile& file);
// Circumflexes that do not look meant as control characters: in data, or in unmarked lines that may be data.
std::vector<Problem> find_stray_circumflexes(const ControlFile& file, bool unmarked);

}  // namespace galaxy
