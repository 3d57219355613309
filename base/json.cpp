// Value as JSON.
#include <nlohmann/json.hpp>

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

}  // namespace

std::string to_json(const Value& value) {
  return to_library(value).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace galaxy
