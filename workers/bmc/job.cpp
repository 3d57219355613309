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
    abort_with(Abort::device, "{}: {}", file.place, units.advice("IN", volumes.empty() ? "" : volumes[0]));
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
    abort_with(Abort::device, "{}: {}", file.place, units.advice("OT", ""));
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
              const Words& inputs)
      : activity_(activity),
        scratch_(scratch),
        workspace_(settings.arguments.has("force")),
        context_{activity, settings, workspace_, units} {
    for (const std::string& path : inputs) workspace_.protect(path);
  }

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
    if (!file.paths.empty() && file_extension(file.paths[0]) != ".pdf")
      return open_printer(context_, workspace_.create(file.paths[0]));
    if (!file.paths.empty()) pdf_ = &workspace_.create(file.paths[0]);
    listing_ = &workspace_.create(scratch_.new_path(activity_.id() + ".lst"));
    return open_printer(context_, *listing_);
  }

  void deliver() {
    aborting_with(Abort::hardware, [this] {
      if (listing_ != nullptr) print_listing();
      workspace_.commit();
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
  Workspace workspace_;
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
  for (const Activity& activity : activities) {
    for (const Parameters* parameters : {&activity.input, &activity.output}) {
      if (parameters->has("GE225") && !settings.ge225)
        abort_with(Abort::transliteration,
                   "{}: no table of the G-225's codes is known; give one with --ge225 FILE",
                   parameters->place("GE225"));
    }
  }
}

}  // namespace

void bind_files(std::vector<Activity>& activities, Units& units, Scratch& scratch) {
  std::map<std::string, Words> saved;
  for (auto activity = activities.begin(); activity != activities.end(); ++activity) {
    activity->check_devices();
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
  Words inputs;
  for (const char* option : {"cards", "ge225"}) {
    if (const auto path = settings.arguments.value(option)) inputs.push_back(*path);
  }
  for (const Activity& activity : activities) {
    inputs.insert(inputs.end(), activity.in.paths.begin(), activity.in.paths.end());
    report_on_standard_error(activity.out.paths == Words{"-"});
    ActivityRun(activity, settings, units, scratch, inputs).run();
  }
}

}  // namespace galaxy::workers::bmc
