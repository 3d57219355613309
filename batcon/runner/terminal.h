// A job's pseudo-terminal, and asking the kernel whether a program waits to read it.
#pragma once

#include <termios.h>

#include <string>

#include "base/descriptor.h"

namespace galaxy {

class Terminal {
 public:
  // Throws SystemError, with ENOSPC if there are no terminals left.
  Terminal();

  const std::string& name() const { return name_; }
  int master() const { return master_.get(); }
  Descriptor open_for_job() const;

  // What is there now, if anything. Valid until the next call.
  std::string_view read();
  // Returns how much was taken.
  size_t write(std::string_view bytes);
  termios modes() const;
  void discard_input();
  void restore_modes();

  // Whether all that was written has been read.
  bool is_drained() const;
  // A process is blocked in read(). This is quick, and needs no rights over it.
  bool has_reader() const;

  enum class Watcher { none, found, hidden };
  // Whether a process of the job is in select, poll or epoll for the terminal. `hidden` if none is seen to
  // be, but one is asleep that /proc will not show, such as a set-user-ID program.
  Watcher find_watcher() const;

 private:
  bool is_ours(const std::string& task, int64_t descriptor) const;
  bool is_watched_in(const std::string& task, const std::string& call) const;

  Descriptor master_, slave_;
  std::string name_, buffer_;
  dev_t device_ = 0;
  termios usual_{};
};

}  // namespace galaxy
