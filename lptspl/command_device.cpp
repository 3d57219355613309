// A shell command that reads the document on its standard input.
//
// The command outlives a crash of LPTSPL. A shell around it holds a lock while it runs and then writes down
// its exit status, so the next LPTSPL waits for it, and does not print the document again.
#include <sys/file.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "lptspl/device.h"
#include "protocol/surroundings.h"

namespace galaxy {
namespace {

constexpr const char* supervisor = R"(/bin/sh -c "$1" 3>&-; echo $? >&3)";

class CommandDevice : public Device {
 public:
  CommandDevice(const PrinterConfig& printer, const Ticket& ticket, const std::string& folder)
      : Device(printer, ticket, folder) {}

  std::string deliver(Attendant& attendant) override {
    await_end(attendant);
    if (exit_status() == 0) return {};
    child_ = start();
    attendant.save({.token = "started", .job = child_});
    await_end(attendant);
    reap();
    const std::optional<int64_t> status = exit_status();
    if (status == 0) return {};
    fail("the command {}{}", status ? format("ended with status {}", *status) : "was killed", last_words());
  }

  // While the lock is held, the process group's number cannot have been used again.
  void withdraw(const Handover& handover) override {
    const auto group = child_ != 0 ? child_ : static_cast<pid_t>(handover.job);
    if (group > 1 && is_running()) kill(-group, SIGKILL);
    reap();
  }

 private:
  std::string status_path() const { return join_path(folder_, "status"); }
  std::string output_path() const { return join_path(folder_, "output"); }

  pid_t start() const {
    const Descriptor status = open_file(status_path(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (flock(status.get(), LOCK_EX) != 0) fail_errno("cannot lock {}", status_path());
    const Descriptor document = open_file(document_path());
    const Descriptor output = open_file(output_path(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    std::vector<std::string> environment = environment_without_submitter();
    set_environment_value(environment, "GALAXY_PRINT_ID", std::to_string(ticket_.id));
    set_environment_value(environment, "GALAXY_PRINT_NAME", ticket_.name);
    set_environment_value(environment, "GALAXY_PRINT_OWNER", ticket_.owner);
    return spawn({.words = {"/bin/sh", "-c", supervisor, "lptspl", printer_.target},
                  .environment = environment,
                  .descriptors = {document.get(), output.get(), output.get(), status.get()},
                  .new_session = true});
  }

  bool is_running() const {
    const Descriptor status = try_open_file(status_path());
    return status && flock(status.get(), LOCK_SH | LOCK_NB) != 0;
  }

  void await_end(Attendant& attendant) const {
    for (Duration pause{1}; is_running(); pause = std::min(pause + pause, Duration{250}))
      attendant.wait(pause);
  }

  void reap() {
    if (child_ != 0) waitpid(std::exchange(child_, 0), nullptr, 0);
  }

  std::optional<int64_t> exit_status() const {
    return parse_integer(trim(try_read_file(status_path()).value_or("")));
  }

  std::string last_words() const {
    const std::string output = try_read_file(output_path(), 1 << 20).value_or("");
    const std::string_view text = trim(output);
    return text.empty() ? "" : ": " + printable(utf8_prefix(text.substr(text.rfind('\n') + 1), 200));
  }

  pid_t child_ = 0;
};

}  // namespace

std::unique_ptr<Device> make_command_device(const PrinterConfig& printer, const Ticket& ticket,
                                            const std::string& folder) {
  return std::make_unique<CommandDevice>(printer, ticket, folder);
}

}  // namespace galaxy
