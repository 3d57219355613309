#include "workers/bmc/job.h"

#include <algorithm>

#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "workers/bmc/conversion.h"
#include "workers/bmc/tape_labels.h"
#include "workers/common/console.h"

namespace galaxy::workers::bmc {
namespace {

Words volumes_of(const FileCard& file) {
  Words names = {file.serial, serial_text(file.serial), file.name};
  if (file.serial.empty() && file.name.empty() && file.device != Device::tape)
    names.push_back(file.logical_unit);
  std::erase(names, "");
  return names;
}

// `general` is false where the bare file code means another activity's file.
Words bound_paths(const FileCard& file, const std::string& code, size_t activity, bool general,
                  Units& units) {
  Words names = volumes_of(file);
  names.insert(names.begin(), {format("{}{}", code, activity), general ? code : "", file.logical_unit});
  const Words paths = units.bound(names);
  if (paths.size() > 1 && file.device != Device::tape)
    fail_usage("{}: only a tape takes a list of files", file.place);
  return paths;
}

void bind_input(Activity& activity, Units& units) {
  FileCard& file = activity.in;
  if (file.kind != "DATA") file.paths = bound_paths(file, "IN", activity.number, true, units);
  if (file.data && !file.paths.empty())
    fail("{}: cards follow $ ENDJOB, and --unit binds the reader too", file.place);
  const Words volumes = volumes_of(file);
  for (size_t i = 0; i < volumes.size() && file.paths.empty() && !file.data; ++i) {
    if (const auto path = units.find_volume(volumes[i])) file.paths = {*path};
  }
  if (file.paths.empty() && !file.data)
    abort_with(Abort::device, "{}: {}", file.place,
               units.advice(file.unit, volumes.empty() ? "" : volumes[0]));
}

void bind_output(Activity& activity, bool read_later, Units& units, Scratch& scratch) {
  FileCard& file = activity.out;
  file.paths = bound_paths(file, "OT", activity.number, !read_later, units);
  // $ SYSOUT and $ REMOTE punch where the file is a card image, or where cards go to a remote site.
  const auto container = file.paths.empty() ? std::nullopt : media::card_container_for_path(file.paths[0]);
  const bool cards_to_remote =
      file.kind == "REMOTE" && activity.in.device == Device::reader && !activity.output.has("EDITP");
  if (file.device == Device::sysout && (cards_to_remote || container > media::CardContainer::text))
    file.device = Device::punch;
  if (!file.paths.empty() || file.device >= Device::printer) return;
  const Words volumes = volumes_of(file);
  const char* extension = file.device == Device::tape ? ".tap" : ".dsk";
  if (file.device == Device::punch) {
    file.paths = {safe_file_name(activity.id() + ".punch.txt")};
  } else if (read_later && (!units.has_library() || (file.serial.empty() && file.name.empty()))) {
    file.paths = {scratch.new_path(file.logical_unit + extension)};
  } else if (units.has_library()) {
    file.paths = {units.volume_path(volumes.empty() ? activity.id() : volumes[0], extension)};
  } else {
    abort_with(Abort::device, "{}: {}", file.place, units.advice(file.unit, ""));
  }
}

// Runs the `galaxy` command, whose words and errors join the report.
void run_client(Words words) {
  const std::string verb = words[0];
  words.insert(words.begin(), sibling_program("galaxy"));
  flush_output();
  const int output = verb == "print" && words[2] == "--to" ? Command::null_device : 1;
  if (wait_for_exit(spawn({.words = words, .descriptors = {Command::null_device, output, 2}})) != 0)
    fail("'galaxy {}' failed", verb);
}

class ActivityRun {
 public:
  ActivityRun(const Activity& activity, const Settings& settings, Units& units, Scratch& scratch,
              Workspace& workspace)
      : activity_(activity),
        scratch_(scratch),
        workspace_(workspace),
        context_{activity, settings, workspace_, units} {}

