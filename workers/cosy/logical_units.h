// The logical units of a job, and the files behind them.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "workers/common/units.h"
#include "workers/common/workspace.h"
#include "workers/cosy/control_cards.h"
#include "workers/cosy/output_unit.h"

namespace galaxy::workers::cosy {

class LogicalUnits {
 public:
  // INP is the file of --cards.
  explicit LogicalUnits(const Arguments& arguments);

  // Takes in *JOB, *EQUIP or *OPEN.
  void define(const MpxCard& card, const std::string& place);
  // `parameter` is I, C or A. These throw a Diagnostic for a unit that cannot serve.
  InputUnit& input(const Lun& lun, const std::string& place);
  void check_output(const Lun& lun, char parameter, const std::string& place);
  OutputUnit& output(const Lun& lun);
  // What is written next replaces what the unit holds.
  void rewind(const Lun& lun);
  void end_ascii_files();
  // Puts the outputs in place. After a diagnostic, `keep_existing` spares the files that they would replace.
  void commit(bool keep_existing);

 private:
  struct Unit {
    std::string device;  // MT, CR, CP or LP from *EQUIP; MS from *OPEN.
    std::string volume;
    std::string path;
    std::unique_ptr<InputUnit> reader;
    std::unique_ptr<OutputUnit> writer;
    std::unique_ptr<ScratchFile> written;  // What the reader reads, after a write.
    bool rewound = false;
    bool was_read = false;
  };

  void bind(const Lun& lun, Unit& unit, bool writing, const std::string& place);

  Workspace workspace_;
  Units bindings_;

  std::string job_ = "cosy";
  std::map<Lun, Unit> units_;
};

}  // namespace galaxy::workers::cosy
