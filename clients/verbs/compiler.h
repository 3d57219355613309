// One source through the compiler that the configuration's `languages` name for it.
#pragma once

#include "base/process.h"
#include "clients/verbs/dialects.h"
#include "clients/verbs/verbs.h"
#include "config/readers.h"

namespace galaxy {

// The job's own limits are the real ones.
inline constexpr Duration no_time_limit = hours(24 * 20);

struct Program {
  FileArgument given;
  const LanguageConfig* language = nullptr;  // None for an object file or a library.
  std::string source;
  std::string object;

  bool has(const std::string& name) const { return given.switches.contains(name); }
  bool is_interpreted() const { return language != nullptr && !language->run.empty(); }
  // Whether it is in card columns, for gfortran, and so is taken as DEC's FORTRAN.
  bool is_dec_fortran() const;
  bool is_dec_cobol() const;
  // Whether it was made of a deck's cards, and lies in the job's private folder.
  bool is_private() const;
  // Its name in messages.
  std::string shown() const;
};

struct Compilation {
  std::string object;
  FortranSetting fortran;
  Words main;           // The language's words for a main program, if it is to be one.
  bool repeat = false;  // It has been compiled and listed, so only a failure is shown.
};

// Shows the compiler's messages, and prints the listing if one is wanted.
bool compile(const Program& program, const Compilation& how, const ScratchFolder& scratch);

bool has_type_of(const std::string& path, const LanguageConfig& language);
// A name that no tool can take for an option.
std::string operand(const std::string& path);
void append(Words& words, const Words& more);
Words filled_in(Words words, const std::map<std::string, std::string>& names);
void require_installed(const std::string& program, const std::string& package);

}  // namespace galaxy