  void run() {
    announce();
    const Device in = activity_.in.device;
    const auto source = in == Device::reader ? open_card_reader(context_)
                        : in == Device::tape ? open_tape_input(context_)
                                             : open_disk_input(context_);
    const auto sink = open_sink();
    try {
      convert(context_, *source, *sink);
    } catch (const Aborted&) {
      if (context_.settings.arguments.has("salvage")) deliver();
      throw;
    }
    deliver();
    const bool has_cards = in == Device::reader || activity_.out.device == Device::punch;
    if (has_cards && !context_.code_used && context_.settings.arguments.has("code")) {
      warn(
          "--code has no effect on {}: it spells punches as text, and card images and ASCII records do "
          "without; "
          "IBMF, IBMC or IBMEL reads or punches another code",
          activity_.id());
    }
  }

 private:
  void announce() const {
    for (const std::string& card : activity_.listing) print_line(" " + card);
    for (const Words& names : {activity_.without_effect, activity_.input.without_effect(activity_.in.device),
                               activity_.output.without_effect(activity_.out.device)}) {
      for (const std::string& name : names) print_line(format(" {} HAS NO EFFECT HERE", name));
    }
    if (!activity_.form) return;
    const std::string message =
        format("{} MNT {} 0 01 {}", activity_.id(), activity_.out.device == Device::punch ? "PCH" : "PRT",
               *activity_.form);
    print_line(message);
    // Only a real printer has paper to wait for.
    if (activity_.out.paths.empty()) return run_client({"please", "--wait", message});
    if (environment_value("GALAXY_JOB_ID")) run_client({"please", message});
  }

  std::unique_ptr<Sink> open_sink() {
    const FileCard& file = activity_.out;
    if (file.device == Device::tape) return open_tape_output(context_);
    if (file.device == Device::disk) return open_disk_output(context_);
    if (file.device == Device::punch) {
      if (context_.settings.identify) print_line(format("{} PUNCHES {}", activity_.id(), file.paths[0]));
      return open_punch(context_, workspace_.create(file.paths[0]));
    }
    if (!file.paths.empty() && media::content_extension(file.paths[0]) != ".pdf")
      return open_printer(context_, workspace_.create(file.paths[0]));
    if (!file.paths.empty()) pdf_ = &workspace_.create(file.paths[0]);
    listing_ = &workspace_.create(scratch_.new_path(activity_.id() + ".lst"));
    return open_printer(context_, *listing_);
  }

  void deliver() {
    aborting_with(Abort::hardware, [this] {
      if (listing_ != nullptr) print_listing();
      workspace_.commit_unverified();
    });
  }

  void print_listing() {
    listing_->commit();
    if (pdf_ == nullptr) {
      if (listing_->bytes().offset() > 0) run_client({"print", "--name", activity_.snumb, listing_->path()});
      return;
    }
    const std::string made = scratch_.new_path("listing.pdf");
    run_client({"print", "--to", made, "--no-banner", listing_->path()});
    for (media::ByteReader pdf = media::ByteReader::open(made); !pdf.peek(1).empty();
         pdf.skip(pdf.buffered().size()))
      pdf_->bytes().write(pdf.buffered());
  }

