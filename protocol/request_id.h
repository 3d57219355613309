#pragma once

#include <cstdint>
#include <vector>

namespace galaxy {

// Names a request or an array. Ids rise, and none is used twice.
enum class RequestId : int64_t { none = 0 };
constexpr int64_t number_of(RequestId id) {
  return static_cast<int64_t>(id);
}
constexpr RequestId operator+(RequestId id, int64_t steps) {
  return RequestId{number_of(id) + steps};
}
using RequestIds = std::vector<RequestId>;

}  // namespace galaxy
