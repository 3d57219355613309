// The terminal's alternate screen, with keys read as they are typed.
#pragma once

#include <termios.h>

#include <string>

#include "base/signal_reader.h"
#include "base/time.h"

namespace galaxy {

class FullScreen {
 public:
  FullScreen();
  FullScreen(const FullScreen&) = delete;
  ~FullScreen();

  static void draw(const std::string& text);
  // False when the user wants to leave.
  bool pause(Duration span) const;

 private:
  termios before_{};
  bool keyboard_;
  SignalReader signals_{SIGINT, SIGTERM, SIGQUIT, SIGWINCH};
};

}  // namespace galaxy
