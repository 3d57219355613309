// Predicates for EXPECT_TRUE that show the whole text when they fail.
#pragma once

#include <gtest/gtest.h>

#include "tests/support/support.h"

namespace galaxy::testing {

inline ::testing::AssertionResult contains(std::string_view text, std::string_view part) {
  if (text.find(part) != text.npos) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << '"' << part << "\" is not in \"" << text << '"';
}

// Whether `action` throws an Error whose message has `part` in it.
template <class Action>
::testing::AssertionResult refuses(Action action, std::string_view part) {
  return contains(error_of(action), part);
}

}  // namespace galaxy::testing
