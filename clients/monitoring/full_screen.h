// The terminal's alternate screen, with keys read as they are typed.
#pragma once

#include <termios.h>

#include <string>

#include "base/program.h"
#include "base/signal_reader.h"
#include "base/time.h"

namespace galaxy {

// A key that gives a character has that as its value.
enum class Key { none = 0, escape = 27, up = 256, down, right, left, page_up, page_down, leave };

class FullScreen {
 public:
  FullScreen();
  FullScreen(const FullScreen&) = delete;
  ~FullScreen();

  static size_t height();
  static void draw(const Words& lines);
  // Waits for a key, for a new size or until the time is up. A signal or the end of input is `leave`.
  Key next_key(Duration span);

 private:
  termios before_{};
  bool keyboard_;
  std::string typed_;
  SignalReader signals_{SIGINT, SIGTERM, SIGQUIT, SIGWINCH};
};

}  // namespace galaxy
