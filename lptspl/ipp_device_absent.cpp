// Stands in for ipp_device.cpp in a build without libcups. What reaches such a printer, as a job's log does,
// waits there until the printer is given another device.
#include "base/error.h"
#include "lptspl/device.h"

namespace galaxy {
namespace {

class AbsentDevice : public Device {
 public:
  AbsentDevice(const PrinterConfig& printer, const Ticket& ticket, const std::string& folder)
      : Device(printer, ticket, folder) {}

  std::string deliver(Attendant& /*attendant*/) override { throw Error(printer_.missing_support()); }
};

}  // namespace

std::unique_ptr<Device> make_ipp_device(const PrinterConfig& printer, const Ticket& ticket,
                                        const std::string& folder) {
  return std::make_unique<AbsentDevice>(printer, ticket, folder);
}

}  // namespace galaxy
