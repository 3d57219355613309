// What a print request says beyond the fields that every request has.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/record.h"

namespace galaxy {

// /FILE. In a FORTRAN file, column 1 is carriage control.
enum class FileFormat { ascii, fortran };
inline Names names_of(FileFormat) {
  return "ascii fortran";
}

// /MODE: what becomes of control characters.
enum class PrintMode { arrow, ascii, octal, suppress };
inline Names names_of(PrintMode) {
  return "arrow ascii octal suppress";
}

inline constexpr int64_t most_copies = 1000;

struct PrintFile {
  std::string name;  // As the header page shows it.
  int64_t size = 0;
  std::optional<Time> modified;
  int64_t copies = 1;
  int64_t begin_page = 1;
  int64_t spacing = 1;
  bool header = true;
  FileFormat format = FileFormat::ascii;
  PrintMode mode = PrintMode::arrow;
  std::string report;  // If not empty, only the lines that start with it are printed, without it.
  // /DELETE: the absolute path of the original. It is removed once the whole request has been printed, if
  // it still has this `size` and `modified`.
  std::string delete_path;

  GALAXY_FIELDS(name, size, modified, copies, begin_page, spacing, header, format, mode, report, delete_path)
};

struct PrintOrder {
  std::string printer;           // Empty: the default one.
  std::string forms;             // In upper case. Empty: the printer's default.
  int64_t page_limit = 0;        // 0: none. Banner, header and trailer pages do not count.
  int64_t estimated_pages = 0;   // For a printer's page range.
  std::vector<PrintFile> files;  // The content of files[i] is the request's spool file number i.
  std::string note;
  bool banner = true;  // If not, there are no banner, header or trailer pages.

  GALAXY_FIELDS(printer, forms, page_limit, estimated_pages, files, note, banner)
};

// A guess from the files' sizes alone, at 3,000 bytes a page.
inline int64_t estimate_pages(const PrintOrder& order) {
  int64_t pages = 0;
  for (const PrintFile& file : order.files) pages += (file.size / 3000 + 1) * file.spacing * file.copies;
  return pages;
}

// A change to a file's switch applies to every file of the request.
struct PrintChanges {
  std::optional<std::string> printer;
  std::optional<std::string> forms;
  std::optional<int64_t> page_limit;
  std::optional<std::string> note;
  std::optional<bool> banner;
  std::optional<int64_t> copies;
  std::optional<int64_t> begin_page;
  std::optional<int64_t> spacing;
  std::optional<bool> header;
  std::optional<FileFormat> format;
  std::optional<PrintMode> mode;
  std::optional<std::string> report;
  std::optional<bool> preserve;  // If true, /DELETE is withdrawn. Only a new request can have false.

  GALAXY_FIELDS(printer, forms, page_limit, note, banner, copies, begin_page, spacing, header, format, mode,
                report, preserve)
};

inline void apply(const PrintChanges& changes, PrintFile& file) {
  file.copies = changes.copies.value_or(file.copies);
  file.begin_page = changes.begin_page.value_or(file.begin_page);
  file.spacing = changes.spacing.value_or(file.spacing);
  file.header = changes.header.value_or(file.header);
  file.format = changes.format.value_or(file.format);
  file.mode = changes.mode.value_or(file.mode);
  file.report = changes.report.value_or(file.report);
  if (changes.preserve.value_or(false)) file.delete_path.clear();
}

inline void apply(const PrintChanges& changes, PrintOrder& order) {
  order.printer = changes.printer.value_or(order.printer);
  order.forms = changes.forms.value_or(order.forms);
  order.page_limit = changes.page_limit.value_or(order.page_limit);
  order.note = changes.note.value_or(order.note);
  order.banner = changes.banner.value_or(order.banner);
  for (PrintFile& file : order.files) apply(changes, file);
  if (changes.copies || changes.spacing) order.estimated_pages = estimate_pages(order);
}

// Throws Error for an order that no client of ours would send.
inline void validate(const PrintOrder& order) {
  if (order.files.empty()) fail("QUENFI No files in request");
  if (order.page_limit < 0) fail("the page limit is negative");
  for (const PrintFile& file : order.files) {
    if (file.copies < 1 || file.copies > most_copies) fail("copies must be from 1 to {}", most_copies);
    if (file.spacing < 1 || file.spacing > 3) fail("the spacing must be single, double or triple");
    if (file.begin_page < 1) fail("pages count from 1");
    if (file.size < 0 || file.size > int64_t{1} << 40) fail("the size of {} is out of range", file.name);
  }
}

}  // namespace galaxy
