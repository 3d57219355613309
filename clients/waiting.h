// What follows a submission: reporting it, waiting for it and following its log.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

struct AfterSubmission {
  bool wait = false, follow = false, json = false;
  bool dec_form = false;
};

// Without a terminal or --json, the id alone is printed, for scripts.
ExitStatus report_submission(Connection& connection, const Submitted& submitted,
                             const AfterSubmission& after);

// Waits for the requests, and reports those that did not succeed. With `json`, prints them all: as a list,
// unless `single`.
ExitStatus await_requests(Connection& connection, const std::vector<Selection>& selections,
                          std::optional<Duration> timeout, bool json, bool single = false);

// Copies the request's part of its log to standard output, until the request ends if `follow`.
void copy_log(Connection& connection, Request request, bool follow);

// The latest of a name. Throws Error unless the selection is one request.
Request one_request(Connection& connection, Selection selection);

}  // namespace galaxy
