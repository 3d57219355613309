// Random values for properties. Each is drawn on the spot, and shrinks with the rest of its test case.
// RapidCheck's templates are slow to compile, so they are all instantiated once, in generators.cpp.
//
// The seed is fixed. RC_PARAMS="seed=2 max_success=10000" tries other cases, and more of them.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace galaxy::testing {

// Runs `property` on many cases, and reports the smallest for which it throws.
void for_all(const std::function<void()>& property);
// Fails the case unless the two are equal.
void require_equal(const std::string& found, const std::string& expected);
void require(bool condition, const char* what);

// From `least` to `most`, both included.
int64_t any_number(int64_t least, int64_t most);
bool any_flag();
// Of any bytes, if `alphabet` is empty.
std::string any_text(size_t shortest, size_t longest, std::string_view alphabet = {});

template <class List>
auto any_of(const List& choices) {
  return choices[any_number(0, std::ssize(choices) - 1)];
}

// Up to `most` of what `make` gives.
template <class Make>
auto any_list(int64_t most, Make make) {
  std::vector<decltype(make())> list;
  for (int64_t count = any_number(0, most); count > 0; --count) list.push_back(make());
  return list;
}

}  // namespace galaxy::testing