  const Activity& activity_;
  Scratch& scratch_;
  Workspace& workspace_;
  Context context_;
  Output* listing_ = nullptr;
  Output* pdf_ = nullptr;
};

void check_settings(const std::vector<Activity>& activities, const Settings& settings) {
  const auto any = [&activities](auto wanted) {
    return std::any_of(activities.begin(), activities.end(), wanted);
  };
  const Arguments& arguments = settings.arguments;
  if (!any([](const Activity& a) { return a.out.device == Device::tape; }))
    arguments.refuse({"container", "reel-size"}, "needs a tape as the output");
  if (!any([](const Activity& a) { return a.out.device >= Device::printer; }))
    arguments.refuse({"button"}, "needs a printer as the output");
  if (!any([](const Activity& a) { return a.in.device == Device::reader || a.out.device == Device::punch; }))
    arguments.refuse({"code"}, "needs a reader or a punch");
  if (!any([](const Activity& a) { return a.input.has("GE225") || a.output.has("GE225"); }))
    arguments.refuse({"ge225"}, "needs the parameter GE225");
  if (!any([](const Activity& a) {
        return a.in.device == Device::tape && (a.input.has("F") || a.input.has("MIXL")) &&
               !a.input.has("MBCD") && !a.input.has("ASA9");
      }))
    arguments.refuse({"charset"}, "needs a tape with Fxxx or MIXL, and without MBCD or ASA9, as the input");
  for (const auto& [topic, parameter] : {std::pair{"CKSUM", "CKSUM"}, {"SERIAL", "SERALT"}}) {
    if (settings.answers.contains(topic) &&
        !any([name = parameter](const Activity& a) { return a.input.has(name); }))
      warn("--answer {} has no effect without the parameter {}", topic, parameter);
  }
  for (const Activity& activity : activities) {
    for (const Parameters* parameters : {&activity.input, &activity.output}) {
      if (parameters->has("GE225") && !settings.ge225)
        abort_with(Abort::transliteration,
                   "{}: no table of the G-225's codes is known; give one with --ge225 FILE",
                   parameters->place("GE225"));
    }
  }
}

// Before anything runs: no activity may replace the output of another, or an input that the job did not make.
void reserve_files(const std::vector<Activity>& activities, Workspace& workspace) {
  Words outputs;
  const auto is_output = [&outputs](const std::string& path) {
    return std::any_of(outputs.begin(), outputs.end(),
                       [&](const std::string& other) { return same_output(other, path); });
  };
  for (const Activity& activity : activities) {
    for (const std::string& path : activity.in.paths) {
      if (!is_output(path)) workspace.protect(path);
    }
    if (!activity.out.paths.empty() && is_output(activity.out.paths[0])) {
      abort_with(Abort::device,
                 "{}: {} is the output of an earlier activity; --unit {}=PATH gives this one its own",
                 activity.out.place, activity.out.paths[0], activity.out.unit);
    }
    outputs.insert(outputs.end(), activity.out.paths.begin(), activity.out.paths.end());
  }
  for (const Activity& activity : activities) {
    if (!activity.out.paths.empty()) workspace.check_output(activity.out.paths[0]);
  }
}

}  // namespace

void bind_files(std::vector<Activity>& activities, Units& units, Scratch& scratch) {
  std::map<std::string, Words> saved;
  for (auto activity = activities.begin(); activity != activities.end(); ++activity) {
    activity->check_devices();
    const std::string suffix = activities.size() > 1 ? std::to_string(activity->number) : "";
    activity->in.unit = "IN" + suffix;
    activity->out.unit = "OT" + suffix;
    const auto earlier = saved.find(activity->in.logical_unit);
    if (earlier != saved.end()) {
      activity->in.paths = earlier->second;
    } else {
      bind_input(*activity, units);
    }
    const std::string& unit = activity->out.logical_unit;
    const bool read_later =
        activity->out.saved && std::any_of(activity + 1, activities.end(), [&unit](const Activity& later) {
          return later.in.logical_unit == unit;
        });
    bind_output(*activity, read_later, units, scratch);
    for (const FileCard* file : {&activity->in, &activity->out}) {
      if (file->saved && !file->paths.empty()) saved[file->logical_unit] = file->paths;
    }
  }
  units.warn_of_unused();
}

void run_job(const std::vector<Activity>& activities, const Settings& settings, Units& units,
             Scratch& scratch) {
  for (const Activity& activity : activities) activity.check();
  check_settings(activities, settings);
  Workspace workspace(settings.arguments.has("force"));
  for (const char* option : {"cards", "ge225"}) {
    if (const auto path = settings.arguments.value(option)) workspace.protect(*path);
  }
  reserve_files(activities, workspace);
  for (const Activity& activity : activities) {
    for (const std::string& path : activity.in.paths) workspace.protect(path);
    report_on_standard_error(activity.out.paths == Words{"-"});
    ActivityRun(activity, settings, units, scratch, workspace).run();
  }
}

}  // namespace galaxy::workers::bmc
