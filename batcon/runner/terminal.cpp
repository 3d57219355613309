#include "batcon/runner/terminal.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/error.h"
#include "batcon/terminal_output.h"

namespace galaxy {

std::optional<TerminalProbe> TerminalProbe::open(const std::string& path) {
  TerminalProbe probe;
  probe.file_ = try_open_file(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
  struct stat status {};
  if (!probe.file_ || fstat(probe.descriptor(), &status) != 0) return std::nullopt;
  probe.device_ = status.st_rdev;
  return probe;
}

termios TerminalProbe::modes() const {
  termios modes{};
  tcgetattr(descriptor(), &modes);
  return modes;
}

bool TerminalProbe::is_drained() const {
  // poll() first delivers what is on its way. FIONREAD then waits for a read that is copying it out.
  pollfd readable{descriptor(), POLLIN, 0};
  int unread = 0;
  return poll(&readable, 1, 0) == 0 && ioctl(descriptor(), FIONREAD, &unread) == 0;
}

bool TerminalProbe::has_reader() const {
  // Readers take turns, so an empty read is refused exactly when another is under way.
  char nothing = 0;
  return ::read(descriptor(), &nothing, 0) < 0 && errno == EAGAIN;
}

Terminal::Terminal() : master_(open_file("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK)), buffer_(65536, '\0') {
  char name[64];
  if (unlockpt(master_.get()) != 0 || ptsname_r(master_.get(), name, sizeof name) != 0)
    fail_errno("cannot open a terminal");
  name_ = name;
  auto probe = TerminalProbe::open(name_);
  if (!probe) fail_errno("cannot open {}", name_);
  probe_ = std::move(*probe);
  fchmod(probe_.descriptor(), 0600);
  usual_ = probe_.modes();
  usual_.c_oflag &= ~OPOST;
  usual_.c_iflag = (usual_.c_iflag & ~IXON) | IUTF8;
  usual_.c_lflag |= NOFLSH;
  usual_.c_cc[VSUSP] = _POSIX_VDISABLE;  // Nobody could continue a stopped program.
  restore_modes();
  const winsize size{terminal_rows, terminal_columns};
  ioctl(master_.get(), TIOCSWINSZ, &size);
}

Descriptor Terminal::open_for_job() const {
  return open_file(name_, O_RDWR | O_NOCTTY);
}

std::string_view Terminal::read() {
  const ssize_t count = ::read(master_.get(), buffer_.data(), buffer_.size());
  return {buffer_.data(), static_cast<size_t>(std::max<ssize_t>(count, 0))};
}

size_t Terminal::write(std::string_view bytes) {
  return std::max<ssize_t>(::write(master_.get(), bytes.data(), bytes.size()), 0);
}

void Terminal::discard_input() {
  tcflush(probe_.descriptor(), TCIFLUSH);
}

void Terminal::restore_modes() {
  tcsetattr(probe_.descriptor(), TCSANOW, &usual_);
}

}  // namespace galaxy
