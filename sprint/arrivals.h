// How each file came into a reader's directory, as inotify tells it.
//
// A file's owner says who wrote it, not who put it there: whoever may write in a folder can move another's
// file out of it, and Linux does not say who did.
#pragma once

#include <sys/inotify.h>

#include <cstdint>
#include <map>
#include <string>

namespace galaxy {

enum class Arrival {
  unseen,        // It was there before the watch, or events were lost.
  named,         // It has been created or linked, and not written.
  written_here,  // Which only those can do who may write to it.
  renamed_here,  // Which in a sticky folder only its owner can do.
  moved_in
};

class Arrivals {
 public:
  // The last flag keeps a removed file from speaking for another that has taken its name.
  static constexpr uint32_t events =
      IN_CREATE | IN_CLOSE_WRITE | IN_MOVED_TO | IN_MOVED_FROM | IN_DELETE | IN_MOVE_SELF | IN_EXCL_UNLINK;

  void take(uint32_t mask, uint32_t cookie, const std::string& name);
  Arrival of(const std::string& name) const;
  // Whether it got its name by a rename, and has not been written since.
  bool came_whole(const std::string& name) const;

 private:
  struct File {
    Arrival arrival = Arrival::unseen;
    bool came_whole = false;
  };
  std::map<std::string, File> files_;
  uint32_t last_departure_ = 0;
};

}  // namespace galaxy
