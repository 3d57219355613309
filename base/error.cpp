#include "base/error.h"

#include <cstring>

namespace galaxy {

SystemError::SystemError(const std::string& action, int code)
    : Error(action + ": " + std::strerror(code)), code_(code) {}

}  // namespace galaxy
