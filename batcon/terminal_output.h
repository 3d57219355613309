// Reads a program's output as a VT100 would: it parts text from controls, follows the cursor, and replies to
// queries.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace galaxy {

inline constexpr int64_t terminal_rows = 60, terminal_columns = 132;

class TerminalOutput {
 public:
  // What the output comes to. Columns count from 0.
  class Screen {
   public:
    virtual ~Screen() = default;
    virtual void text(std::string_view run) = 0;
    virtual void line_feed() = 0;
    virtual void new_page() = 0;
    virtual void move_to_column(int64_t column) = 0;
    virtual void move_right(int64_t columns) = 0;  // Or left, if negative.
    virtual void move_up(int64_t rows) = 0;
    // To another row, as a full-screen program does.
    virtual void jump(int64_t row) = 0;
  };

  explicit TerminalOutput(Screen& screen) : screen_(screen) {}

  void take(std::string_view bytes);
  // Forgets an unfinished escape, and replies that nobody has fetched.
  void reset();

  bool has_replies() const { return !replies_.empty(); }
  std::string take_replies() { return std::exchange(replies_, ""); }

 private:
  enum class Escape { none, started, sequence, string };
  struct Cursor {
    int64_t row = 0, column = 0;
  };

  bool in_escape(char c);
  void control(char c);
  void obey_escape(char last);
  void obey_sequence(char last);
  void answer_sequence(char last);
  void answer_string();
  void reply(std::string_view text);
  void place(Cursor cursor);
  Cursor wrapped() const;

  Screen& screen_;
  Escape escape_ = Escape::none;
  std::string parameters_, replies_;
  Cursor cursor_, saved_;  // Text takes the column past the last one.
};

// Not counting the later bytes of UTF-8 characters.
int64_t count_characters(std::string_view text);

}  // namespace galaxy
