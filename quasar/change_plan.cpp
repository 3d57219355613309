#include "quasar/change_plan.h"

#include "base/path.h"
#include "protocol/limits.h"
#include "quasar/dependencies.h"
#include "quasar/recurrence.h"
#include "quasar/rules.h"
#include "quasar/running_jobs.h"
#include "quasar/selection.h"

namespace galaxy {
namespace {

constexpr size_t most_problems = 20;

bool suits_state(Verb verb, State state, bool for_running_jobs) {
  if (verb == Verb::rerun) return is_finished(state);
  if (verb == Verb::cancel) return !is_finished(state);
  return state == State::running ? for_running_jobs : !is_finished(state) && verb <= Verb::modify;
}

std::string wrong_state(Verb verb, State state) {
  const char* advice = verb == Verb::modify && state == State::running
                           ? ", so only its --time and --wall can change"
                       : verb == Verb::modify                           ? "; rerun takes the same options"
                       : verb == Verb::hold && state == State::running  ? "; pause freezes a running job"
                       : verb == Verb::pause && state == State::waiting ? "; hold keeps it from starting"
                       : verb == Verb::resume && state == State::held   ? "; release lets it start"
                                                                        : "";
  return format("it {} {}{}", state == State::succeeded || state == State::failed ? "has" : "is",
                name_of(state), advice);
}

// An operator decides when, where and within what limits a request runs. Whatever else a switch decides, now
// or in a later release, is its owner's: what is written, shown or run with their rights, and how often.
void check_operators_switches(const Switches& switches, const Request& request) {
  const Words steering = {"name",  "account",   "priority",   "sequence",  "depend",     "depend_change",
                          "after", "deadline",  "hold",       "needs",     "follows",    "time",
                          "wall",  "memory",    "cores",      "resources", "pages",      "unique",
                          "on",    "partition", "assistance", "print",     "array_limit"};
  const Value given = to_value(switches);
  bool owners_only = (request.recurs() || request.progress.failures > 0) && switches.after &&
                     switches.after < request.earliest_start();
  for (const auto& [name, value] : given.members()) {
    const bool harmless = (name == "begin" && request.is_print()) || (name == "restart" && !value.flag());
    owners_only = owners_only || (!harmless && std::count(steering.begin(), steering.end(), name) == 0);
  }
  if (owners_only)
    fail("only its owner may change what it runs, its log, its notice, where it begins or how often it runs");
}

class Planner {
 public:
  Planner(Queues& queues, const Caller& caller, const ChangeAll& call)
      : queues_(queues),
        caller_(caller),
        call_(call),
        revises_(revises(call)),
        for_running_jobs_(is_for_running_jobs(call)),
        dropped_(call.switches.dropped.begin(), call.switches.dropped.end()) {}

  ChangePlan plan() {
    std::set<RequestId> selected;
    for (const Selection& selection : call_.selections) {
      named_.insert(selection.ids.begin(), selection.ids.end());
      const RequestIds ids = select_for_change(selection);
      selected.insert(ids.begin(), ids.end());
    }
    for (const RequestId id : selected) consider(queues_.get(id));
    plan_.wholes = as_wholes(queues_, plan_.ids, named_);
    if (!refused_ && !plan_.ids.empty()) check_together();
    if (refused_ && selected.size() > 1) plan_.problems.emplace_back("nothing was changed");
    if (refused_) plan_ = {.problems = std::move(plan_.problems)};
    return std::move(plan_);
  }

 private:
  void complain(const std::string& what, const std::string& why) {
    if (plan_.problems.size() < most_problems)
      plan_.problems.push_back(format("cannot {} {}: {}", name_of(call_.verb), what, why));
  }

  // Whatever `check` throws refuses the whole change.
  void insist(const std::string& what, auto&& check) {
    try {
      check();
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      complain(what, error.what());
      refused_ = true;
    }
  }

