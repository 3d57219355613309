#include "batcon/interpreter.h"

using namespace galaxy;

namespace {

// Prints what it is given, and gives up on a control file that loops for ever.
class Echo : public Session {
 public:
  explicit Echo(Transcript& log) : log_(log) {}
  void start(const Statement& command) override { type({.keys = command.text}); }
  void type(const Input& input) override {
    step();
    size_ = input.keys.size();
    log_.input(input.shown, input.keys.substr(size_ / 2), static_cast<Visibility>(size_ % 3));
    log_.output(input.keys);
  }
  Halt wait_for_program(const Statement&) override {
    step();
    return {static_cast<Halt::Kind>(size_ % 9 % 4), size_ % 5 == 0 ? 1 : 0};
  }
  Halt wait_for_text(const Statement& await) override {
    return size_ % 2 == 0 ? Halt{Halt::Kind::running} : wait_for_program(await);
  }
  Halt leave_program(Leaving) override { return {}; }
  Expansion expand(const Statement& answer) override {
    if (answer.is(BatchCommand::secret)) log_.secrets().add(answer.text);
    return {.status = answer.text.size() % 7 == 0 ? 1 : 0, .value = answer.text};
  }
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
  size_t size_ = 0;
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
