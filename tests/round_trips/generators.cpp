#include "tests/round_trips/generators.h"

#include <rapidcheck.h>

#include <sstream>

namespace galaxy::testing {

void for_all(const std::function<void()>& property) {
  setenv("RC_PARAMS", "seed=1", 0);
  const rc::detail::TestResult result = rc::detail::checkTestable([&] { property(); });
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << report.str();
}

void require_equal(const std::string& found, const std::string& expected) {
  RC_ASSERT(found == expected);
}

void require(bool condition, const char* what) {
  if (!condition) RC_FAIL(what);
}

int64_t any_number(int64_t least, int64_t most) {
  // Faults gather at the ends of a range, which an even spread would seldom reach.
  const auto inside = rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
  return *rc::gen::weightedOneOf<int64_t>({{8, inside}, {1, rc::gen::element(least, most)}});
}

bool any_flag() {
  return any_number(0, 1) == 1;
}

std::string any_text(size_t shortest, size_t longest, std::string_view alphabet) {
  const auto size = any_number(static_cast<int64_t>(shortest), static_cast<int64_t>(longest));
  std::string text =
      *rc::gen::container<std::string>(size, rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<char>()));
  if (alphabet.empty()) return text;
  for (char& c : text) c = alphabet[static_cast<unsigned char>(c) % alphabet.size()];
  return text;
}

}  // namespace galaxy::testing
