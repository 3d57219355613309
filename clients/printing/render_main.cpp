// `galaxy print --to FILE`: LPTSPL's pages, made at once and without the queue.
#include <pwd.h>
#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/staged_file.h"
#include "base/strings.h"
#include "clients/printing/print_options.h"
#include "lptspl/document.h"
#include "lptspl/printout.h"
#include "media/compressed_stream.h"

namespace galaxy {
namespace {

Usage usage() {
  Usage usage{"galaxy print --to OUT [OPTIONS] FILE... | -",
              "Formats files as a printer would, straight into OUT. No daemon is started.", print_options(),
              "galaxy print --to listing.pdf --no-banner --fortran results.out"};
  usage.options.push_back({"to", "OUT", "the PDF to write, or text if its name ends in .txt"});
  usage.options.push_back({"name", "NAME", "the name on the banner; by default the first file's"});
  usage.options.push_back(title_option);
  usage.options.push_back({"json", "", "report the pages and the output as JSON"});
  return usage;
}

PrintingConfig configuration() {
  const std::string path = environment_value("GALAXY_CONFIG").value_or("");
  return read_printing_config(Setting::parse(file_exists(path) ? read_file(path) : "{}", path),
                              parent_path(path));
}

PrintProgress render(const Ticket& ticket, const std::vector<Descriptor>& contents, const std::string& path) {
  const PrintingConfig config = configuration();
  const FormsConfig& forms = config.require_forms(ticket.order.forms.empty() ? "NORMAL" : ticket.order.forms);
  const auto document = make_document(
      media::content_extension(path) == ".txt" ? OutputFormat::text : OutputFormat::pdf, forms, ticket.name);
  Printout printout(ticket, forms, file_name(path), [&contents](size_t number) {
    lseek(contents[number].get(), 0, SEEK_SET);
    return Descriptor(fcntl(contents[number].get(), F_DUPFD_CLOEXEC, 0));
  });
  StagedFile output(path);
  std::optional<media::Compressor> compressor;
  if (const auto method = media::compression_for_path(path))
    compressor.emplace(*method, [&output](std::string_view bytes) { output.write(bytes); });
  const auto write = [&](std::string_view bytes) {
    compressor ? compressor->write(bytes) : output.write(bytes);
  };
  Page page;
  for (Printout::Step step; (step = printout.next(page)) != Printout::Step::finished;) {
    if (step == Printout::Step::limit_reached) {
      printout.abort("LPTPLE Page limit exceeded");
    } else {
      write(document->add(document->encode(page)));
    }
  }
  write(document->finish());
  if (compressor) compressor->finish();
  output.commit(Existing::replace);
  return printout.progress();
}

ExitStatus run(const Words& words) {
  const Arguments arguments(usage(), words);
  arguments.refuse({"printer"}, "has no meaning with --to");
  const std::string path = arguments.value("to").value_or("");
  if (path.empty()) fail_usage("--to needs the file to write");
  if (arguments.operands().empty()) fail_usage("QUENFI No files in request");

  const passwd* const account = getpwuid(getuid());
  Ticket ticket{.owner = account != nullptr ? account->pw_name : std::to_string(getuid()), .created = now()};
  const PrintChanges switches = read_print_options(arguments);
  apply(switches, ticket.order);
  std::vector<Descriptor> contents;
  for (const std::string& input : arguments.operands()) {
    if (same_file(input, path)) fail("{} is both an input and the output", path);
    OpenPrintFile opened = open_print_file(input, switches);
    opened.file.name = arguments.value("title").value_or(opened.file.name);
    ticket.order.files.push_back(std::move(opened.file));
    contents.push_back(std::move(opened.content));
  }
  ticket.name = arguments.value("name").value_or(file_stem(ticket.order.files.front().name));

  const PrintProgress progress = render(ticket, contents, path);
  if (!progress.failure.empty()) fail("{}; {} holds what was printed", progress.failure, path);
  if (arguments.has("json")) {
    print_text(to_json(Value::object({{"pages", progress.pages}, {"output", Words{absolute_path(path)}}})));
  } else {
    print("[{} in {}]\n", counted(progress.pages, "page"), printable(path));
  }
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::run);
}
