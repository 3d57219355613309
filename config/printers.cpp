#include "config/printers.h"

#include <algorithm>
#include <charconv>

#include "base/path.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr double points_per_inch = 72;
constexpr double points_per_millimetre = points_per_inch / 25.4;

FormsConfig cut_sheet(const char* name, double paper_width, double paper_height, int width) {
  return {.name = name,
          .paper_width = paper_width,
          .paper_height = paper_height,
          .width = width,
          .green_bar = false,
          .holes = false};
}

std::vector<FormsConfig> standard_forms() {
  return {{.name = "NORMAL"},
          cut_sheet("A4", 595.276, 841.89, 80),
          cut_sheet("LETTER", 612, 792, 80),
          cut_sheet("A4-WIDE", 841.89, 595.276, 132),
          cut_sheet("LETTER-WIDE", 792, 612, 132)};
}

template <class Item>
const Item* find_named(const std::vector<Item>& items, std::string_view name) {
  const auto found = std::find_if(items.begin(), items.end(),
                                  [&](const Item& item) { return to_upper(item.name) == to_upper(name); });
  return found == items.end() ? nullptr : &*found;
}

const FormsConfig& forms_named_by(const Setting& setting, const PrintingConfig& config) {
  try {
    return config.require_forms(setting.text());
  } catch (const Error& error) {
    setting.reject(format("is wrong: {}", error.what()));
  }
}

// "210x297mm" or "14.875x11in".
void read_paper(const Setting& setting, FormsConfig& forms) {
  const std::string text = to_lower(setting.text());
  const char* const end = text.data() + text.size();
  double width = 0;
  double height = 0;
  const char* next = std::from_chars(text.data(), end, width).ptr;
  if (next != end && *next == 'x') next = std::from_chars(next + 1, end, height).ptr;
  const std::string_view unit = trim(std::string_view(next, end));
  const double scale = unit == "in" ? points_per_inch : unit == "mm" ? points_per_millimetre : 0;
  forms.paper_width = width * scale;
  forms.paper_height = height * scale;
  const auto fits = [](double side) { return side >= 2 * points_per_inch && side <= 100 * points_per_inch; };
  if (!fits(forms.paper_width) || !fits(forms.paper_height)) {
    setting.reject("must be a size such as 210x297mm or 14.875x11in, from 2 to 100 inches a side");
  }
}

// An entry starts as the forms that it is `like`, or else as those that it replaces, or else as NORMAL.
void read_forms(const Setting& entry, PrintingConfig& config) {
  entry.allow_only({"name", "like", "paper", "width", "lines", "length", "long_lines", "green_bar", "holes",
                    "banners", "headers", "trailers", "font", "fallback_font", "note"});
  const std::string name = to_upper(entry.require("name").identifier());
  const FormsConfig* replaced = config.find_forms(name);
  FormsConfig forms = replaced != nullptr ? *replaced : config.forms.front();
  if (const Setting* like = entry.find("like")) forms = forms_named_by(*like, config);
  forms.name = name;

  const auto read_count = [&entry](const char* key, int& count, int least, int most) {
    if (const Setting* setting = entry.find(key)) count = static_cast<int>(setting->integer(least, most));
  };
  read_count("width", forms.width, 20, 500);
  read_count("lines", forms.lines, 10, 500);
  if (entry.find("lines") != nullptr) forms.length = forms.lines + forms.lines / 10;
  read_count("length", forms.length, forms.lines, 600);
  read_count("banners", forms.banners, 0, 9);
  read_count("headers", forms.headers, 0, 9);
  read_count("trailers", forms.trailers, 0, 9);
  if (const Setting* paper = entry.find("paper")) read_paper(*paper, forms);
  if (const Setting* rule = entry.find("long_lines")) forms.wrap = rule->choice({"wrap", "cut"}) == 0;
  if (const Setting* green_bar = entry.find("green_bar")) forms.green_bar = green_bar->flag();
  if (const Setting* holes = entry.find("holes")) forms.holes = holes->flag();
  if (const Setting* font = entry.find("font")) forms.font = font->text();
  if (const Setting* font = entry.find("fallback_font")) forms.fallback_font = font->text();
  if (const Setting* note = entry.find("note")) forms.note = note->text();

  if (replaced != nullptr) {
    config.forms[replaced - config.forms.data()] = forms;
  } else {
    config.forms.push_back(forms);
  }
}

