// Value as JSON and as MessagePack.
#include <nlohmann/json.hpp>

#include "base/error.h"
#include "base/value.h"

namespace galaxy {
namespace {

using Json = nlohmann::ordered_json;

Json to_library(const Value& value) {
  switch (value.type()) {
    case Value::Type::null:
      break;
    case Value::Type::boolean:
      return value.flag();
    case Value::Type::integer:
      return value.integer();
    case Value::Type::real:
      return value.real();
    case Value::Type::text:
      return value.text();
    case Value::Type::list: {
      Json::array_t items;
      items.reserve(value.list().size());
      for (const Value& item : value.list()) items.push_back(to_library(item));
      return items;
    }
    case Value::Type::object: {
      Json::object_t members;
      members.reserve(value.members().size());
      for (const auto& [name, member] : value.members()) members.emplace_back(name, to_library(member));
      return members;
    }
  }
  return nullptr;
}

// Builds a Value from parser events, within limits that bound the stack and the memory of hostile input.
class Builder {
 public:
  bool null() { return put({}); }
  bool boolean(bool flag) { return put(flag); }
  bool number_integer(int64_t number) { return put(number); }
  bool number_unsigned(uint64_t number) { return put(number); }
  bool number_float(double number, const std::string&) { return put(number); }
  bool string(std::string& text) { return put(std::move(text)); }
  bool binary(Json::binary_t& bytes) { return put(std::string(bytes.begin(), bytes.end())); }
  bool start_object(size_t) { return open(Value::object()); }
  bool start_array(size_t) { return open(Value::List()); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  bool key(std::string& name) {
    open_.back().key = std::move(name);
    return true;
  }
  bool parse_error(size_t position, const std::string&, const std::exception&) {
    fail("malformed data at byte {}", position);
  }

  Value result;

 private:
  static constexpr size_t deepest = 32;
  static constexpr size_t most_values = 1'000'000;

  struct Container {
    Value value;
    std::string key;
  };

  bool open(Value value) {
    if (open_.size() == deepest) fail("data is nested deeper than the limit of {}", deepest);
    open_.push_back({std::move(value), {}});
    return true;
  }

  bool close() {
    Value value = std::move(open_.back().value);
    open_.pop_back();
    return put(std::move(value));
  }

  bool put(Value value) {
    if (++count_ > most_values) fail("data has more than the limit of {} values", most_values);
    if (open_.empty()) {
      result = std::move(value);
    } else if (open_.back().value.type() == Value::Type::list) {
      open_.back().value.push(std::move(value));
    } else {
      open_.back().value.add(std::move(open_.back().key), std::move(value));
    }
    return true;
  }

  std::vector<Container> open_;
  size_t count_ = 0;
};

}  // namespace

std::string to_json(const Value& value) {
  return to_library(value).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string pack(const Value& value) {
  std::string bytes;
  Json::to_msgpack(to_library(value), bytes);
  return bytes;
}

Value unpack(std::string_view bytes) {
  Builder builder;
  Json::sax_parse(bytes.data(), bytes.data() + bytes.size(), &builder, Json::input_format_t::msgpack);
  return std::move(builder.result);
}

}  // namespace galaxy
