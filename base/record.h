// Plain structs as Values, for messages and stored records.
//
// A record lists its members once:   GALAXY_FIELDS(id, name)
// An enum lists its names in order:  inline Names names_of(State) { return "waiting held"; }
// Reading ignores unknown members and leaves missing ones at their defaults, so a later release may add
// members but must never rename one. Empty texts and lists are left out, so those must default to empty.
#pragma once

#include <type_traits>
#include <utility>

#include "base/error.h"
#include "base/time.h"
#include "base/value.h"

namespace galaxy {

// Separated by single spaces.
using Names = std::string_view;
std::string_view name_at(Names names, size_t position);
size_t position_of(Names names, std::string_view name);

template <class Enum>
std::string_view name_of(Enum value) {
  return name_at(names_of(value), static_cast<size_t>(value));
}

namespace record_detail {
template <class T, template <class...> class Template>
inline constexpr bool is_a = false;
template <class... Args, template <class...> class Template>
inline constexpr bool is_a<Template<Args...>, Template> = true;

// Takes the first name from "a, b, c".
std::string_view take_name(std::string_view& names);

void each_field(auto& field, std::string_view names, auto&... members) {
  (field(take_name(names), members), ...);
}
}  // namespace record_detail

#define GALAXY_FIELDS(...)                                                 \
  void fields(auto& field) {                                               \
    ::galaxy::record_detail::each_field(field, #__VA_ARGS__, __VA_ARGS__); \
  }

template <class T>
Value to_value(const T& item) {
  if constexpr (record_detail::is_a<T, std::optional>) {
    return item ? to_value(*item) : Value();
  } else if constexpr (record_detail::is_a<T, std::vector>) {
    Value::List list;
    list.reserve(item.size());
    for (const auto& element : item) list.push_back(to_value(element));
    return list;
  } else if constexpr (std::is_same_v<T, Time> || std::is_same_v<T, Duration>) {
    return item.milliseconds;
  } else if constexpr (std::is_enum_v<T> && requires { names_of(item); }) {
    return name_of(item);
  } else if constexpr (std::is_enum_v<T>) {
    return static_cast<std::underlying_type_t<T>>(item);
  } else if constexpr (std::is_constructible_v<Value, T>) {
    return item;
  } else {
    Value::Members members;
    members.reserve(std::min<size_t>(sizeof(T) / 16, 48));
    auto write = [&]<class Member>(std::string_view name, const Member& member) {
      if constexpr (std::is_same_v<Member, std::string> || record_detail::is_a<Member, std::vector>) {
        if (member.empty()) return;
      }
      if (Value value = to_value(member); !value.is_null()) members.emplace_back(name, std::move(value));
    };
    const_cast<T&>(item).fields(write);
    return Value::object(std::move(members));
  }
}

template <class T>
T from_value(const Value& value) {
  if constexpr (record_detail::is_a<T, std::optional>) {
    return value.is_null() ? T() : T(from_value<typename T::value_type>(value));
  } else if constexpr (record_detail::is_a<T, std::vector>) {
    T items;
    items.reserve(value.list().size());
    for (const Value& element : value.list()) items.push_back(from_value<typename T::value_type>(element));
    return items;
  } else if constexpr (std::is_same_v<T, Time> || std::is_same_v<T, Duration>) {
    // Far beyond any real date, and far enough from the type's end that sums cannot overflow.
    constexpr int64_t farthest = int64_t{1} << 48;
    if (value.integer() < -farthest || value.integer() > farthest) fail("a time is out of range");
    return T{value.integer()};
  } else if constexpr (std::is_enum_v<T> && requires { names_of(T()); }) {
    return static_cast<T>(position_of(names_of(T()), value.text()));
  } else if constexpr (std::is_enum_v<T>) {
    return static_cast<T>(from_value<std::underlying_type_t<T>>(value));
  } else if constexpr (std::is_same_v<T, bool>) {
    return value.flag();
  } else if constexpr (std::is_integral_v<T>) {
    if (!std::in_range<T>(value.integer())) fail("the number {} is out of range", value.integer());
    return static_cast<T>(value.integer());
  } else if constexpr (std::is_same_v<T, std::string>) {
    return value.text();
  } else if constexpr (std::is_same_v<T, Value>) {
    return value;
  } else {
    T item;
    size_t hint = 0;
    auto read = [&]<class Member>(std::string_view name, Member& member) {
      if (const Value& found = value.member(name, hint); !found.is_null()) member = from_value<Member>(found);
    };
    item.fields(read);
    return item;
  }
}

template <class T>
std::string pack_record(const T& record) {
  return pack(to_value(record));
}

template <class T>
T unpack_record(std::string_view bytes) {
  return from_value<T>(unpack(bytes));
}

}  // namespace galaxy
