#include "clients/printing/print_options.h"

#include <unistd.h>

#include "base/binary.h"
#include "base/files.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {
namespace {

Descriptor copy_to_scratch_file(int source, const std::string& name) {
  const std::string folder = environment_value("TMPDIR").value_or("/tmp");
  std::string path = folder + "/galaxy-print-XXXXXX";
  Descriptor copy(mkostemp(path.data(), O_CLOEXEC));
  if (!copy) fail_errno("cannot keep {} in {}", name, folder);
  unlink(path.c_str());
  std::string buffer(size_t{64} << 10, '\0');
  while (const size_t size = read_some(source, buffer.data(), buffer.size(), name)) {
    write_all(copy.get(), {buffer.data(), size}, format("the copy of {} in {}", name, folder));
  }
  return copy;
}

struct stat status_of(const Descriptor& file, const std::string& name) {
  struct stat status {};
  if (fstat(file.get(), &status) != 0) fail_errno("cannot read {}", name);
  return status;
}

}  // namespace

std::vector<Option> print_options() {
  return {
      {"printer", "NAME", "the printer; by default the first of the configuration", 'P'},
      {"forms", "NAME", "NORMAL (green-bar), A4, LETTER, A4-WIDE, LETTER-WIDE, or configured forms"},
      {"copies", "N", "copies of each file"},
      {"limit", "PAGES", "the page limit, without banner, header and trailer pages"},
      {"begin", "PAGE", "start each file at this page"},
      {"spacing", "SPACING", "single, double or triple"},
      {"fortran", "", "column 1 is carriage control"},
      {"mode", "MODE", "control characters: arrow (^X), ascii, suppress (no blank lines), or an octal dump"},
      {"report", "KEY", "print only the lines that start with KEY, without it"},
      {"note", "TEXT", "shown in block letters on the banner"},
      {"no-header", "", "no header page before each file"},
      {"no-banner", "", "no banner, header or trailer pages"},
  };
}

PrintChanges read_print_options(const Arguments& arguments) {
  constexpr int64_t most_pages = 1'000'000'000;
  PrintChanges changes{.printer = arguments.value("printer"),
                       .page_limit = arguments.integer("limit", 1, most_pages),
                       .note = arguments.value("note"),
                       .copies = arguments.integer("copies", 1, most_copies),
                       .begin_page = arguments.integer("begin", 1, most_pages),
                       .report = arguments.value("report")};
  if (const auto forms = arguments.value("forms")) changes.forms = to_upper(*forms);
  if (const auto spacing = arguments.choice("spacing", {"single", "double", "triple", "1", "2", "3"})) {
    changes.spacing = *spacing % 3 + 1;
  }
  if (const auto mode = arguments.choice("mode", split_words(names_of(PrintMode())))) {
    changes.mode = static_cast<PrintMode>(*mode);
  }
  if (arguments.has("fortran")) changes.format = FileFormat::fortran;
  if (arguments.has("no-header")) changes.header = false;
  if (arguments.has("no-banner")) changes.banner = false;
  return changes;
}

OpenPrintFile open_print_file(const std::string& path, const PrintChanges& switches) {
  OpenPrintFile opened{.file = {.name = path == "-" ? "stdin" : absolute_path(path)}};
  apply(switches, opened.file);
  if (path == "-") {
    opened.content = copy_to_scratch_file(STDIN_FILENO, "standard input");
  } else {
    opened.content = open_file(path);
    const struct stat status = status_of(opened.content, path);
    if (S_ISDIR(status.st_mode)) fail("cannot print {}: it is a directory", path);
    if (S_ISREG(status.st_mode)) opened.file.modified = modified_time(status);
    // Files under /proc give their size as zero.
    if (!S_ISREG(status.st_mode) || status.st_size == 0)
      opened.content = copy_to_scratch_file(opened.content.get(), path);
  }
  opened.file.size = status_of(opened.content, path).st_size;

  std::string sample(binary_sample_size, '\0');
  lseek(opened.content.get(), 0, SEEK_SET);
  sample.resize(read_fully(opened.content.get(), sample.data(), sample.size(), path));
  lseek(opened.content.get(), 0, SEEK_SET);
  if (opened.file.mode != PrintMode::octal && looks_binary(sample)) {
    fail("QUECPB Can't print binary {}; --mode octal (/MODE:OCTAL) prints a dump",
         path == "-" ? "input" : path);
  }
  return opened;
}

}  // namespace galaxy
