#include "quasar/storage/array.h"

#include <gtest/gtest.h>

namespace galaxy {
namespace {

TEST(Array, AMemberStoresOnlyHowItDiffers) {
  Array array{RequestId{7}, 100, {}, {3}};
  array.model.batch().job = {JobForm::command, {std::string(100'000, 'x')}, "", "/work"};
  Request member = array.model;
  member.id = RequestId{8};
  member.batch().member = {array.id, 41, 3};
  EXPECT_LT(pack_member(member, array).size(), 50U);

  member.options.priority = 20;
  member.batch().options.cores = 2;
  member.prerequisites.needs = {RequestId{2}};
  member.progress.state = State::held;
  const std::string stored = pack_member(member, array);
  EXPECT_LT(stored.size(), 1000U);
  EXPECT_EQ(pack_record(unpack_member(stored, array)), pack_record(member));
}

TEST(Array, ItsVerdictIsItsWorstMembers) {
  Tallies tallies;
  tallies[State::succeeded] = 9;
  EXPECT_EQ(tallies.verdict(), State::succeeded);
  tallies[State::cancelled] = 1;
  EXPECT_EQ(tallies.verdict(), State::cancelled);
  tallies[State::failed] = 1;
  EXPECT_EQ(tallies.verdict(), State::failed);
  tallies[State::held] = 1;
  EXPECT_EQ(tallies.verdict(), std::nullopt);
}

}  // namespace
}  // namespace galaxy
