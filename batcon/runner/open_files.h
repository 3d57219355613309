// What another process's descriptors lead to. `task` is the folder of one of its threads under /proc.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace galaxy {

struct OpenFile {
  enum class Kind {
    inside,    // A pipe or an event, or a socket whose other end the process has too.
    terminal,  // Or another character device.
    master,    // Of a pseudo-terminal.
    timer,     // One that is set.
    outside
  };
  Kind kind = Kind::inside;
  dev_t device = 0;  // Of the terminal, for a master too.
};

// `own_terminal` is what /dev/tty means to the process.
OpenFile open_file_of(const std::string& task, int64_t descriptor, dev_t own_terminal);
// A quicker way to the device alone. 0 for what is none.
dev_t device_of(const std::string& task, int64_t descriptor, dev_t own_terminal);
// The pseudo-terminals whose masters it has open.
std::vector<dev_t> terminals_served_by(const std::string& task);
std::string path_of_terminal(dev_t device);

}  // namespace galaxy
