// The messages and questions between requests and the operator.
#pragma once

#include "quasar/handler.h"

namespace galaxy {

OperatorMessage post(Queues& queues, OperatorMessage message,
                     const std::optional<std::string>& key = std::nullopt);
void post_about(Queues& queues, const Request& request, std::string text, bool question = false);
// Counts one that the job itself sends. False if it is past the limit. The caller stores the request.
bool count_message(Queues& queues, Request& request);
// A request's questions lapse with its attempt.
void close_questions(Queues& queues, RequestId id);

// An ordinary user hears only about their own requests.
Deferred listen(Queues& queues, const Caller& caller, const Listen& call);
Deferred tell(Queues& queues, const Caller& caller, const Tell& call);
Nothing respond(Queues& queues, const Caller& caller, const Respond& response);

}  // namespace galaxy
