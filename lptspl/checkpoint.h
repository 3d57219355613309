// What a request keeps in its folder so that another process can go on with it: a journal of the pages made
// so far, and a record that says how much of the journal counts.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "lptspl/printout.h"

namespace galaxy {

// How far a whole document has come towards a device that prints by itself.
struct Handover {
  std::string token;  // Saved before the document is offered, so that the device's job can be found again.
  int64_t job = 0;    // The device's number for it, once known.
  std::string uuid;   // The job's, if the device has such.
  int64_t subscription = 0;  // To the device's events, which may outlast its memory of the job.

  GALAXY_FIELDS(token, uuid, subscription, job)
};

struct Checkpoint {
  std::string device;  // These two tell whether the rest still applies.
  std::string layout;
  PrintProgress progress;
  int64_t journal_size = 0;
  bool formatted = false;  // The document is whole, and only its delivery remains.
  Handover handover;

  GALAXY_FIELDS(device, layout, progress, journal_size, formatted, handover)
};

class CheckpointStore {
 public:
  // Nothing is written, and the folder is not made, until it is needed.
  explicit CheckpointStore(std::string folder) : folder_(std::move(folder)) {}

  // The start of the request, if the saved checkpoint is missing, damaged or for another device or layout.
  Checkpoint load(const std::string& device, const std::string& layout);
  // Gives each encoded page that `checkpoint` covers.
  void replay(const Checkpoint& checkpoint, const std::function<void(std::string_view)>& take);
  // Holds a page for the next save().
  void keep(std::string_view encoded_page);
  // The journal is synced before the record that counts it is replaced, so a crash loses no counted page.
  void save(Checkpoint& checkpoint);
  void discard();

 private:
  std::string folder_;
  std::string kept_;
};

}  // namespace galaxy
