#include "quasar/service.h"

#include <unistd.h>

#include "base/log/log.h"
#include "base/privilege.h"
#include "base/strings.h"
#include "quasar/admission.h"
#include "quasar/operator_desk.h"
#include "quasar/selection.h"

namespace galaxy {
namespace {

constexpr Duration memory_of_replies = hours(1);
// SPRINT may be down for long between submitting a job and recording that it has.
constexpr Duration memory_of_decks = hours(24 * 90);
constexpr size_t most_waiters_each = 20'000;

std::string refusal(const std::string& why, ExitStatus status = ExitStatus::failed) {
  return pack(Value::object({{"error", why}, {"status", static_cast<int>(status)}}));
}

std::string reply_with(Value body) {
  return pack(Value::object().add("body", std::move(body)));
}

bool changes_something(std::string_view op) {
  return op == Submit::op || op == Change::op || op == Steer::op || op == Respond::op;
}

}  // namespace

Service::Service(std::unique_ptr<Database> database, Config config)
    : database_(std::move(database)),
      config_(std::move(config)),
      store_(*database_),
      next_cleaning_(uptime() + minutes(10)) {
  rebuild(now());
}

void Service::reconfigure(Config config) {
  queues_.reset();
  config_ = std::move(config);
}

void Service::rebuild(Time time) {
  queues_.reset();
  queues_.emplace(store_, config_, time);
  for (const auto& [name, peer] : daemons_) queues_->connect(name);
}

void Service::lose_daemon(const std::string& name) {
  log_warning("{} has gone", name);
  daemons_.erase(name);
  if (queues_) queues_->disconnect(name);
}

Caller Service::identify(const Peer& peer) const {
  const bool trusted = peer.uid == 0 || peer.uid == geteuid();
  if (config_.service_account.empty() && peer.uid != geteuid()) {
    fail("this instance is {}'s own, and serves no other user", user_name(geteuid()));
  }
  const auto account = trusted || config_.operators.empty() ? std::nullopt : find_account(peer.uid);
  return {peer.uid, trusted || (account && is_in_group(*account, config_.operators)), trusted};
}

bool Service::take_from_daemon(const Peer& peer, const Caller& caller, const std::string& op,
                               const Value& body) {
  if (op != Hello::op && op != Report::op && op != ErrandTaken::op && op != StationNews::op) return false;
  if (!caller.is_trusted) fail("only a daemon may send {}", op);
  if (op == Hello::op) {
    const std::string name = from_value<Hello>(body).daemon;
    if (name != "batcon" && name != "lptspl" && name != "sprint") fail("there is no daemon {}", name);
    collect_letters();  // Those for its predecessor are not for it.
    daemons_[name] = peer;
    queues_->connect(name);
    log_info("{} is here, as process {}", name, peer.pid);
  } else if (op == StationNews::op) {
    queues_->take_news(from_value<StationNews>(body));
  } else if (op == Report::op) {
    queues_->take_report(from_value<Report>(body));
  } else {
    store_.drop_errand(from_value<ErrandTaken>(body).id);
  }
  return true;
}

Service::Attempter Service::wait_for(const Caller& caller, const Wait& wait) {
  RequestIds ids = select(*queues_, caller, wait.selection);
  if (wait.selection.ids.empty()) {
    std::erase_if(ids, [&](RequestId id) { return queues_->get(id).recurs(); });
  }
  return [this, ids = std::move(ids), started = wait.until_started,
          done = size_t{0}](bool must) mutable -> std::optional<Value> {
    const auto pending = [&](RequestId id) {
      const auto state = queues_->live_state(id);
      return state && !(started && state == State::running);
    };
    while (done < ids.size() && !pending(ids[done])) ++done;
    if (done < ids.size() && !must) return std::nullopt;
    return to_value(Waited{ids, std::count_if(ids.begin(), ids.end(), pending)});
  };
}

void Service::hold(const Peer& peer, Duration patience, Attempter attempt) {
  if (waiters_.size() >= most_waiters_each &&
      std::count_if(waiters_.begin(), waiters_.end(), [&](const Waiter& each) {
        return each.peer.uid == peer.uid;
      }) >= static_cast<int64_t>(most_waiters_each)) {
    fail("you have too many commands waiting");
  }
  waiters_.push_back({peer, uptime() + std::min(patience, minutes(1)), std::move(attempt)});
}

SystemStatus Service::inspect() {
  SystemStatus status{
      {{"quasar", getpid()}}, queues_->stations(), queues_->tallies(), std::ssize(store_.open_questions())};
  for (const auto& [name, peer] : daemons_) status.daemons.push_back({name, peer.pid});
  return status;
}

std::optional<Value> Service::answer(const Peer& peer, const Caller& caller, const std::string& op,
                                     const Value& body) {
  Queues& queues = *queues_;
  if (op == Submit::op) {
    if (!config_.service_account.empty() && !find_account(caller.uid))
      fail("the user {} has no account to run jobs in", caller.uid);
    Submitted submitted = admit(queues, caller, from_value<Submit>(body));
    submitted.first = as_seen_by(queues, caller, std::move(submitted.first));
    return to_value(submitted);
  }
  if (op == List::op) return to_value(list(queues, caller, from_value<List>(body)));
  if (op == Change::op) return to_value(change(queues, caller, from_value<Change>(body)));
  if (op == Steer::op) return to_value(steer(queues, caller, from_value<Steer>(body)));
  if (op == Inspect::op) return to_value(inspect());
  if (op == ReadLedger::op) {
    const auto uid = caller.is_operator ? std::nullopt : std::optional(caller.uid);
    return to_value(Ledger{store_.ledger(from_value<ReadLedger>(body).since, uid)});
  }
  if (op == Fetch::op) {
    const auto fetch = from_value<Fetch>(body);
    const Request request = queues.get(fetch.id);
    if (request.uid != caller.uid && !caller.is_trusted)
      fail("request {} belongs to {}", number_of(fetch.id), request.owner);
    return to_value(Chunk{fetch.file, fetch.number, store_.chunk(request.payload, fetch.file, fetch.number)});
  }
  if (op == Upload::op || op == Respond::op) {
    op == Upload::op ? admit_upload(queues, caller, from_value<Upload>(body))
                     : respond(queues, caller, from_value<Respond>(body));
    return Value::object();
  }

  if (op == Wait::op) {
    const auto wait = from_value<Wait>(body);
    hold(peer, wait.patience, wait_for(caller, wait));
  } else if (op == Listen::op) {
    const auto call = from_value<Listen>(body);
    hold(peer, call.patience, [this, caller, call](bool must) {
      const OperatorMessages heard{listen(*queues_, caller, call.beyond)};
      return must || !heard.messages.empty() ? std::optional(to_value(heard)) : std::nullopt;
    });
  } else if (op == Tell::op) {
    const auto call = from_value<Tell>(body);
    hold(peer, call.patience, [this, id = tell(queues, caller, call).id](bool must) {
      const OperatorMessage message = store_.message(id).value_or(OperatorMessage());
      return must || !message.open ? std::optional(to_value(message)) : std::nullopt;
    });
  } else if (!take_from_daemon(peer, caller, op, body)) {
    fail("this QUASAR knows no message {}; restart it if it has been upgraded", utf8_prefix(op, 40));
  }
  return std::nullopt;
}

void Service::collect_letters() {
  for (Queues::Letter& letter : queues_->take_letters()) {
    const auto daemon = daemons_.find(letter.daemon);
    if (daemon != daemons_.end()) outgoing_.push_back({daemon->second, std::move(letter.frame)});
  }
}

void Service::handle(const Envelope& envelope) {
  const Peer& peer = envelope.peer;
  const int64_t changes_before = database_->changes();
  database_->run("SAVEPOINT message");
  try {
    const Caller caller = identify(peer);
    const Value call = unpack(envelope.frame);
    if (const int64_t version = call["version"].integer(); version < 1 || version > protocol_version) {
      fail("this QUASAR speaks version {} of the protocol, not {}; restart it if it has been upgraded",
           protocol_version, version);
    }
    const std::string& op = call["op"].text();
    const std::string token = changes_something(op) ? call["token"].text() : "";
    if (token.size() > 64) fail("a token may have 64 bytes at most");
    auto reply = token.empty() ? std::nullopt : store_.reply_to(token, peer.uid);
    if (auto body = reply ? std::nullopt : answer(peer, caller, op, call["body"])) {
      reply = reply_with(std::move(*body));
      if (!token.empty()) store_.remember_reply(token, peer.uid, queues_->time(), *reply);
    }
    if (reply) outgoing_.push_back({peer, std::move(*reply)});
  } catch (const StorageError&) {
    throw;
  } catch (const Error& error) {
    outgoing_.push_back({peer, refusal(error.what(), error.status())});
    // A handler refuses before it touches the index, so undoing its writes is enough.
    if (database_->changes() != changes_before) database_->run("ROLLBACK TO message");
  }
  database_->run("RELEASE message");
}

void Service::transact(const std::vector<Envelope>& incoming, Time time) {
  database_->run("BEGIN");
  if (!queues_) rebuild(time);
  queues_->set_time(time);
  for (const Envelope& envelope : incoming) handle(envelope);
  if (retry_at_ && *retry_at_ <= uptime()) {
    retry_at_.reset();
    for (const auto& [name, peer] : daemons_) outgoing_.push_back({peer, pack_call(Resynchronise())});
  }
  if (!retry_at_) queues_->advance();
  if (!retry_at_ && uptime() >= next_cleaning_) {
    next_cleaning_ = uptime() + minutes(10);
    store_.forget_before(time - memory_of_replies, time - memory_of_decks);
  }
  collect_letters();
  const Duration moment = uptime();
  waiters_.remove_if([&](Waiter& waiter) {
    auto body = waiter.attempt(waiter.expiry <= moment);
    if (body) outgoing_.push_back({waiter.peer, reply_with(std::move(*body))});
    return body.has_value();
  });
  database_->run("COMMIT");
}

// Nothing that was said in the transaction may be sent. Those who were owed a reply are told why.
void Service::abandon(const std::vector<Envelope>& incoming, const std::string& cause) {
  log_warning("{}", cause);
  if (database_->in_transaction()) database_->run("ROLLBACK");
  queues_.reset();
  retry_at_ = uptime() + seconds(1);
  std::map<std::string, Peer> owed;
  for (const Envelope& envelope : incoming) owed[envelope.peer.address] = envelope.peer;
  for (const Envelope& envelope : std::exchange(outgoing_, {})) owed[envelope.peer.address] = envelope.peer;
  for (const auto& [name, peer] : daemons_) owed.erase(peer.address);
  waiters_.remove_if([&](const Waiter& waiter) { return owed.contains(waiter.peer.address); });
  for (const auto& [address, peer] : owed) {
    Value reply = unpack(refusal(cause + "; nothing was changed"));
    outgoing_.push_back({peer, pack(reply.add("passing", true))});
  }
}

std::vector<Envelope> Service::process(const std::vector<Envelope>& incoming, Time time) {
  try {
    transact(incoming, time);
  } catch (const StorageError& error) {
    abandon(incoming, error.what());
  }
  // The daemons' messages go first, as jobs are waiting on them.
  std::stable_partition(outgoing_.begin(), outgoing_.end(), [&](const Envelope& envelope) {
    return std::any_of(daemons_.begin(), daemons_.end(),
                       [&](const auto& daemon) { return daemon.second.address == envelope.peer.address; });
  });
  return std::exchange(outgoing_, {});
}

bool Service::can_linger(const std::vector<Envelope>& incoming) const {
  const auto batcon = daemons_.find("batcon");
  if (incoming.empty() || batcon == daemons_.end() || !waiters_.empty() || !queues_) return false;
  const std::vector<Tally> tallies = queues_->tallies();
  return std::all_of(incoming.begin(), incoming.end(),
                     [&](const Envelope& each) { return each.peer.address == batcon->second.address; }) &&
         std::none_of(tallies.begin(), tallies.end(),
                      [](const Tally& each) { return each.state == State::waiting && each.count > 0; });
}

std::optional<Time> Service::next_due() const {
  return queues_ && !retry_at_ ? queues_->next_due() : std::nullopt;
}

std::optional<Duration> Service::next_timeout() const {
  std::optional<Duration> first = retry_at_;
  for (const Waiter& waiter : waiters_) first = std::min(first.value_or(waiter.expiry), waiter.expiry);
  return first;
}

}  // namespace galaxy
