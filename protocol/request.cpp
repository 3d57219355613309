#include "protocol/request.h"

namespace galaxy {

template Value to_value(const Request&);
template Request from_value(const Value&);

}  // namespace galaxy
