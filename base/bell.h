#pragma once

#include <sys/eventfd.h>

#include "base/descriptor.h"
#include "base/error.h"

namespace galaxy {

// Lets one thread wake another that waits in poll().
class Bell {
 public:
  Bell() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!event_) fail_errno("cannot make an event descriptor");
  }

  // Readable from ring() until silence().
  int descriptor() const { return event_.get(); }
  void ring() const { eventfd_write(event_.get(), 1); }
  void silence() const {
    eventfd_t rings = 0;
    eventfd_read(event_.get(), &rings);
  }

 private:
  Descriptor event_;
};

}  // namespace galaxy
