// The configuration's `printers` and `forms`.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/record.h"
#include "config/setting.h"

namespace galaxy {

struct FormsConfig {
  std::string name;  // In upper case.
  // In points. The default is fanfold, 14 7/8 by 11 inches.
  double paper_width = 1071;
  double paper_height = 792;
  int width = 132;
  int lines = 60;   // After this many, the paper skips to the next page.
  int length = 66;  // The lines from fold to fold, which DC3 can reach.
  bool wrap = true;
  bool green_bar = true;
  bool holes = true;
  int banners = 1;
  int headers = 1;
  int trailers = 1;
  std::optional<std::string> font;  // Unset for the standard one.
  // For the characters that `font` lacks. It need not exist.
  std::optional<std::string> fallback_font;
  std::string note;  // For the operator who mounts them.
};

enum class DeviceKind { directory, cups, ipp, command };
enum class OutputFormat { pdf, text };

// What a printer does with a request that passes its page limit.
enum class LimitAction { abort, ask, proceed };
inline Names names_of(LimitAction) {
  return "abort ask proceed";
}

struct PrinterConfig {
  std::string name;
  DeviceKind device = DeviceKind::directory;
  std::string target;  // An absolute path, a CUPS queue, an IPP address or a shell command.
  OutputFormat format = OutputFormat::pdf;
  std::string forms = "NORMAL";  // Mounted until the operator says otherwise.
  LimitAction limit_action = LimitAction::abort;
  int64_t pages_per_minute = 0;  // 0: as fast as they can be made.

  // What this build lacks to reach the device, and the remedy. Empty if it lacks nothing.
  std::string missing_support() const;
};

struct PrintingConfig {
  std::vector<PrinterConfig> printers;  // The first is the default. Empty only after `printers: []`.
  std::vector<FormsConfig> forms;

  // Names match in any case. Null if there is none.
  const PrinterConfig* find_printer(std::string_view name) const;
  const FormsConfig* find_forms(std::string_view name) const;
  // Throws an Error that lists the known forms.
  const FormsConfig& require_forms(std::string_view name) const;
};

// Relative paths start at `home`.
PrintingConfig read_printing_config(const Setting& root, const std::string& home);

}  // namespace galaxy