  RequestIds select_for_change(Selection selection) {
    selection.mine = selection.mine || (selection.ids.empty() && !caller_.is_operator);
    selection.finished = call_.verb == Verb::rerun;
    RequestIds ids = select(queues_, caller_, selection);
    if (call_.verb == Verb::rerun) look_for_members_left_out(selection, ids);
    // Alone, a selection that comes to nothing is the client's to speak of.
    if (!ids.empty() || selection.name.empty() || call_.selections.size() == 1) return ids;
    selection.state.reset();
    if (!queues_.store.requests.latest(selection, selected_user(caller_, selection), queues_.last_id + 1))
      fail("there is no request named {}; nothing was changed", selection.name);
    if (!call_.selections[0].state) complain(selection.name, "no request of that name is in a state for it");
    return ids;
  }

  // Running an array again without them would leave its verdict as it is.
  void look_for_members_left_out(Selection selection, RequestIds ids) {
    RequestStore& requests = queues_.store.requests;
    const auto state = std::exchange(selection.state, std::nullopt);
    const bool pointed_at = !selection.ids.empty() || !selection.name.empty();
    if (pointed_at && state) ids = select(queues_, caller_, selection);
    const bool of_all_failures = !pointed_at && state == State::failed;
    for (const RequestId id : of_all_failures ? requests.failed_arrays() : as_wholes(queues_, ids, named_)) {
      const Array* array = queues_.find_array(id);
      if (array == nullptr || (of_all_failures && !caller_.owns(array->model))) continue;
      const bool takes_cancelled = std::any_of(
          call_.selections.begin(), call_.selections.end(),
          [](const Selection& each) { return each.state.value_or(State::cancelled) == State::cancelled; });
      if (const int64_t left = takes_cancelled ? 0 : requests.count_members(id, State::cancelled); left > 0)
        notice(format("array {} has {} too; --cancelled takes those{}", number_of(id),
                      counted(left, "cancelled member"),
                      revises_ ? ", and needs these changes given again" : ""));
      const int64_t pruned =
          (state ? array->tallies[*state] : array->tallies.total()) - requests.count_members(id, state);
      if (pruned <= 0) continue;
      const std::string what = format("{} of array {}", counted(pruned, "member"), number_of(id));
      pointed_at ? complain(what, "already pruned")
                 : plan_.notices.push_back(what + " cannot be run again: already pruned");
    }
  }

  // Why this one is passed over while the others are changed, if it is. It is empty where that is no news.
  std::optional<std::string> reason_to_pass_over(const Request& request) {
    const State state = request.state();
    const bool named = named_.contains(request.id);
    if (!suits_state(call_.verb, state, for_running_jobs_)) {
      // A running member that keeps its old command would otherwise go unnoticed.
      if (!named && call_.verb == Verb::modify && state == State::running && !request.is_print())
        notice("running jobs are left as they are: only their --time and --wall can change");
      return named ? wrong_state(call_.verb, state) : "";
    }
    if (revises_ && !named) {
      if (auto reason = wrong_kind(call_.switches, request.kind())) return reason;
    }
    if (state == State::running && call_.verb != Verb::cancel) {
      const auto reason = hindrance_to(call_, request);
      const bool is_news = named || (call_.verb != Verb::resume && !request.is_print());
      return reason && !is_news ? "" : reason;
    }
    if (call_.verb != Verb::rerun) return std::nullopt;
    if (is_damaged(request)) return "its record is damaged";
    if (request.is_print() && state != State::failed) return "its files have been dropped; print them again";
    const Origin& origin = request.origin;
    if (origin.key.empty()) return std::nullopt;
    auto holder = key_holders_.find(origin.key);
    if (holder == key_holders_.end()) {
      const auto id = queues_.store.requests.holder_of_key(origin.uid, origin.key);
      holder =
          key_holders_.emplace(origin.key, id ? queues_.unfinished.find(*id)->payload : origin.payload).first;
    }
    return holder->second == origin.payload
               ? std::nullopt
               : std::optional(format("request {} now has its key", holder->second));
  }

