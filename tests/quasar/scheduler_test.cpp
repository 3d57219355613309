#include "quasar/scheduler.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace galaxy {
namespace {

struct Job {
  Candidate candidate;
  Requirements needs;
};

// The rules of docs/queue.md, applied to every request at every step.
struct Model {
  std::vector<Station> streams;
  std::map<RequestId, Job> waiting;
  std::map<RequestId, Requirements> running;
  std::map<uid_t, int> last_turn;
  int turns = 0;
  static constexpr int64_t running_limit = 3, devices = 3;

  static int64_t rank(const Job& job, Time time) {
    int64_t levels = job.needs.priority;
    for (int64_t span = 512; job.candidate.deadline && span >= 1; span /= 2)
      levels += *job.candidate.deadline - time <= minutes(span);
    const int64_t length = job.candidate.length.whole_seconds();
    return job.candidate.arrival.milliseconds - levels * 3'600'000 + 3600 * (length * 500 / (length + 3600));
  }

  int64_t total(auto&& amount) const {
    int64_t sum = 0;
    for (const auto& [id, needs] : running) sum += amount(needs);
    return sum;
  }

  std::optional<std::pair<RequestId, size_t>> choose(Time time) {
    std::vector<Job> open;
    for (const auto& [id, job] : waiting) {
      const uid_t uid = job.needs.uid;
      if (job.candidate.arrival <= time &&
          total([&](auto& other) { return other.uid == uid; }) < running_limit)
        open.push_back(job);
    }
    std::stable_sort(open.begin(), open.end(),
                     [&](const Job& a, const Job& b) { return rank(a, time) < rank(b, time); });
    const int64_t started =
        std::count_if(streams.begin(), streams.end(), [](const Station& each) { return each.started; });
    const auto takes = [](const Station& stream, const Requirements& needs) {
      return stream.started && stream.priorities.holds(needs.priority) && stream.sizes.holds(needs.size);
    };
    std::erase_if(open, [&](const Job& job) {
      return job.needs.cores > started ||
             std::none_of(streams.begin(), streams.end(), [&](auto& each) { return takes(each, job.needs); });
    });
    int64_t spare = -total([](auto& other) { return other.cores - 1; });
    for (const Station& stream : streams) spare += stream.started && stream.running == RequestId::none;

    std::set<std::pair<uid_t, std::string>> kept_directories;
    for (bool kept_devices = false; !open.empty();) {
      auto next = open.begin();
      for (auto other = open.begin(); other != open.end(); ++other) {
        if (other->needs.priority == next->needs.priority &&
            last_turn[other->needs.uid] < last_turn[next->needs.uid])
          next = other;
      }
      const Job job = *next;
      const Requirements& needs = job.needs;
      open.erase(next);
      if (needs.array_limit > 0 &&
          total([&](auto& other) { return other.array == needs.array; }) >= needs.array_limit)
        continue;
      const auto clashes = [&](auto& other) {
        return other.uid == needs.uid && other.directory == needs.directory && (other.unique || needs.unique);
      };
      if (total(clashes) > 0 || kept_directories.contains({needs.uid, needs.directory})) {
        if (needs.unique) kept_directories.insert({needs.uid, needs.directory});
        continue;
      }
      const auto wanted = [](auto& any) { return any.resources.empty() ? 0 : any.resources[0].count; };
      if (wanted(needs) > 0 && (kept_devices = kept_devices || total(wanted) + wanted(needs) > devices))
        continue;
      if (needs.cores > spare) return std::nullopt;
      for (size_t at = 0; at < streams.size(); ++at) {
        if (takes(streams[at], needs) && streams[at].running == RequestId::none)
          return std::pair(job.candidate.id, at);
      }
    }
    return std::nullopt;
  }
};

TEST(Scheduler, AgreesWithASimpleModel) {
  int starts = 0;
  for (unsigned seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto below = [&](int64_t bound) { return static_cast<int64_t>(random() % bound); };
    Model model{std::vector<Station>(4)};
    Scheduler scheduler({hours(1), Model::running_limit, false, {{"gpu", {"0", "1", "2"}}}}, model.streams);
    scheduler.set_online(Kind::batch, true);
    Time time{hours(1000).milliseconds};
    for (int64_t step = 1; step <= 250; ++step) {
      time = time + seconds(below(900));
      if (const int64_t action = below(20); action < 10) {
        Job job{{RequestId{step}, time + minutes(below(4) == 0 ? below(300) : 0), true},
                {Kind::batch, static_cast<uid_t>(below(3)), 9 + below(3), below(3) * 30}};
        job.candidate.length = minutes(job.needs.size);
        if (below(5) == 0) job.candidate.deadline = time + minutes(below(900));
        job.needs.unique = below(4) == 0;
        job.needs.directory = std::to_string(below(3));
        job.needs.cores = below(10) == 0 ? 2 + below(2) : 1;
        if (below(4) == 0) job.needs.resources = {{"gpu", 1 + below(3)}};
        if (below(4) == 0) job.needs.array = RequestId{job.needs.array_limit = 1 + below(2)};
        model.waiting[job.candidate.id] = job;
        scheduler.add(job.candidate, job.needs, time);
      } else if (action < 18 && !model.running.empty()) {
        const RequestId id = std::next(model.running.begin(), below(std::ssize(model.running)))->first;
        model.running.erase(id);
        for (Station& stream : model.streams)
          stream.running = stream.running == id ? RequestId::none : stream.running;
        scheduler.vacate(id);
      } else if (action == 18 && !model.waiting.empty()) {
        scheduler.remove(model.waiting.extract(model.waiting.begin()).key());
      } else {
        const size_t at = below(4);
        model.streams[at].started = below(4) != 0;
        model.streams[at].priorities.least = 8 + below(3);
        model.streams[at].sizes.most = 30 * below(4);
        scheduler.set_station(at, model.streams[at]);
      }
      for (;; ++starts) {
        const auto expected = model.choose(time);
        const auto placement = scheduler.choose(time);
        ASSERT_EQ(placement ? std::optional(std::pair(placement->id, placement->station)) : std::nullopt,
                  expected)
            << "step " << step;
        if (!placement) break;
        const Requirements& needs = model.running[placement->id] =
            model.waiting.extract(placement->id).mapped().needs;
        model.streams[placement->station].running = placement->id;
        model.last_turn[needs.uid] = ++model.turns;
        scheduler.occupy(*placement, needs, false);
      }
    }
  }
  EXPECT_GT(starts, 3000);
}

TEST(Scheduler, TheLowestPriorityIsNotStarvedByTheHighest) {
  Scheduler scheduler({}, {Station()});
  scheduler.set_online(Kind::batch, true);
  scheduler.add({RequestId{1}}, {.priority = 1}, {});
  int64_t hour = 0;
  for (;; ++hour) {
    const Time time = Time() + hours(hour);
    scheduler.add({RequestId{hour + 2}, time}, {.priority = 62}, time);
    const RequestId chosen = scheduler.choose(time).value().id;
    if (chosen == RequestId{1} || hour > 100) break;
    scheduler.remove(chosen);
  }
  EXPECT_EQ(hour, 61);
}

}  // namespace
}  // namespace galaxy
