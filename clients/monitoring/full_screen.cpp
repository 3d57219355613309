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
  print_text("\x1b[?1049h\x1b[?25l");
}

FullScreen::~FullScreen() {
  std::fputs("\x1b[?25h\x1b[?1049l", stdout);
  std::fflush(stdout);
  tcsetattr(0, TCSANOW, &before_);
}

void FullScreen::draw(const std::string& text) {
  winsize size{24, 80};
  ioctl(1, TIOCGWINSZ, &size);
  Words lines = split(text, '\n');
  lines.resize(std::min<size_t>(lines.size(), size.ws_row > 0 ? size.ws_row : 24));
  print("\x1b[H{}\x1b[J", join(lines, "\x1b[K\n"));
  flush_output();
}

bool FullScreen::pause(Duration span) const {
  pollfd watched[] = {{keyboard_ ? 0 : -1, POLLIN, 0}, {signals_.descriptor(), POLLIN, 0}};
  poll(watched, 2, poll_timeout(span));
  if (char key = 0; watched[0].revents != 0) return read(0, &key, 1) == 1 && key != 'q' && key != 'Q';
  return watched[1].revents == 0 || signals_.next() == SIGWINCH;
}

}  // namespace galaxy