  void consider(Request request) {
    const RequestId id = request.id;
    insist(format("request {}", number_of(id)), [&] {
      const bool own = caller_.owns(request);
      if (!own && !caller_.is_operator) fail("it belongs to {}", request.origin.owner);
      if (!own && call_.verb == Verb::rerun)
        fail("only its owner, {}, may run it again", request.origin.owner);
      if (const auto reason = reason_to_pass_over(request)) {
        if (!reason->empty()) complain(format("request {}", number_of(id)), *reason);
        return;
      }
      if (request.state() == State::running && call_.verb != Verb::cancel) {
        Words notices;
        check_for_running_job(queues_, caller_, call_, request, notices);
        for (const std::string& each : notices) notice(each);
      }
      if (call_.verb == Verb::rerun) prepare_rerun(request, queues_.time);
      if (revises_) request = checked_revision(std::move(request));
      if (call_.verb == Verb::rerun) add_to_load(request);
      plan_.ids.push_back(id);
    });
  }

  void notice(const std::string& text) {
    Words& notices = plan_.notices;
    if (notices.size() < most_problems && std::count(notices.begin(), notices.end(), text) == 0)
      notices.push_back(text);
  }

  Request checked_revision(Request request) {
    const Switches& switches = call_.switches;
    if (!caller_.owns(request)) {
      check_operators_switches(switches, request);
      if (!call_.texts.empty()) fail("only its owner may change what it runs");
    }
    const bool as_member = request.array() != RequestId::none && !named_.contains(request.id);
    if (switches.array_limit && !as_member) fail("--limit is for a whole array, or for a printout's pages");
    if (const NewText* text = new_text_for(call_, request)) {
      if (text->bytes.size() > largest_job_file)
        fail("a script or control file may have {} at most", format_size(largest_job_file));
      if (payloads_with_text_.insert(request.origin.payload).second) load_.bytes += std::ssize(text->bytes);
    }
    if (switches.command && !request.is_print() && !named_.contains(request.id)) note_replaced(request);
    note_dropped(request.prerequisites);
    Words notices;
    request = modified(queues_, caller_, switches, std::move(request), as_member, notices);
    for (const std::string& each : notices) notice(each);
    return request;
  }

  // The members of an array count as having one command, unless they came from a list.
  void note_replaced(const Request& request) {
    if (replaced_.size() > 1) return;
    const Array* array = queues_.store.requests.find_array(request.array());
    const Job* shared = array == nullptr ? nullptr : &array->model.batch().job;
    const bool is_own = shared == nullptr || (shared->form == JobForm::shell_line && shared->command.empty());
    const Job& job = is_own ? request.batch().job : *shared;
    replaced_.emplace(job.file, job.command);
  }

  void note_dropped(const Prerequisites& prerequisites) {
    if (dropped_.empty()) return;
    for (const RequestIds* ids : {&prerequisites.needs, &prerequisites.follows}) {
      for (const RequestId id : *ids) {
        if (dropped_.contains(id)) dropped_found_.insert(id);
      }
    }
  }

  void check_revision_together() {
    const Switches& switches = call_.switches;
    if (replaced_.size() > 1)
      fail("they have different commands, which would all be lost; give each one's id if you mean that");
    if (switches.array_limit && (*switches.array_limit < 1 || *switches.array_limit > most_streams))
      fail("an array's limit must be from 1 to {}", most_streams);
    const size_t size =
        (switches.command ? pack_record(*switches.command).size() : 0) + join(switches.variables, " ").size();
    if (size > largest_command)
      fail("a command or an environment may have {} at most", format_size(largest_command));
    if (size * plan_.ids.size() > 4 * largest_message)
      fail("so many requests cannot each have so long a command");
    for (const RequestId id : dropped_.empty() ? RequestIds() : plan_.wholes) {
      if (const Array* array = queues_.find_array(id)) note_dropped(array->prerequisites);
    }
    for (const RequestId id : dropped_) {
      if (dropped_found_.contains(id)) continue;
      const bool is_member = queues_.array_of(plan_.wholes[0]) != RequestId::none;
      fail("request {} is no prerequisite of its own{}", number_of(id),
           is_member ? "; one of its array's is dropped from the whole array" : "");
    }
  }

