// `galaxy bmc`.
#include "base/files.h"
#include "workers/bmc/job.h"
#include "workers/common/commands.h"

namespace galaxy::workers::bmc {
namespace {

const Usage usage{
    "galaxy bmc [OPTIONS] IN OUT [--input PARAMETERS] [--output PARAMETERS]\ngalaxy bmc [OPTIONS] --cards "
    "FILE --unit IN=PATH --unit OT=PATH",
    "GCOS Bulk Media Conversion: between cards, 36-bit tapes and disk files, text and print.\n"
    "IN is known by its content. OUT is a tape (.tap, .aws, .het, .p7b), a disk file (.dsk), a deck\n"
    "(.bin, .cbn, .bcd, .h80), a printout (.lst, .pdf) or plain text (.txt or -).",
    {{"input", "PARAMETERS...", "As on a $ INPUT card, such as F14,NLABEL,S10"},
     {"output", "PARAMETERS...", "As on a $ OUTPUT card, such as R30,*PAYROLL"},
     {"files", "FIRST-LAST", "Convert these files of the input, or one, or all; by default the first"},
     {"multi", "TABLE...", "As on a $ MULTI card, such as '1-1/2(72)'"},
     {"from", "DEVICE", "IN is a reader, tape, tape7, tape9 or disk"},
     {"to", "DEVICE", "OUT is a tape, tape7, tape9, disk, punch, printer or text"},
     cards_option,
     {"unit", "NAME=PATH...", "Bind IN, OT, a logical unit or a volume; a tape takes a list of reels"},
     library_option,
     container_option,
     reel_size_option,
     {"code", "NAME", "The punch code of decks in text, such as 026; by default gbcd"},
     {"charset", "NAME", "Fixed and mixed input records are ascii or gbcd, instead of recognising it"},
     {"ge225", "FILE", "The table for GE225: lines of two octal codes, the G-225's and GBCD's"},
     {"answer", "HALT=ANSWER...", "Answer ahead: CKSUM=C or SERIAL=C to go on, or A to abort"},
     {"button", "LINE=NAME...",
      "Press a printer button before that line: forward-space, forward-top, invalid-line, rewind, backspace, "
      "backspace-top, or halt to ask"},
     {"salvage", "", "Keep what was converted before an abort"},
     force_option},
    "galaxy bmc reel.tap reports.pdf --files all\ngalaxy bmc source.txt reel.tap --output 'R30,*SOURCE'\n"
    "galaxy bmc --cards convert.job --unit IN=reel1.tap,reel2.tap --unit OT=deck.bin"};

Settings settings_of(const Arguments& arguments) {
  Settings settings{arguments, reel_size_of(arguments),
                    &media::PunchCode::named(arguments.value("code").value_or("gbcd"))};
  if (const auto path = arguments.value("ge225"))
    settings.ge225 = Transliteration::parse(read_file(*path), *path);
  for (const std::string& text : arguments.values("answer")) {
    const Words parts = split(to_upper(text), '=');
    if (parts.size() != 2 || (parts[0] != "CKSUM" && parts[0] != "SERIAL") ||
        (parts[1] != "C" && parts[1] != "A")) {
      fail_usage("--answer takes CKSUM or SERIAL, and =C or =A, not '{}'", text);
    }
    settings.answers[parts[0]] = parts[1];
  }
  const Words buttons = split(names_of(Button()), ' ');
  for (const std::string& text : arguments.values("button")) {
    const Words parts = split(text, '=');
    const Words meant = parts.size() == 2 ? expansions(parts[1], buttons) : Words();
    if (meant.size() != 1 || parse_integer(parts[0]) < 1)
      fail_usage("--button takes LINE=NAME, with one of {}, not '{}'", join(buttons, ", "), text);
    settings.buttons.emplace(*parse_integer(parts[0]),
                             static_cast<Button>(position_of(names_of(Button()), meant[0])));
  }
  if (const auto set = arguments.choice("charset", {"ascii", "gbcd"})) settings.ascii = *set == 0;
  settings.identify = arguments.has("cards");
  return settings;
}

std::string input_kind(const std::string& path) {
  const auto status = file_status(path);
  if (path == "-" || (status && !S_ISREG(status->st_mode) && !S_ISDIR(status->st_mode))) {
    fail_usage("{} is a pipe, so --from must say which device it stands for", path);
  }
  media::ByteReader input = media::unpacked(media::ByteReader::open(path));
  if (looks_like_disk_file(input) || media::content_extension(path) == ".dsk") return "disk";
  const auto by_name = media::tape_container_for_path(path);
  return media::is_tape_image(input) || (by_name && by_name != media::TapeContainer::text) ? "tape"
                                                                                           : "reader";
}

std::string output_kind(const std::string& path, const Arguments& arguments) {
  const std::string extension = media::content_extension(path);
  if (arguments.has("container")) return "tape";
  if (path == "-" || extension == ".txt" || extension == ".text") return "text";
  if (media::tape_container_for_path(path)) return "tape";
  if (media::card_container_for_path(path)) return "punch";
  if (extension == ".pdf" || extension == ".lst" || extension == ".prn" || extension == ".lpt")
    return "printer";
  if (extension == ".dsk" || extension == ".gcos") return "disk";
  fail_usage(
      "the name {} does not tell the device; use --to, or an extension such as .tap, .dsk, .bin, .pdf or "
      ".txt",
      path);
}

// --unit lists the reels of a tape, with or without the first.
FileCard file_of(const std::string& kind, const std::string& path, const std::string& unit, Units& units) {
  const auto device =
      kind.starts_with("tape") ? Device::tape : static_cast<Device>(position_of(names_of(Device()), kind));
  Words paths = units.bound({unit});
  if (!paths.empty() && device != Device::tape)
    fail_usage("--unit {} needs --cards, or a tape whose reels it lists", unit);
  if (paths.empty() || !same_output(paths[0], path)) paths.insert(paths.begin(), path);
  return {.device = device, .kind = to_upper(kind), .place = path, .paths = paths, .unit = unit};
}

Activity short_form(const Arguments& arguments, Units& units) {
  arguments.refuse({"library"}, "needs --cards");
  require_operands(arguments, 2, 2, usage);
  const Words& paths = arguments.operands();
  Activity activity{.snumb = "BMC", .place = "the command line"};
  const Words inputs = {"reader", "tape", "tape7", "tape9", "disk"};
  const Words outputs = {"tape", "tape7", "tape9", "disk", "punch", "printer", "text"};
  const auto from = arguments.choice("from", inputs);
  const auto to = arguments.choice("to", outputs);
  activity.in = file_of(from ? inputs[*from] : input_kind(paths[0]), paths[0], "IN", units);
  activity.out = file_of(to ? outputs[*to] : output_kind(paths[1], arguments), paths[1], "OT", units);
  units.warn_of_unused();
  for (const std::string& text : arguments.values("input")) activity.input.add(text, "--input");
  for (const std::string& text : arguments.values("output")) activity.output.add(text, "--output");
  for (const std::string& text : arguments.values("multi")) activity.multi.add(text, "--multi");
  if (const auto text = arguments.value("files")) {
    const Words ends = split(*text == "all" ? "1-" : *text, '-');
    if (ends.size() > 2 || ends[0].empty())
      fail_usage("--files takes FIRST-LAST, one number, or all, not '{}'", *text);
    activity.files = parse_files(
        format("{} {}", ends.back().empty() ? std::to_string(FileRange::all) : ends.back(), ends[0]),
        "--files");
  }
  return activity;
}

std::vector<Activity> card_form(const Arguments& arguments, Units& units, Scratch& scratch) {
  arguments.refuse({"input", "output", "files", "multi", "from", "to"}, "cannot be combined with --cards");
  require_operands(arguments, 0, 0, usage);
  Workspace workspace(false);
  media::CardReader deck(workspace.read(*arguments.value("cards")));
  Output* data = nullptr;
  std::vector<Activity> activities = read_deck(deck, [&](const std::optional<std::string>& line) {
    if (!line) data = &workspace.create(scratch.new_path("data"), 8192);
    if (line) data->bytes().write(*line + "\n");
    return data->path();
  });
  workspace.commit();
  bind_files(activities, units, scratch);
  return activities;
}

ExitStatus run(const Words& words) {
  const Arguments arguments(usage, words);
  const Settings settings = settings_of(arguments);
  Units units(arguments);
  Scratch scratch;
  run_job(arguments.has("cards") ? card_form(arguments, units, scratch)
                                 : std::vector{short_form(arguments, units)},
          settings, units, scratch);
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy::workers::bmc

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::workers::bmc::run);
}
