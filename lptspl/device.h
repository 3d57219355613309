// Where a printer's documents go. An Error from any call is a fault of the printer, to be tried again.
#pragma once

#include <memory>
#include <string>

#include "base/staged_file.h"
#include "config/printers.h"
#include "lptspl/checkpoint.h"
#include "lptspl/ticket.h"

namespace galaxy {

// What a device may ask of the printer that drives it.
class Attendant {
 public:
  virtual ~Attendant() = default;
  virtual const Handover& handover() const = 0;
  // On disk when it returns.
  virtual void save(const Handover& handover) = 0;
  // Lets time pass. Throws if the operator or the owner ends the request meanwhile.
  virtual void wait(Duration span) = 0;
  // Says why the device cannot go on with what it has taken; or, if empty, that it can again.
  virtual void report_fault(const std::string& reason) = 0;
};

class Device {
 public:
  virtual ~Device() = default;
  // Whether committing open()'s file is the whole of the delivery.
  virtual bool is_tray() const { return false; }
  // The file to write the document to.
  virtual StagedFile open();
  // Returns once the committed document has been printed, or else with the reason why it never will be.
  // After a crash it goes on from the attendant's Handover.
  virtual std::string deliver(Attendant& /*attendant*/) { return {}; }
  // Takes back what deliver() has handed over, as far as that can be done.
  virtual void withdraw(const Handover& /*handover*/) {}

 protected:
  Device(const PrinterConfig& printer, const Ticket& ticket, std::string folder)
      : printer_(printer), ticket_(ticket), folder_(std::move(folder)) {}
  std::string document_path() const;

  const PrinterConfig& printer_;
  const Ticket& ticket_;
  std::string folder_;
};

// A device for one request. `folder` is the request's own, and need not exist yet.
std::unique_ptr<Device> make_device(const PrinterConfig& printer, const Ticket& ticket,
                                    const std::string& folder);

std::unique_ptr<Device> make_command_device(const PrinterConfig& printer, const Ticket& ticket,
                                            const std::string& folder);
std::unique_ptr<Device> make_ipp_device(const PrinterConfig& printer, const Ticket& ticket,
                                        const std::string& folder);

}  // namespace galaxy