  void add_to_load(const Request& request) {
    if (const auto lack = lack_of_means(queues_, request)) fail("the job can never run: {}", *lack);
    const int64_t payload = request.origin.payload;
    ++load_.requests;
    if (!queues_.unfinished.has_payload(payload) && payloads_.insert(payload).second)
      load_.bytes += queues_.store.payloads.bytes_of(payload);
  }

  void check_together() {
    const std::string what = plan_.wholes.size() == 1 && replaced_.size() < 2
                                 ? format("request {}", number_of(plan_.wholes[0]))
                                 : counted(std::ssize(plan_.ids), "request");
    insist(what, [&] {
      if (load_.requests + load_.bytes > 0) check_limits(queues_, caller_.uid(), load_);
      if (!revises_) return;
      check_revision_together();
      const Prerequisites added{call_.switches.needs, call_.switches.follows};
      if (added.size() * plan_.wholes.size() > most_new_waits)
        fail("so many requests cannot each wait for so many; make them an array");
      for (const RequestId id : plan_.wholes) {
        const Array* array = added.empty() ? nullptr : queues_.store.requests.find_array(id);
        if (array != nullptr && array->prerequisites.size() + added.size() > largest_array)
          fail("a request may wait for {} others at most", largest_array);
      }
      check_prerequisites(queues_, plan_.wholes, added);
    });
  }

  static constexpr size_t most_new_waits = 1'000'000;

  Queues& queues_;
  const Caller& caller_;
  const ChangeAll& call_;
  const bool revises_, for_running_jobs_;
  const std::set<RequestId> dropped_;
  std::set<RequestId> dropped_found_;
  std::set<std::pair<std::string, Words>> replaced_;  // Files and commands, of requests not named by id.
  ChangePlan plan_;
  bool refused_ = false;
  std::set<RequestId> named_;
  std::map<std::string, int64_t> key_holders_;  // The payload, which has the id of its request or array.
  std::set<int64_t> payloads_, payloads_with_text_;
  Load load_;
};

}  // namespace

ChangePlan plan_change(Queues& queues, const Caller& caller, const ChangeAll& call) {
  return Planner(queues, caller, call).plan();
}

bool revises(const ChangeAll& call) {
  return call.verb == Verb::modify ||
         (call.verb == Verb::rerun && !(changes_nothing(call.switches) && call.texts.empty()));
}

const NewText* new_text_for(const ChangeAll& call, const Request& request) {
  if (request.is_print() || request.batch().job.form < JobForm::script || request.batch().job.deck)
    return nullptr;
  const auto found = std::find_if(call.texts.begin(), call.texts.end(),
                                  [&](const NewText& text) { return text.file == request.batch().job.file; });
  return found == call.texts.end() ? nullptr : &*found;
}

void drop_from(Prerequisites& prerequisites, const RequestIds& dropped) {
  if (prerequisites.empty()) return;
  const std::set<RequestId> gone(dropped.begin(), dropped.end());
  for (RequestIds* ids : {&prerequisites.needs, &prerequisites.follows})
    std::erase_if(*ids, [&](RequestId id) { return gone.contains(id); });
}

void prepare_rerun(Request& request, Time time) {
  Progress& progress = request.progress;
  begin_run(request, time);
  progress.submitted = time;
  progress.started = request.options.after = request.options.deadline = std::nullopt;
  progress.deadline_missed = progress.withdrawn = false;
  progress.exit_code.reset();
}

Request modified(Queues& queues, const Caller& caller, Switches switches, Request request, bool as_member,
                 Words& notices) {
  if (switches.log && request.array() != RequestId::none) fail("the logs of an array cannot be moved");
  if (switches.log && !request.is_print())
    switches.log = join_path(request.batch().job.directory, *switches.log);
  const bool notified = request.options.notify;
  drop_from(request.prerequisites, switches.dropped);
  if (as_member) switches.needs = switches.follows = {};
  apply_within_rules(queues, caller, switches, request, notices);
  if (switches.print.printer && request.is_print()) check_support(queues.config, request.printing().order);
  if (as_member) request.options.notify = notified;
  return request;
}

}  // namespace galaxy
