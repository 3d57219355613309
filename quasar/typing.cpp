#include "quasar/typing.h"

#include "protocol/limits.h"
#include "quasar/attempts.h"

namespace galaxy {
namespace {

// Every order of an attempt is stored and sent again with each new one.
constexpr size_t most_orders = 1000;

}  // namespace

Nothing type_line(Queues& queues, const Caller& caller, const TypeLine& call) {
  Request request = queues.get(call.id);
  const auto refuse = [&](const std::string& why) {
    fail("cannot send to request {}: {}", number_of(call.id), why);
  };
  // Not even a daemon's account may: what is typed acts with the owner's rights.
  if (!caller.owns(request)) refuse("it belongs to " + request.origin.owner);
  if (!request.is_control_file()) refuse("only a control file has a terminal");
  if (!request.progress.attempt) refuse(format("it is not running, but {}", name_of(request.state())));
  if (request.progress.attempt->runner != 0 && !request.progress.attempt->takes_signals)
    refuse("it began before GALAXY was upgraded, and cannot take that");
  if (call.keys.size() > longest_operator_message)
    refuse(format("a line may have {} bytes at most", longest_operator_message));
  if (request.progress.attempt->orders.size() >= most_orders)
    refuse(format("a running job takes {} lines at most", most_orders));
  give_order(
      queues, request,
      {OrderKind::type, call.keys,
       format("{} {}", call.enter ? TypeLine::enter_word : "", call.secret ? TypeLine::secret_word : "")});
  return {};
}

}  // namespace galaxy
