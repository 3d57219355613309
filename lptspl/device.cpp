#include "lptspl/device.h"

#include <sys/acl.h>
#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"

namespace galaxy {
namespace {

// Without privilege a file cannot be given away, but its access list can name one more reader.
void open_to(uid_t owner, const StagedFile& file) {
  if (owner == geteuid() || fchown(file.descriptor(), owner, static_cast<gid_t>(-1)) == 0) return;
  const std::unique_ptr<void, int (*)(void*)> list(
      acl_from_text(format("u::rw,u:{}:r,g::-,m::r,o::-", owner).c_str()), acl_free);
  if (!list || acl_set_fd(file.descriptor(), static_cast<acl_t>(list.get())) != 0) {
    fail_errno("cannot give {} an access list, by which its owner reads it", file.path());
  }
}

class Tray : public Device {
 public:
  Tray(const PrinterConfig& printer, const Ticket& ticket, const std::string& folder)
      : Device(printer, ticket, folder) {}

  bool is_tray() const override { return true; }

  StagedFile open() override {
    make_folders(printer_.target);
    StagedFile file(free_path(), 0600);
    open_to(ticket_.owner_id, file);
    return file;
  }

 private:
  // A file younger than the request is its own, from an attempt whose end was not recorded, and is replaced.
  // An older one is from an instance that had the same ids, and is kept.
  std::string free_path() const {
    const std::string stem = format("{}-{}", safe_file_name(utf8_prefix(ticket_.name, 100)), ticket_.id);
    const char* const type = printer_.format == OutputFormat::pdf ? ".pdf" : ".txt";
    // A file's time comes from a clock that lags by up to a tick.
    constexpr Duration tick{20};
    for (int version = 1;; ++version) {
      std::string path =
          join_path(printer_.target, stem + (version == 1 ? "" : format(".{}", version)) + type);
      const auto status = file_status(path);
      if (!status || modified_time(*status) + tick >= ticket_.created) return path;
    }
  }
};

}  // namespace

std::string Device::document_path() const {
  return join_path(folder_, "document");
}

StagedFile Device::open() {
  make_folders(folder_, 0700);
  return StagedFile(document_path(), 0600);
}

std::unique_ptr<Device> make_device(const PrinterConfig& printer, const Ticket& ticket,
                                    const std::string& folder) {
  if (printer.device == DeviceKind::directory) return std::make_unique<Tray>(printer, ticket, folder);
  if (printer.device == DeviceKind::command) return make_command_device(printer, ticket, folder);
  return make_ipp_device(printer, ticket, folder);
}

}  // namespace galaxy
