#include "clients/common/json.h"

#include "base/program.h"
#include "base/strings.h"

namespace galaxy {

Value iso(const std::optional<Time>& time) {
  return time ? Value(format_iso_time(*time)) : Value();
}

Value unless_empty(const std::string& text) {
  return text.empty() ? Value() : Value(text);
}

Value id_or_null(RequestId id) {
  return id == RequestId::none ? Value() : Value(number_of(id));
}

Value pruned_json(RequestId id, State state) {
  return Value::object({{"id", number_of(id)}, {"state", name_of(state)}, {"pruned", true}});
}

void JsonList::add(const Value& item) {
  print("{}\n{}", std::exchange(empty_, false) ? "[" : ",", trim_right(to_json(item)));
}

void JsonList::end() {
  print_text(empty_ ? "[]\n" : "\n]\n");
}

}  // namespace galaxy
