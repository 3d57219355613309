#include "batcon/interpreter.h"

using namespace galaxy;

namespace {

// Prints what it is given, and gives up on a control file that loops for ever.
class Echo : public Session {
 public:
  explicit Echo(Transcript& log) : log_(log) {}
  Halt run(const Statement& command) override { return send("", command.text); }
  Halt send(std::string_view shown, std::string_view data) override {
    step();
    log_.input(shown, data.substr(data.size() / 2));
    log_.output(data);
    return {static_cast<Halt::Kind>(data.size() % 9 % 4), data.size() % 5 == 0 ? 1 : 0};
  }
  Halt leave_program(bool) override { return {}; }
  bool extend_time() override { return steps_ % 2 == 0; }
  void checkpoint(const std::string&) override {}
  std::optional<Halt> tell_operator(const std::string&, bool) override {
    step();
    return std::nullopt;
  }

 private:
  void step() {
    if (++steps_ > 1000) fail("enough");
  }
  Transcript& log_;
  int steps_ = 0;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  Transcript log([](std::string_view) {});
  try {
    const ControlFile file =
        parse_control_file(text, "job", size % 2 == 0 ? Dialect::tops20 : Dialect::tops10);
    find_problems(file);
    Echo session(log);
    interpret(file, {}, session, log);
  } catch (const Error&) {
  }
  return 0;
}
