// Every query on the queues' tables. The caller holds the transaction.
#pragma once

#include <functional>

#include "protocol/messages.h"
#include "quasar/database.h"

namespace galaxy {

// One request waiting for another, or for an array, to end.
struct Dependency {
  RequestId awaited, request;
  bool must_succeed;
};

class Store {
 public:
  explicit Store(Database& database) : database_(database) {}

  // The highest id ever given.
  RequestId last_id();
  void save(const Request& request);
  // A record that cannot be read comes back as a failed request that says so, with `damaged` set.
  std::optional<Request> find(RequestId id, bool* damaged = nullptr);
  std::optional<State> state_of(RequestId id);
  RequestIds unfinished();
  RequestIds members(RequestId array, RequestId beyond = RequestId::none, int64_t most = -1);
  struct MemberGroup {
    State state;
    int64_t count;
    RequestId first, last;
  };
  // In order of state.
  std::vector<MemberGroup> members_by_state(RequestId array);
  std::optional<RequestId> unsuccessful_member(RequestId array);
  std::optional<RequestId> holder_of_key(uid_t uid, const std::string& key);
  // Tests all but the selection's ids and users, for which `uid` stands.
  bool matches(RequestId id, const Selection& selection, std::optional<uid_t> uid);
  RequestIds search(const Selection& selection, std::optional<uid_t> uid, RequestId beyond, int64_t most);
  void set_aside(RequestId id, const std::string& path);

  int64_t count_finished();
  std::vector<std::pair<RequestId, Time>> oldest_finished(int64_t most);
  void erase(const Request& request);

  // Takes over the upload's chunks. Returns the size of each file.
  std::vector<int64_t> add_files(int64_t payload, uid_t uid, const std::string& upload,
                                 const std::vector<Chunk>& chunks);
  // Each of the `uses` requests is charged an equal share of `bytes`.
  void add_payload(int64_t payload, const Context& context, int64_t uses, int64_t bytes);
  int64_t share_of(int64_t payload);
  Context context(int64_t payload);
  std::string chunk(int64_t payload, int64_t file, int64_t number);
  void drop_files(int64_t payload);
  void add_upload(uid_t uid, const Upload& upload, Time time);
  int64_t uploaded_bytes(uid_t uid);

  void add_dependency(const Dependency& dependency);
  std::vector<Dependency> take_dependants(RequestId awaited, bool only_those_needing_success);
  std::vector<Dependency> awaited_by(RequestId request, int64_t most = -1);
  void drop_dependencies(RequestId request);

  std::optional<std::string> reply_to(const std::string& token, uid_t uid);
  void remember_reply(const std::string& token, uid_t uid, Time time, const std::string& reply);
  // Forgets old replies, unclaimed uploads and old messages.
  void forget_before(Time time, Time time_for_decks);

  std::vector<Station> stations();
  void save(const Station& station);

  void add_message(OperatorMessage& message, const std::optional<std::string>& key);
  void save(const OperatorMessage& message);
  std::optional<OperatorMessage> message(int64_t id);
  std::optional<OperatorMessage> message(const std::string& key);
  bool has_key(int64_t message);
  std::vector<OperatorMessage> messages_beyond(int64_t id);
  std::vector<OperatorMessage> open_questions(std::optional<RequestId> request = std::nullopt);

  void add_errand(Errand& errand);
  std::vector<Errand> errands();
  void drop_errand(int64_t id);

  void charge(const Request& request, const Consumption& used, Time time);
  std::vector<AccountUsage> ledger(Time since, std::optional<uid_t> uid);

 private:
  Database& database_;
};

}  // namespace galaxy
