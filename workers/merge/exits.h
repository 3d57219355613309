// The nine user exits, as the Lua functions EXIT1 to EXIT9. docs/merge.md is their reference.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

struct lua_State;

namespace galaxy::workers::merge {

enum class Exit {
  before_output_trailer = 1,
  input_record,
  output_record,
  after_output_trailer,
  input_header,
  before_output_header,
  first_input_header,
  input_trailer,
  rewound,
};

// Where the merge is, and what an exit may do to the tape there.
struct ExitPlace {
  char unit = ' ';
  uint64_t reel = 0;
  uint64_t block = 0;
  std::function<void(std::optional<std::string>)> write;  // Characters, or nothing for a tape mark.
  std::function<std::optional<std::string>()> read;
};

class Exits {
 public:
  // With no path there are no exits.
  explicit Exits(const std::optional<std::string>& path);
  Exits(const Exits&) = delete;
  Exits& operator=(const Exits&) = delete;

  bool has(Exit exit) const { return !names_[static_cast<size_t>(exit)].empty(); }
  // `text`, as the exit leaves it; nothing if it is dropped. An error in the exit is an Error.
  std::optional<std::string> call(Exit exit, std::string text, const ExitPlace& place);
  // The same for a label that cannot be dropped.
  std::string edit(Exit exit, std::string text, const ExitPlace& place);

 private:
  enum class Service { write, write_mark, read };
  static int serve(lua_State* lua);
  bool serve(Service service);
  void run(int arguments, int results, const std::string& what);

  std::unique_ptr<lua_State, void (*)(lua_State*)> lua_;
  std::string path_;
  std::array<std::string, 10> names_;
  const ExitPlace* place_ = nullptr;
};

}  // namespace galaxy::workers::merge