void read_device(const Setting& setting, const std::string& home, PrinterConfig& printer) {
  const std::string& text = setting.text();
  const size_t colon = text.find(':');
  const std::string scheme = text.substr(0, colon);
  printer.target = colon == std::string::npos ? "" : text.substr(colon + 1);
  const bool has_target = !printer.target.empty();
  if (scheme == "directory" && has_target) {
    printer.device = DeviceKind::directory;
    printer.target = join_path(home, printer.target);
  } else if (scheme == "cups" && has_target) {
    printer.device = DeviceKind::cups;
  } else if (scheme == "command" && has_target) {
    printer.device = DeviceKind::command;
  } else if ((scheme == "ipp" || scheme == "ipps") && printer.target.starts_with("//")) {
    printer.device = DeviceKind::ipp;
    printer.target = text;
  } else {
    setting.reject(
        format("must be directory:PATH, cups:QUEUE, ipp://HOST/PATH or command:COMMAND, not '{}'", text));
  }
}

PrinterConfig read_printer(const Setting& entry, const std::string& home, const PrintingConfig& config) {
  entry.allow_only({"name", "device", "format", "forms", "limit_exceeded", "pages_per_minute"});
  PrinterConfig printer{.name = entry.require("name").identifier()};
  if (config.find_printer(printer.name) != nullptr) entry.require("name").reject("is another printer's");
  read_device(entry.require("device"), home, printer);
  if (const Setting* output = entry.find("format")) {
    printer.format = static_cast<OutputFormat>(output->choice({"pdf", "text"}));
  }
  if (const Setting* forms = entry.find("forms")) printer.forms = forms_named_by(*forms, config).name;
  if (const Setting* action = entry.find("limit_exceeded")) {
    printer.limit_action = static_cast<LimitAction>(action->choice(split_words(names_of(LimitAction()))));
  }
  if (const Setting* pace = entry.find("pages_per_minute"))
    printer.pages_per_minute = pace->integer(1, 60'000);
  return printer;
}

}  // namespace

std::string PrinterConfig::missing_support() const {
  constexpr bool has_cups = GALAXY_HAS_CUPS;
  if (has_cups || (device != DeviceKind::cups && device != DeviceKind::ipp)) return {};
  return galaxy::format(
      "the printer {} needs the CUPS library, which this GALAXY was built without: give it the device "
      "\"command:lp -d {}\", or install the library's headers (libcups2-dev or cups-devel) and build with "
      "the "
      "system's compiler",
      name, device == DeviceKind::cups ? target : "QUEUE");
}

const PrinterConfig* PrintingConfig::find_printer(std::string_view name) const {
  return find_named(printers, name);
}

const FormsConfig* PrintingConfig::find_forms(std::string_view name) const {
  return find_named(forms, name);
}

const FormsConfig& PrintingConfig::require_forms(std::string_view name) const {
  if (const FormsConfig* found = find_forms(name)) return *found;
  std::vector<std::string> names;
  for (const FormsConfig& known : forms) names.push_back(known.name);
  fail("there are no forms named {}; the forms are {}", printable(name), join(names, ", "));
}

PrintingConfig read_printing_config(const Setting& root, const std::string& home) {
  PrintingConfig config{.forms = standard_forms()};
  if (const Setting* forms = root.find("forms")) {
    for (const Setting& entry : forms->items()) read_forms(entry, config);
  }
  if (const Setting* printers = root.find("printers"); printers != nullptr) {
    for (const Setting& entry : printers->items())
      config.printers.push_back(read_printer(entry, home, config));
  } else {
    config.printers.push_back({.name = "lp0", .target = join_path(home, "printer")});
  }
  return config;
}

}  // namespace galaxy
