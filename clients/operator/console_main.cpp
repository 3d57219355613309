// The operator's console. It is a program of its own so that `galaxy` need not load libedit.
#include <editline/readline.h>
#include <poll.h>
#include <unistd.h>

#include <clocale>
#include <cstring>
#include <thread>

#include "clients/operator/session.h"

namespace galaxy {
namespace {

constexpr const char* prompt = "OPR> ";
std::optional<std::string> typed_line;
bool input_ended = false;

void take_line(char* line) {
  input_ended = line == nullptr;
  if (line != nullptr) typed_line = line;
  std::free(line);
}

char* next_completion(const char* start, int state) {
  static Words matches;
  if (state == 0) {
    matches = operator_keywords_after({rl_line_buffer, rl_point - std::strlen(start)});
    std::erase_if(matches, [&](const std::string& keyword) { return !keyword.starts_with(to_upper(start)); });
  }
  return state < std::ssize(matches) ? strdup(matches[state].c_str()) : nullptr;
}

char** complete(const char* start, int, int) {
  rl_attempted_completion_over = 1;
  return rl_completion_matches(start, next_completion);
}

// Writes each new message to `output`, for as long as the process lives.
void relay_messages(int64_t last, int output) {
  for (Connection connection(Instance::locate(), Connection::IfAbsent::wait);;) {
    try {
      for (const OperatorMessage& message : connection.call(Listen{last, long_patience}).messages) {
        last = message.id;
        write_all(output, describe(message), "the console");
      }
    } catch (const Error&) {
      sleep_for(seconds(1));
    }
  }
}

void obey(OperatorSession& session, const std::string& line) {
  if (!trim(line).empty()) add_history(line.c_str());
  try {
    session.obey(line);
  } catch (const Error& error) {
    flush_output();
    report('?', error.what());
  }
  flush_output();
}

ExitStatus run(const Words&) {
  std::setlocale(LC_CTYPE, "");
  Connection connection;
  const auto earlier = connection.call(Listen{0}).messages;
  print_text(
      "The GALAXY operator's console. HELP lists the commands, Tab completes them, and EXIT leaves.\n");
  for (const OperatorMessage& question : connection.call(Listen()).messages) print_text(describe(question));
  flush_output();
  Pipe news = make_pipe();
  std::thread(relay_messages, earlier.empty() ? 0 : earlier.back().id, news.write_end.release()).detach();

  OperatorSession session;
  // A terminfo library that has been moved, as the portable archive's is, would find no terminal.
  setenv("TERMINFO_DIRS", "/etc/terminfo:/lib/terminfo:/usr/share/terminfo", 0);
  rl_attempted_completion_function = complete;
  rl_callback_handler_install(prompt, take_line);
  while (!session.has_exited() && !input_ended) {
    pollfd watched[] = {{0, POLLIN, 0}, {news.read_end.get(), POLLIN, 0}};
    poll(watched, 2, -1);
    if ((watched[0].revents & (POLLHUP | POLLERR)) != 0) break;
    if (watched[0].revents != 0) rl_callback_read_char();
    if (typed_line) {
      // libedit begins an empty line, in character mode, only when its handler is installed anew.
      rl_callback_handler_remove();
      print_text("\r\x1b[K");
      obey(session, *std::exchange(typed_line, std::nullopt));
      if (!session.has_exited()) rl_callback_handler_install(prompt, take_line);
    }
    if (char text[16384]; watched[1].revents != 0) {
      print("\r\x1b[K{}",
            std::string_view(text, read_some(news.read_end.get(), text, sizeof text, "the console")));
      flush_output();
      rl_forced_update_display();
    }
  }
  rl_callback_handler_remove();
  rl_deprep_terminal();
  if (input_ended) print_text("\n");
  flush_output();
  _exit(0);  // The relay is still using what exit() would destroy.
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::run);
}
