// follow_logs().
#include <map>
#include <set>

#include "clients/common/request_report.h"
#include "clients/viewing/log.h"
#include "clients/viewing/log_files.h"

namespace galaxy {
namespace {

constexpr size_t looked_at_together = 200;
// A longer line is broken, so that one without an end shows too.
constexpr size_t longest_line = 65536;

class Follower {
 public:
  Follower(Connection& connection, const RequestIds& ids, const LogView& view)
      : connection_(connection), view_(view) {
    const RequestIds jobs = connection.call(Wait{{ids}}).ids;
    unfinished_ = {jobs.begin(), jobs.end()};
  }

  void run() {
    const RequestId within = connection_.instance().enclosing_job();
    for (Duration pause = milliseconds(10);; first_round_ = false) {
      const bool wrote = look();
      flush_output();
      if (unfinished_.empty()) return;
      pause = wrote ? milliseconds(10) : std::min(pause * 2, milliseconds(300));
      connection_.call(Wait{{.ids = {*unfinished_.begin()}, .unless_pruned = true}, pause, false, within});
    }
  }

 private:
  struct Place {
    std::optional<int64_t> offset;
    std::string line;  // As far as it has come.
  };

  // Jobs mostly start in order, so this need not ask about each member of a large array every time.
  bool look() {
    std::set<RequestId> begun;
    for (const auto& [id, place] : places_) begun.insert(id);
    connection_.for_each({.kind = Kind::batch, .state = State::running}, [&](const Request& job) {
      if (unfinished_.contains(job.id)) begun.insert(job.id);
    });
    wrote_ = false;
    for (RequestId last = RequestId::none;;) {
      RequestIds next;
      for (auto at = unfinished_.upper_bound(last);
           at != unfinished_.end() && next.size() < looked_at_together; ++at) {
        next.push_back(last = *at);
        begun.erase(last);
      }
      if (look_at(next) == 0) break;
    }
    look_at({begun.begin(), begun.end()});
    return wrote_;
  }

  // Returns how many have ended.
  size_t look_at(const RequestIds& ids) {
    if (ids.empty()) return 0;
    std::set<RequestId> ended(ids.begin(), ids.end());
    connection_.for_each({.ids = ids, .unless_pruned = true}, [&](const Request& job) {
      require_log(job, view_);
      copy_new_lines(job);
      if (!is_finished(job.state())) ended.erase(job.id);
    });
    for (const RequestId id : ended) {
      unfinished_.erase(id);
      places_.erase(id);
    }
    return ended.size();
  }

  void copy_new_lines(const Request& job) {
    const LogFile log = view_.file_of(job);
    const Descriptor file = log.start ? try_open_file(log.path, O_RDONLY | O_NONBLOCK) : Descriptor();
    if (!file && is_finished(job.state())) warn("there is no log to show; {}", outcome_line(job));
    if (!file) return;
    Place& place = places_[job.id];
    const auto end_line = [&] {
      print("[{} {}] {}\n", number_of(job.id), printable(name_with_index(job)),
            std::exchange(place.line, ""));
      wrote_ = true;
    };
    if (!place.offset) place.offset = first_offset(file, log, first_round_ ? view_.tail : std::nullopt);
    place.offset = read_part(file, log, *place.offset, [&](std::string_view bytes) {
      for (const char c : bytes) {
        if (c != '\n') place.line += c;
        if (c == '\n' || place.line.size() >= longest_line) end_line();
      }
    });
    if (job.state() != State::running && !place.line.empty()) end_line();
  }

  Connection& connection_;
  const LogView& view_;
  std::set<RequestId> unfinished_;
  std::map<RequestId, Place> places_;
  bool first_round_ = true, wrote_ = false;
};

}  // namespace

void follow_logs(Connection& connection, const RequestIds& ids, const LogView& view) {
  Follower(connection, ids, view).run();
}

}  // namespace galaxy
