#include "clients/printing/print_options.h"

#include <unistd.h>

#include "base/binary.h"
#include "base/files.h"
#include "base/process.h"
#include "base/strings.h"
#include "media/listings.h"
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

// A listing in EBCDIC, in records or with machine codes becomes lines of text.
void convert_if_old_listing(OpenPrintFile& opened, const std::string& name) {
  media::ByteReader input = from_start(opened.content, name);
  const std::string_view start = input.peek(media::listing_sample_size);
  const auto form = media::recognise_listing(start, input.size().value_or(0));
  if (!form) return;
  warn("{} is read as {}, by its content; --mode octal prints a dump", name, form->description());
  Descriptor text = scratch_file(name);
  media::ByteWriter output(text.get(), format("the copy of {} in {}", name, scratch_folder()));
  if (const uint64_t skips = media::convert_listing(input, *form, output))
    warn("{}: {} to channels 2 to 12 moved one line, as its carriage tape is unknown", name,
         counted(static_cast<int64_t>(skips), "skip"));
  opened.content = std::move(text);
  opened.file.format = form->control == media::CarriageControl::asa ? FileFormat::fortran : FileFormat::ascii;
}

void speak_of_layout(const OpenPrintFile& opened, const std::string& name, const PrintChanges& switches) {
  const PrintFile& file = opened.file;
  if (!file.report.empty()) return;
  media::ByteReader input = from_start(opened.content, name);
  const std::string_view start = input.peek(media::listing_sample_size);
  const bool fortran = file.format == FileFormat::fortran;
  const media::ColumnOne column = media::recognise_column_one(start);
  if (fortran && column == media::ColumnOne::text)
    warn(
        "column 1 of {} looks like text, and is lost as carriage control; /FILE:ASCII, or no --fortran, "
        "prints it",
        name);
  if (fortran && column == media::ColumnOne::partly_unknown)
    warn("column 1 of {} has characters that are no carriage control: each is lost, and moves one line",
         name);
  if (const size_t mark = start.find('\x1a');
      mark != start.npos && start.find_first_not_of(std::string_view("\x1a\0\r\n ", 5), mark) != start.npos)
    warn("{} goes on after a Ctrl-Z at byte {}, which may be its end; the rest is printed too", name, mark);
  constexpr size_t two_cards = 160;
  if (start.size() >= two_cards && start.find_first_of("\n\r\f") == start.npos &&
      start.find("        ") != start.npos)
    warn("{} has no line ends; if it is records of N bytes, `fold -b -w N` makes lines of them", name);
  if (!fortran && !switches.format && column == media::ColumnOne::carriage_control)
    warn(
        "column 1 of {} looks like carriage control, and is printed as text; --fortran (/FILE:FORTRAN) obeys "
        "it",
        name);
  constexpr size_t standard_lines = 60, standard_length = 66, longest_paper = 88;
  const size_t lines =
      file.spacing == 1 && file.mode != PrintMode::suppress ? media::longest_page(start, fortran) : 0;
  if (lines > standard_lines && lines <= standard_length) {
    report('[',
           format("{} has pages of {} lines, which run on into the bottom margin where the forms have one]",
                  name, lines));
  } else if (lines > standard_length && lines <= longest_paper) {
    warn("{} has pages of {} lines, which overflow the standard forms' {}", name, lines, standard_length);
  }
}

void require_text(const Descriptor& file, const std::string& name) {
  constexpr std::string_view advice = "--mode octal (/MODE:OCTAL) prints a dump";
  media::ByteReader input = from_start(file, name);
  if (const auto other = media::recognise_other_than_text(input))
    fail("QUECPB Can't print binary {}: it is {}, and {}", name, *other, advice);
  if (media::has_parity_bits(input.peek(binary_sample_size)))
    fail("QUECPB Can't print binary {}: it has parity bits, which `tr '\\200-\\377' '\\0-\\177'` removes",
         name);
  if (const std::string_view start = input.peek(binary_sample_size);
      looks_binary(start) && !media::is_text_with_fill(start))
    fail("QUECPB Can't print binary {}; {}", name, advice);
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
    convert_if_old_listing(opened, name);
    require_text(opened.content, name);
    speak_of_layout(opened, name, switches);
  }
  opened.file.size = status_of(opened.content, path).st_size;
  lseek(opened.content.get(), 0, SEEK_SET);
  return opened;
}

}  // namespace galaxy
