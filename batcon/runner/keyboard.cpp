#include "batcon/runner/keyboard.h"

#include "base/strings.h"
#include "batcon/readiness.h"

namespace galaxy {
namespace {

// A terminal in line mode holds 4,095 bytes, so a longer line goes in pieces, each pushed by end-of-file.
constexpr size_t longest_piece = 2000;
// Masking a shorter answer wherever it appears would spoil the log, and betray it.
constexpr size_t shortest_masked = 6;

bool is_line_mode(const termios& modes) {
  return (modes.c_lflag & ICANON) != 0;
}

// `output` is the end of what the program has printed.
bool asks_for_password(std::string_view output) {
  const std::string_view prompt = output.substr(output.rfind('\n') + 1);
  return trim_right(prompt).ends_with(':') && speaks_of_password(prompt);
}

Visibility visibility_of(const Session::Input& input, const termios& modes, std::string_view output) {
  if (input.hidden) return Visibility::hidden;
  if (!input.keys.empty() && std::all_of(input.keys.begin(), input.keys.end(), is_control))
    return Visibility::shown;
  if (asks_for_password(output)) return Visibility::hidden;
  if ((modes.c_lflag & ECHO) != 0) return Visibility::shown;
  // In character mode a line editor, or a terminal further on, does the echoing.
  return is_line_mode(modes) ? Visibility::hidden : Visibility::if_echoed;
}

}  // namespace

void Keyboard::type(const Session::Input& input) {
  const termios modes = terminal_.probe().modes();
  if (input.keys.size() >= shortest_masked && asks_for_password(log_.recent().end()))
    log_.secrets().add(input.keys);
  std::string keys = input.keys;
  // Ctrl-Z is TOPS-20's end-of-file. A line that ends in one of these keys needs no Enter.
  std::replace(keys.begin(), keys.end(), '\x1a', '\4');
  if (input.enter && !keys.ends_with('\3') && !keys.ends_with('\4'))
    keys += is_line_mode(modes) && (modes.c_iflag & ICRNL) == 0 ? '\n' : '\r';
  std::string echo = keys;
  std::erase(echo, '\4');
  std::replace(echo.begin(), echo.end(), '\r', '\n');
  const bool unechoed = is_line_mode(modes) && (modes.c_lflag & ECHO) == 0;
  log_.input(input.shown, unechoed ? "\n" : with_carets(echo),
             visibility_of(input, modes, log_.recent().end()));
  const bool was_behind = is_behind();
  untyped_ += keys;
  if (!was_behind) type_next_piece();
}

void Keyboard::type_next_piece() {
  const std::string_view piece = std::string_view(untyped_).substr(0, longest_piece);
  const bool unfinished = piece.size() < untyped_.size() && !piece.ends_with('\n') && !piece.ends_with('\r');
  const termios modes = unfinished ? terminal_.probe().modes() : termios{};
  untyped_.erase(0, terminal_.write(piece));
  if (is_line_mode(modes)) terminal_.write(std::string(1, static_cast<char>(modes.c_cc[VEOF])));
}

bool Keyboard::catch_up() {
  if (is_behind()) {
    if (!terminal_.probe().is_drained()) return false;
    type_next_piece();
    return true;
  }
  // A program in line mode is not reading a reply: it has only shown a file that holds a query.
  if (!log_.terminal().has_replies() || is_line_mode(terminal_.probe().modes())) return false;
  terminal_.write(log_.terminal().take_replies());
  return true;
}

}  // namespace galaxy
