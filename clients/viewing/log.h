// `galaxy log`, as --follow uses it too.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

// Copies the request's part of its log to standard output, until the request ends if `follow`.
void copy_log(Connection& connection, Request request, bool follow);

}  // namespace galaxy
