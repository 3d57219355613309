// A job's pseudo-terminal.
#pragma once

#include <termios.h>

#include <optional>
#include <string>

#include "base/descriptor.h"

namespace galaxy {

// The programs' side of a terminal, opened only to ask the kernel about it.
class TerminalProbe {
 public:
  // Nothing, with errno set, if it cannot be opened.
  static std::optional<TerminalProbe> open(const std::string& path);

  int descriptor() const { return file_.get(); }
  dev_t device() const { return device_; }
  termios modes() const;
  // Whether all that was typed has been read.
  bool is_drained() const;
  // A process is blocked in read(). This is quick, and needs no rights over it.
  bool has_reader() const;

 private:
  Descriptor file_;
  dev_t device_ = 0;
};

class Terminal {
 public:
  // Throws SystemError, with ENOSPC if there are no terminals left.
  Terminal();

  const std::string& name() const { return name_; }
  int master() const { return master_.get(); }
  const TerminalProbe& probe() const { return probe_; }
  Descriptor open_for_job() const;

  // What is there now, if anything. Valid until the next call.
  std::string_view read();
  // Returns how much was taken.
  size_t write(std::string_view bytes);
  void discard_input();
  void restore_modes();

 private:
  Descriptor master_;
  TerminalProbe probe_;
  std::string name_, buffer_;
  termios usual_{};
};

}  // namespace galaxy
