#include "quasar/scheduler.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <random>

namespace galaxy {
namespace {

struct Job {
  Candidate candidate;
  Requirements needs;
};

// The order of docs/queue.md, applied to every request at every step.
struct Model {
  std::vector<Station> streams;
  std::map<RequestId, Job> waiting;
  std::map<RequestId, Requirements> running;
  std::map<uid_t, int> last_turn;
  std::map<uid_t, Time> last_start;
  int turns = 0;
  static constexpr int64_t running_limit = 3;

  static int64_t rank(const Job& job, Time time) {
    int64_t levels = job.needs.priority;
    for (int64_t span = 512; job.candidate.deadline && span >= 1; span /= 2)
      levels += *job.candidate.deadline - time <= minutes(span);
    return job.candidate.arrival.milliseconds - levels * 3'600'000;
  }

  int64_t total(auto&& amount) const {
    int64_t sum = 0;
    for (const auto& [id, needs] : running) sum += amount(needs);
    return sum;
  }

  // Each user's best, with waiting counted since their last start, names the priority. Those at it take
  // turns.
  std::vector<Job>::iterator next_in_turn(std::vector<Job>& open, Time time) {
    std::map<uid_t, std::vector<Job>::iterator> firsts;
    for (auto job = open.begin(); job != open.end(); ++job) firsts.emplace(job->needs.uid, job);
    const auto between_users = [&](Job job) {
      job.candidate.arrival = std::max(job.candidate.arrival, last_start[job.needs.uid]);
      return std::pair(rank(job, time), job.candidate.id);
    };
    auto next = open.begin();
    for (const auto& [uid, job] : firsts) next = between_users(*job) < between_users(*next) ? job : next;
    for (const auto& [uid, job] : firsts) {
      if (job->needs.priority == next->needs.priority &&
          std::pair(last_turn[uid], job) < std::pair(last_turn[next->needs.uid], next))
        next = job;
    }
    return next;
  }

  std::optional<std::pair<RequestId, size_t>> choose(Time time) {
    const auto takes = [](const Station& stream, const Requirements& needs) {
      return stream.started && stream.priorities.holds(needs.priority) && stream.sizes.holds(needs.size);
    };
    std::vector<Job> open;
    for (const auto& [id, job] : waiting) {
      const Requirements& needs = job.needs;
      if (job.candidate.arrival <= time &&
          total([&](auto& other) { return other.uid == needs.uid; }) < running_limit &&
          std::any_of(streams.begin(), streams.end(), [&](auto& each) { return takes(each, needs); })) {
        open.push_back(job);
      }
    }
    std::stable_sort(open.begin(), open.end(),
                     [&](const Job& a, const Job& b) { return rank(a, time) < rank(b, time); });
    while (!open.empty()) {
      const auto next = next_in_turn(open, time);
      const Job job = *next;
      const Requirements& needs = job.needs;
      std::erase_if(open, [&](const Job& other) { return other.needs == needs; });
      if (needs.array_limit > 0 &&
          total([&](auto& other) { return other.array == needs.array; }) >= needs.array_limit)
        continue;
      for (size_t at = 0; at < streams.size(); ++at) {
        if (takes(streams[at], needs) && streams[at].running == RequestId::none)
          return std::pair(job.candidate.id, at);
      }
    }
    return std::nullopt;
  }
};

TEST(Scheduler, AgreesWithASimpleModelOfTheOrder) {
  int starts = 0;
  for (unsigned seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto below = [&](int64_t bound) { return static_cast<int64_t>(random() % bound); };
    Model model{std::vector<Station>(4)};
    Scheduler scheduler({hours(1), Model::running_limit, false}, model.streams);
    scheduler.set_online(Kind::batch, true);
    Time time{hours(1000).milliseconds};
    for (int64_t step = 1; step <= 250; ++step) {
      time = time + seconds(below(900));
      if (const int64_t action = below(20); action < 10) {
        Job job{{RequestId{step}, time + minutes(below(4) == 0 ? below(300) : 0), true},
                {Kind::batch, static_cast<uid_t>(below(3)), 9 + below(3), below(3) * 30}};
        if (below(5) == 0) job.candidate.deadline = time + minutes(below(900));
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
        model.last_start[needs.uid] = time;
        scheduler.occupy(*placement, needs, false, time);
      }
    }
  }
  EXPECT_GT(starts, 3000);
}

// Three users keep the machine full of small jobs of every kind, while one large job waits.
TEST(Scheduler, ALargeJobIsNotStarvedByEndlessSmallOnes) {
  for (unsigned seed = 1; seed <= 300; ++seed) {
    std::mt19937 random(seed);
    const auto one_in = [&](unsigned count) { return random() % count == 0; };
    const auto any_needs = [&](unsigned rarity) {
      Requirements needs{.uid = static_cast<uid_t>(random() % 3),
                         .priority = 10 + static_cast<int64_t>(random() % 2),
                         .unique = one_in(rarity * 2),
                         .directory = one_in(2) ? "a" : "b"};
      if (one_in(rarity)) needs.resources.push_back({"gpu", rarity == 1 ? 2 : 1});
      if (one_in(rarity)) needs.resources.push_back({"seat", 1});
      return needs;
    };
    Scheduler scheduler({hours(1), 0, false, {{"gpu", {"0", "1"}}, {"seat", {"0"}}}},
                        std::vector<Station>(4));
    scheduler.set_online(Kind::batch, true);
    const RequestId large{30};
    std::map<RequestId, Requirements> all;
    std::deque<RequestId> running;
    int64_t step = 1;
    for (bool started = false; !started; ++step) {
      ASSERT_LT(step, 200) << "seed " << seed;
      const Time time = Time() + minutes(step * 10);
      Requirements& needs = all[RequestId{step}] = any_needs(RequestId{step} == large ? 1 : 3);
      if (RequestId{step} == large) needs.cores = 1 + seed % 3;
      scheduler.add({RequestId{step}, time}, needs, time);
      while (const auto placement = scheduler.choose(time)) {
        scheduler.occupy(*placement, all.at(placement->id), false, time);
        running.push_back(placement->id);
        started = started || placement->id == large;
      }
      ASSERT_FALSE(running.empty()) << "seed " << seed << ": reservations hold each other up";
      if (step < 10) continue;
      scheduler.vacate(running.front());
      running.pop_front();
    }
  }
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
