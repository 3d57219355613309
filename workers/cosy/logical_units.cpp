#include "workers/cosy/logical_units.h"

#include <algorithm>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "workers/common/console.h"

namespace galaxy::workers::cosy {
namespace {

bool is_scratch(const Lun& lun) {
  return lun == "56" || lun == "59";
}

Medium medium_of(const std::string& device) {
  return device == "MT" ? Medium::tape : device == "CP" ? Medium::cards : Medium::disk;
}

}  // namespace

LogicalUnits::LogicalUnits(const Arguments& arguments)
    : workspace_(arguments.has("force")), bindings_(arguments) {
  units_["INP"] = {.device = "CR", .path = *arguments.value("cards")};
  units_["PUN"].device = "CP";
  units_["OUT"].device = "LP";
}

void LogicalUnits::define(const MpxCard& card, const std::string& place) {
  const auto unit_named = [&](const std::string& text) -> Unit& {
    const auto lun = parse_lun(text);
    if (!lun || !is_digit(lun->front()))
      fail("{}: *{} takes a logical unit from 1 to 99, not '{}'", place, card.name, text);
    return units_[*lun];
  };
  if (card.name == "JOB") {
    const std::string first = card.parameters.empty() ? "" : split(card.parameters[0], '=').back();
    if (is_deck_name(first)) job_ = first;
    return;
  }
  if (card.parameters.empty()) fail("{}: *{} needs its parameters, in parentheses", place, card.name);
  if (card.name == "OPEN") {
    Unit& unit = unit_named(card.parameters[0]);
    unit.device = "MS";
    if (card.parameters.size() > 1) unit.volume = card.parameters[1];
    return;
  }
  for (const std::string& parameter : card.parameters) {
    const Words sides = split(parameter, '=');
    const Words device = split(sides.back(), '/');
    if (sides.size() != 2 || device[0].size() < 2 || device.size() > 2)
      fail("{}: *EQUIP takes LUN=MT or LUN=MT/VOLUME, not '{}'", place, parameter);
    Unit& unit = unit_named(sides[0]);
    unit.device = device[0].substr(0, 2);
    if (device.size() == 2) unit.volume = device[1];
  }
}

void LogicalUnits::bind(const Lun& lun, Unit& unit, bool writing, const std::string& place) {
  if (!unit.path.empty()) return;
  const std::string volume = unit.volume.empty() ? lun : unit.volume;
  auto path = bindings_.single({lun, "0" + lun, lun == "56" ? "SHC" : lun == "59" ? "SC2" : "", volume});
  if (!path && lun == "PUN") {
    path = job_ + ".punch.txt";
    print_line(format(" PUN IS {}", *path));
  }
  if (!path && !unit.device.empty() && bindings_.has_library()) {
    path = writing ? bindings_.volume_path(volume, unit.device == "MT"   ? ".tap"
                                                   : unit.device == "CP" ? ".txt"
                                                                         : ".cosy")
                   : bindings_.find_volume(volume);
  }
  if (!path && !(writing && is_scratch(lun))) {
    throw Diagnostic(format("LUN {} NOT EQUIPPED OR OPEN", lun),
                     format("{}: {}", place, bindings_.advice(lun, unit.device.empty() ? "" : volume)));
  }
  unit.path = path.value_or("");
}

InputUnit& LogicalUnits::input(const Lun& lun, const std::string& place) {
  Unit& unit = units_[lun];
  if (unit.reader) return *unit.reader;
  if (!unit.device.empty() && unit.device != "MT" && unit.device != "MS" && unit.device != "CR") {
    throw Diagnostic("I ILLEGAL DEVICE",
                     format("{}: unit {} is a {}, which cannot be read", place, lun, unit.device));
  }
  std::optional<Medium> medium = lun == "INP" ? std::optional(Medium::cards) : std::nullopt;
  if (!unit.writer) bind(lun, unit, false, place);
  std::string path = unit.path;
  if (unit.writer) {
    unit.written = std::make_unique<ScratchFile>();
    unit.writer->write_to(unit.written->bytes());
    path = unit.written->path();
    medium = unit.writer->medium();
  }
  unit.reader = std::make_unique<InputUnit>(
      lun, [this, path] { return workspace_.read(path); }, medium);
  unit.was_read = true;
  return *unit.reader;
}

void LogicalUnits::check_output(const Lun& lun, char parameter, const std::string& place) {
  Unit& unit = units_[lun];
  const bool writable =
      unit.device.empty() || unit.device == "MT" || unit.device == "MS" || unit.device == "CP";
  if (!writable || (unit.writer && !unit.rewound && unit.writer->refuses(parameter == 'A'))) {
    throw Diagnostic(format("{} ILLEGAL DEVICE", parameter),
                     format("{}: unit {} {}", place, lun,
                            writable ? "is mass storage, which cannot mix COSY and ASCII decks"
                                     : format("is a {}, which cannot take a deck", unit.device)));
  }
  if (unit.writer) return;
  bind(lun, unit, true, place);
  if (!unit.path.empty()) on_unit("WRITLU", lun, [&] { workspace_.check_output(unit.path); });
}

OutputUnit& LogicalUnits::output(const Lun& lun) {
  Unit& unit = units_[lun];
  if (unit.rewound && !unit.was_read) {
    if (!unit.path.empty()) {
      on_unit("WRITLU", lun, [&] {
        fail("unit {} was rewound by ENDCOSY/, so its decks would be written over unread; use another unit",
             lun);
      });
    }
    warn("unit {} was rewound by ENDCOSY/, so its decks are written over", lun);
  }
  if (!unit.writer || unit.rewound) {
    unit.writer = on_unit("PACK", lun, [&] {
      return std::make_unique<OutputUnit>(lun, OutputForm::for_path(unit.path, medium_of(unit.device)));
    });
  }
  unit.rewound = unit.was_read = false;
  unit.reader.reset();
  return *unit.writer;
}

void LogicalUnits::rewind(const Lun& lun) {
  Unit& unit = units_[lun];
  unit.rewound = unit.writer && unit.device != "CP";
}

void LogicalUnits::end_ascii_files() {
  for (auto& [lun, unit] : units_) {
    if (unit.writer) unit.writer->end_ascii_file();
  }
}

void LogicalUnits::commit(bool keep_existing) {
  Words written;
  for (auto& [lun, unit] : units_) {
    if (!unit.writer) continue;
    const auto status = file_status(unit.path);
    if (unit.path.empty()) {
      if (!unit.was_read)
        warn("unit {} is scratch, and its output is dropped; --unit {}=PATH keeps it", lun, lun);
    } else if (keep_existing && status && S_ISREG(status->st_mode)) {
      warn("{} is left as it was, because of the diagnostics", unit.path);
    } else {
      Output* file = on_unit("WRITLU", lun, [this, path = unit.path] { return &workspace_.create(path); });
      unit.writer->write_to(file->bytes());
      written.push_back(lun);
    }
  }
  on_unit("WRITLU", join(written, ","), [this] { workspace_.commit(); });
  if (!keep_existing) bindings_.warn_of_unused();
}

}  // namespace galaxy::workers::cosy
