#include "quasar/selection.h"

#include "base/path.h"
#include "base/privilege.h"
#include "base/strings.h"
#include "protocol/limits.h"
#include "quasar/admission.h"

namespace galaxy {
namespace {

std::optional<uid_t> selected_user(const Caller& caller, const Selection& selection) {
  if (selection.user.empty()) return selection.mine ? std::optional(caller.uid) : std::nullopt;
  if (const auto account = find_account(selection.user)) return account->uid;
  if (const auto number = parse_integer(selection.user); number && std::in_range<uid_t>(*number))
    return static_cast<uid_t>(*number);
  fail("there is no user {}", selection.user);
}

void rerun(Queues& queues, Request& request) {
  if (request.print && request.state != State::failed) fail("its files have been dropped; print them again");
  if (!request.print && request.job.directory.empty()) fail("its record is damaged");
  if (const auto holder =
          request.key.empty() ? std::nullopt : queues.store().holder_of_key(request.uid, request.key)) {
    if (request.array == RequestId::none) fail("request {} now has its key", number_of(*holder));
  }
  const int64_t limit = queues.config().limits.waiting;
  if (limit > 0 && queues.load_of(request.uid).requests >= limit)
    fail("its owner is at the limit of {}", counted(limit, "unfinished request"));
  request.state = State::waiting;
  request.submitted = queues.time();
  request.reason = request.checkpoint = "";
  request.failures = request.losses = 0;
  request.finished = request.started = request.deadline = std::nullopt;
  request.after = request.recurs() ? std::optional(next_run(request, queues.time())) : std::nullopt;
  request.deadline_missed = false;
  request.exit_code.reset();
  queues.count_revival();
  queues.enqueue(request);
}

bool suits_state(Verb verb, State state) {
  if (verb == Verb::rerun) return is_finished(state);
  return verb == Verb::cancel ? !is_finished(state) : state == State::waiting || state == State::held;
}

void change_one(Queues& queues, const Caller& caller, const Change& change, Request& request,
                Changed& result) {
  if (change.verb == Verb::rerun) return rerun(queues, request);
  if (change.verb == Verb::cancel) {
    const bool by_operator = request.uid != caller.uid;
    const std::string reason =
        format("cancelled by {}{}", by_operator ? "the operator " : "", user_name(caller.uid));
    result.running += request.attempt ? 1 : 0;
    if (request.attempt) return queues.give_order(request, {OrderKind::cancel, reason, "", 0, by_operator});
    return queues.finish(request, State::cancelled, reason);
  }
  Switches switches =
      change.verb == Verb::modify ? change.switches : Switches{.hold = change.verb == Verb::hold};
  // These choose what is written or run with the owner's rights.
  if (request.uid != caller.uid &&
      (switches.log || switches.supersede || switches.delete_log || switches.tag || switches.begin ||
       switches.every || switches.cron || switches.retries || switches.notify)) {
    fail("only its owner may change its log, its notice, where it begins or how often it runs");
  }
  if (switches.log && request.array != RequestId::none) fail("the logs of an array cannot be moved");
  if (switches.log) switches.log = join_path(request.job.directory, *switches.log);
  apply_within_rules(queues, caller, switches, request, result.notices);
  queues.enqueue(request);
}

}  // namespace

RequestIds select(Queues& queues, const Caller& caller, const Selection& selection, RequestId beyond,
                  int64_t most) {
  Store& store = queues.store();
  const auto uid = selected_user(caller, selection);
  if (selection.ids.empty()) return store.search(selection, uid, beyond, most);

  const bool filtered = uid || !selection.name.empty() || selection.kind || selection.state ||
                        selection.sequence || selection.unsuccessful;
  RequestIds ids;
  for (const RequestId id : std::set(selection.ids.begin(), selection.ids.end())) {
    if (most >= 0 && std::ssize(ids) >= most && id > ids.back()) break;
    if (beyond > RequestId::none && number_of(id) < number_of(beyond) - static_cast<int64_t>(largest_array))
      continue;
    const bool is_request = queues.live_state(id) || store.state_of(id);
    if (!is_request && store.members(id, RequestId::none, 1).empty()) queues.get(id);
    for (const RequestId each :
         is_request ? RequestIds{id} : store.members(id, beyond, filtered ? -1 : most)) {
      if (each > beyond && (!filtered || store.matches(each, selection, uid))) ids.push_back(each);
    }
  }
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  if (most >= 0 && std::ssize(ids) > most) ids.resize(most);
  return ids;
}

Request as_seen_by(Queues& queues, const Caller& caller, Request request) {
  const bool may_read = caller.uid == request.uid || caller.is_trusted;
  if (!may_read) request.reason.clear();
  request.reason = may_read || caller.is_operator || !request.attempt ? queues.explain(request) : "";
  if (request.attempt) request.attempt->token.clear();
  if (may_read) return request;
  request.job = {request.job.form};
  request.log = request.key = request.tag = request.checkpoint = "";
  request.printouts.clear();
  if (request.attempt)
    request.attempt = {request.attempt->station, request.attempt->stream, request.attempt->on_slurm};
  if (const auto& order = request.print)
    request.print = PrintOrder{order->printer, order->forms, order->page_limit, order->estimated_pages};
  return request;
}

Listing list(Queues& queues, const Caller& caller, const List& page) {
  const int64_t most = std::clamp<int64_t>(page.most, 1, 1000);
  RequestIds ids = select(queues, caller, page.selection, page.beyond, most + 1);
  Listing listing{.more = std::ssize(ids) > most, .last = page.beyond};
  ids.resize(ids.size() - (listing.more ? 1 : 0));
  size_t bytes = 0;
  for (const RequestId id : ids) {
    if (id <= listing.last) continue;
    if (bytes > largest_command) {
      listing.more = true;
      break;
    }
    Request request = queues.get(listing.last = id);
    bytes += join(request.job.command, " ").size() + request.needs.size() * sizeof(Value);
    if (!page.fold || request.array == RequestId::none) {
      listing.requests.push_back(as_seen_by(queues, caller, std::move(request)));
      continue;
    }
    const auto groups = queues.store().members_by_state(request.array);
    Fold& fold =
        listing.arrays.emplace_back(Fold{as_seen_by(queues, caller, queues.get(groups.at(0).first))});
    for (const Store::MemberGroup& group : groups) {
      fold.tallies.push_back({request.kind, group.state, group.count});
      listing.last = std::max(listing.last, group.last);
    }
  }
  return listing;
}

Changed change(Queues& queues, const Caller& caller, const Change& change) {
  Changed result;
  Selection selection = change.selection;
  selection.mine = selection.mine || (selection.ids.empty() && !caller.is_operator);
  selection.finished = change.verb == Verb::rerun;
  const std::set<RequestId> named(selection.ids.begin(), selection.ids.end());
  RequestIds ids = select(queues, caller, selection);
  // Dependants first, so that they are cancelled rather than failed.
  if (change.verb == Verb::cancel) std::reverse(ids.begin(), ids.end());
  for (const RequestId id : ids) {
    Request request = queues.get(id);
    try {
      if (request.uid != caller.uid && !caller.is_operator) fail("it belongs to {}", request.owner);
      if (request.uid != caller.uid && change.verb == Verb::rerun)
        fail("only its owner, {}, may run it again", request.owner);
      if (!suits_state(change.verb, request.state)) {
        if (!named.contains(id)) continue;
        fail("it {} {}", request.state == State::succeeded || request.state == State::failed ? "has" : "is",
             name_of(request.state));
      }
      change_one(queues, caller, change, request, result);
      result.ids.push_back(id);
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      if (result.problems.size() < 20) {
        result.problems.push_back(
            format("cannot {} request {}: {}", name_of(change.verb), number_of(id), error.what()));
      }
    }
  }
  std::sort(result.ids.begin(), result.ids.end());
  result.notices.erase(std::unique(result.notices.begin(), result.notices.end()), result.notices.end());
  return result;
}

}  // namespace galaxy
