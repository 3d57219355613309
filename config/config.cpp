#include "config/config.h"

#include <sched.h>

#include "base/files.h"
#include "base/path.h"
#include "base/privilege.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr int64_t many = 1'000'000'000;

void read(const Setting& map, const char* key, int64_t& value, int64_t least, int64_t most) {
  if (const Setting* setting = map.find(key)) value = setting->integer(least, most);
}

void read(const Setting& map, const char* key, Duration& value, Duration least = {}) {
  const Setting* setting = map.find(key);
  if (setting == nullptr) return;
  value = setting->duration();
  if (value < least) setting->reject(format("it must be at least {} seconds", least.in_seconds()));
  if (value > hours(24 * 3650)) setting->reject("it must be under ten years");
}

void read(const Setting& map, const char* key, bool& value) {
  if (const Setting* setting = map.find(key)) value = setting->flag();
}

void read(const Setting& map, const char* key, std::string& value) {
  if (const Setting* setting = map.find(key)) value = setting->text();
}

int64_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void read_job_defaults(const Setting* map, JobDefaults& defaults) {
  if (map == nullptr) return;
  map->allow_only({"priority", "time", "wall", "memory", "pages", "retries", "restart", "unique",
                   "assistance", "delete_log", "output", "account"});
  read(*map, "priority", defaults.priority, 1, 62);
  read(*map, "time", defaults.time);
  read(*map, "wall", defaults.wall);
  read(*map, "pages", defaults.pages, 0, many);
  read(*map, "retries", defaults.retries, 0, 1'000'000);
  read(*map, "restart", defaults.restart);
  read(*map, "unique", defaults.unique);
  read(*map, "assistance", defaults.assistance);
  read(*map, "delete_log", defaults.delete_log);
  read(*map, "account", defaults.account);
  if (const Setting* memory = map->find("memory")) defaults.memory = memory->size();
  const Words outputs = {"log", "nolog", "error"};
  if (const Setting* output = map->find("output")) defaults.output = outputs[output->choice(outputs)];
}

ResourceConfig read_resource(const Setting& setting) {
  ResourceConfig resource{to_lower(setting.key())};
  if (!std::all_of(resource.name.begin(), resource.name.end(),
                   [](char c) { return is_alphanumeric(c) || c == '_'; })) {
    setting.reject("a resource's name is made of letters, digits and _");
  }
  resource.variable = resource.name == "gpu" || resource.name == "gpus" ? "CUDA_VISIBLE_DEVICES" : "";
  const Setting* devices = &setting;
  if (setting.is_map()) {
    setting.allow_only({"devices", "shares", "variable"});
    devices = &setting.require("devices");
    read(setting, "shares", resource.shares, 1, 10'000);
    read(setting, "variable", resource.variable);
  }
  if (!devices->is_list() && !devices->is_map() && to_lower(devices->text()) == "auto") {
    if (resource.name != "gpu" && resource.name != "gpus")
      devices->reject("only the resource gpu can be auto");
    resource.automatic = true;
  } else if (devices->is_list()) {
    resource.devices = devices->texts();
    for (const std::string& device : resource.devices) {
      if (std::count(resource.devices.begin(), resource.devices.end(), device) > 1)
        devices->reject(device + " is listed twice");
    }
    if (resource.devices.empty()) devices->reject("it lists no device");
  } else {
    for (int64_t number = 0, count = devices->integer(1, 10'000); number < count; ++number) {
      resource.devices.push_back(std::to_string(number));
    }
  }
  return resource;
}

SlurmConfig read_slurm(const Setting& map) {
  SlurmConfig slurm;
  map.allow_only({"streams", "partition", "account", "options", "overflow", "poll", "settle", "timeout"});
  read(map, "streams", slurm.streams, 0, 10'000);
  read(map, "partition", slurm.partition);
  read(map, "account", slurm.account);
  read(map, "overflow", slurm.overflow);
  read(map, "poll", slurm.poll, milliseconds(200));
  read(map, "settle", slurm.settle, seconds(1));
  read(map, "timeout", slurm.timeout, seconds(1));
  if (const Setting* options = map.find("options")) slurm.options = options->texts();
  return slurm;
}

void read_users(const Setting& root, Config& config) {
  read(root, "service_account", config.service_account);
  read(root, "operators", config.operators);
  if (!config.service_account.empty()) config.priority_cap = 20;
  read(root, "priority_cap", config.priority_cap, 1, 62);
  if (const Setting* limits = root.find("limits")) {
    limits->allow_only({"waiting", "running", "spool"});
    read(*limits, "waiting", config.limits.waiting, 0, many);
    read(*limits, "running", config.limits.running, 0, many);
    if (const Setting* spool = limits->find("spool")) config.limits.spool = spool->size();
  }
}

}  // namespace

Config parse_config(std::string_view bytes, const std::string& file, const std::string& home) {
  const Setting root = Setting::parse(bytes, file);
  root.allow_only({"streams",        "priority_cap",
                   "aging",          "requeue_delay",
                   "retry_delay",    "extra_time_percent",
                   "keep_finished",  "most_finished",
                   "control_files",  "commands",
                   "print_priority", "resources",
                   "notify",         "spool",
                   "cgroup",         "service_account",
                   "operators",      "limits",
                   "slurm",          "printers",
                   "forms",          "readers",
                   "decks",          "languages",
                   "tape_library",   "memory",
                   "max_load",       "notify_when_drained"});
  Config config{.streams = usable_cores(), .spool = "state/spool"};
  if (home == system_home)
    std::tie(config.service_account, config.operators) = std::pair("galaxy", "galaxy-operators");
  read(root, "streams", config.streams, 0, 10'000);
  read(root, "aging", config.aging, seconds(1));
  read(root, "requeue_delay", config.requeue_delay);
  read(root, "retry_delay", config.retry_delay);
  read(root, "extra_time_percent", config.extra_time_percent, 0, 1000);
  read(root, "keep_finished", config.keep_finished, seconds(1));
  read(root, "most_finished", config.most_finished, 1, many);
  read(root, "print_priority", config.print_priority, 1, 62);
  read(root, "notify", config.notify);
  read(root, "notify_when_drained", config.notify_when_drained);
  if (config.notify_when_drained && config.notify.empty())
    root.require("notify_when_drained").reject("it needs a notify: command");
  if (const Setting* memory = root.find("memory")) {
    config.memory = memory->size();
    if (config.memory > 0 && config.memory < 1 << 20)
      memory->reject("it is under a megabyte; give a unit, as in 64G");
  }
  if (const Setting* load = root.find("max_load")) config.max_load = load->positive_number();
  read(root, "cgroup", config.cgroup);
  read(root, "spool", config.spool);
  config.spool = join_path(home, config.spool);
  read_job_defaults(root.find("control_files"), config.control_files);
  read_job_defaults(root.find("commands"), config.commands);
  read_users(root, config);
  if (const Setting* resources = root.find("resources")) {
    for (const Setting& resource : resources->members()) config.resources.push_back(read_resource(resource));
  }
  if (const Setting* slurm = root.find("slurm")) config.slurm = read_slurm(*slurm);
  config.printing = read_printing_config(root, home);
  config.reading = read_reading_config(root, home);
  return config;
}

Config load_config(const std::string& file, const std::string& home) {
  const bool absent = !file_status(file) && errno == ENOENT;
  return parse_config(absent ? "" : read_file(file, size_t{1} << 20), file, home);
}

}  // namespace galaxy
