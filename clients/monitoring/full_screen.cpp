#include "clients/monitoring/full_screen.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/format.h"
#include "base/program.h"
#include "base/strings.h"

namespace galaxy {

FullScreen::FullScreen() : keyboard_(tcgetattr(0, &before_) == 0) {
  termios modes = before_;
  modes.c_lflag &= ~(ICANON | ECHO);
  modes.c_cc[VSUSP] = _POSIX_VDISABLE;
  tcsetattr(0, TCSANOW, &modes);
  print_text("\x1b[?1049h\x1b[?25l\x1b[?7l");
}

FullScreen::~FullScreen() {
  std::fputs("\x1b[?7h\x1b[?25h\x1b[?1049l", stdout);
  std::fflush(stdout);
  tcsetattr(0, TCSANOW, &before_);
}

size_t FullScreen::height() {
  winsize size{};
  return ioctl(1, TIOCGWINSZ, &size) == 0 && size.ws_row > 0 ? size.ws_row : 24;
}

// Each line is cleared before it is written, as clearing after one that fills the width would take its end.
void FullScreen::draw(const Words& lines) {
  const Words shown(lines.begin(), lines.begin() + static_cast<ptrdiff_t>(std::min(lines.size(), height())));
  print("\x1b[H\x1b[K{}\x1b[J", join(shown, "\n\x1b[K"));
  flush_output();
}

Key FullScreen::next_key(Duration span) {
  if (typed_.empty()) {
    pollfd watched[] = {{keyboard_ ? 0 : -1, POLLIN, 0}, {signals_.descriptor(), POLLIN, 0}};
    poll(watched, 2, poll_timeout(span));
    if (watched[0].revents == 0)
      return watched[1].revents == 0 || signals_.next() == SIGWINCH ? Key::none : Key::leave;
    char bytes[256];
    const ssize_t count = read(0, bytes, sizeof bytes);
    if (count <= 0) return Key::leave;
    typed_.assign(bytes, count);
  }
  const bool is_sequence = typed_.starts_with("\x1b[") || typed_.starts_with("\x1bO");
  const size_t last =
      is_sequence ? std::min(typed_.find_first_not_of("0123456789;", 2), typed_.size() - 1) : 0;
  const std::string key = typed_.substr(0, last + 1);
  typed_.erase(0, last + 1);
  if (!is_sequence) return Key{static_cast<unsigned char>(key[0])};
  if (key.back() >= 'A' && key.back() <= 'D') return Key{static_cast<int>(Key::up) + key.back() - 'A'};
  return key == "\x1b[5~" ? Key::page_up : key == "\x1b[6~" ? Key::page_down : Key::none;
}

}  // namespace galaxy
