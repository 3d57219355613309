#include "workers/common/console.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "base/process.h"
#include "base/strings.h"

namespace galaxy::workers {
namespace {

struct Progress {
  bool wanted = isatty(STDERR_FILENO) != 0 && !environment_value("GALAXY_JOB_ID");
  bool shown = false;
  uint64_t expected = 0;
  uint64_t done = 0;
  Duration next = uptime() + seconds(1);
};

bool reports_on_standard_error = false;

Progress& progress() {
  static Progress state;
  return state;
}

}  // namespace

void expect_progress(uint64_t bytes) {
  progress().expected += bytes;
}

void make_progress(size_t bytes) {
  Progress& state = progress();
  if (!state.wanted) return;
  state.done += bytes;
  if (uptime() < state.next) return;
  if (const pid_t foreground = tcgetpgrp(STDERR_FILENO); foreground > 0 && foreground != getpgrp()) return;
  state.next = uptime() + milliseconds(250);
  state.shown = true;
  const std::string share = state.done <= state.expected
                                ? format(", {}%", state.done * 100 / std::max<uint64_t>(state.expected, 1))
                                : "";
  std::fputs(format("{} read{}\033[K\r", format_size(static_cast<int64_t>(state.done)), share).c_str(),
             stderr);
}

void clear_progress() {
  if (std::exchange(progress().shown, false)) std::fputs("\033[K", stderr);
}

void print_line(std::string_view line) {
  clear_progress();
  const bool is_signal = !line.empty() && std::string_view("?%$\"").find(line[0]) != std::string_view::npos;
  const std::string text = format("{}{}\n", is_signal ? " " : "", printable(trim_right(line)));
  reports_on_standard_error ? static_cast<void>(std::fputs(text.c_str(), stderr)) : print_text(text);
}

void report_on_standard_error(bool wanted) {
  reports_on_standard_error = wanted;
}

bool can_ask() {
  return isatty(STDIN_FILENO) != 0;
}

std::string ask(std::string_view question, std::string_view option) {
  if (can_ask()) {
    clear_progress();
    report('$', question);
    std::string answer;
    for (char c = 0; read_some(STDIN_FILENO, &c, 1, "the terminal") == 1; answer += c) {
      if (c == '\n') return std::string(trim(answer));
    }
  }
  fail("{}: nobody is there to answer; {} answers ahead", question, option);
}

std::string ask_choice(std::string_view question, const Words& choices, std::string_view option) {
  for (;;) {
    const std::string answer = ask(format("{} ({})", question, join(choices, ", ")), option);
    const Words meant = expansions(answer, choices);
    if (!answer.empty() && meant.size() == 1) return meant[0];
  }
}

}  // namespace galaxy::workers
