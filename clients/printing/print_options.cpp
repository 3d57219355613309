#include "clients/printing/print_options.h"

#include <unistd.h>

#include "base/binary.h"
#include "base/files.h"
#include "base/process.h"
#include "base/strings.h"
#include "media/recognition.h"

namespace galaxy {
namespace {

std::string scratch_folder() {
  return environment_value("TMPDIR").value_or("/tmp");
}

Descriptor scratch_file(const std::string& name) {
  const std::string folder = scratch_folder();
  std::string path = folder + "/galaxy-print-XXXXXX";
  Descriptor copy(mkostemp(path.data(), O_CLOEXEC));
  if (!copy) fail_errno("cannot keep {} in {}", name, folder);
  unlink(path.c_str());
  return copy;
}

Descriptor copy_to_scratch_file(int source, const std::string& name) {
  Descriptor copy = scratch_file(name);
  std::string buffer(size_t{64} << 10, '\0');
  while (const size_t size = read_some(source, buffer.data(), buffer.size(), name)) {
    write_all(copy.get(), {buffer.data(), size}, format("the copy of {} in {}", name, scratch_folder()));
  }
  return copy;
}

media::ByteReader from_start(const Descriptor& file, const std::string& name) {
  lseek(file.get(), 0, SEEK_SET);
  return {file.get(), name, binary_sample_size};
}

// Another program does it, so that this one starts without the libraries.
void unpack_if_compressed(Descriptor& file, const std::string& name) {
  if (media::ByteReader input = from_start(file, name); !media::recognise_compression(input)) return;
  Descriptor plain = scratch_file(name);
  lseek(file.get(), 0, SEEK_SET);
  if (wait_for_exit(spawn({.words = {sibling_program("galaxy-unpack"), name},
                           .descriptors = {file.get(), plain.get(), 2}})) != 0)
    fail("cannot print {}: it cannot be unpacked", name);
  file = std::move(plain);
}

void require_text(const Descriptor& file, const std::string& name) {
  constexpr std::string_view advice = "--mode octal (/MODE:OCTAL) prints a dump";
  media::ByteReader input = from_start(file, name);
  if (const auto other = media::recognise_other_than_text(input))
    fail("QUECPB Can't print binary {}: it is {}, and {}", name, *other, advice);
  if (looks_binary(input.peek(binary_sample_size))) fail("QUECPB Can't print binary {}; {}", name, advice);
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
  if (opened.file.mode != PrintMode::octal) {
    const std::string name = path == "-" ? "input" : path;
    unpack_if_compressed(opened.content, name);
    require_text(opened.content, name);
  }
  opened.file.size = status_of(opened.content, path).st_size;
  lseek(opened.content.get(), 0, SEEK_SET);
  return opened;
}

}  // namespace galaxy
