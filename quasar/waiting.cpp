#include "quasar/waiting.h"

#include "quasar/selection.h"

namespace galaxy {

Deferred wait_for(Queues& queues, const Caller& caller, const Wait& wait) {
  RequestIds selected = select(queues, caller, wait.selection);
  if (wait.selection.ids.empty())
    std::erase_if(selected, [&](RequestId id) { return queues.get(id).recurs(); });
  return {wait.patience,
          [ids = std::move(selected), until_started = wait.until_started, done = size_t{0}](
              Queues& present, bool must) mutable -> std::optional<Value> {
            const auto pending = [&](RequestId id) {
              const Unfinished::Entry* entry = present.unfinished.find(id);
              return entry != nullptr && !(until_started && entry->state == State::running);
            };
            while (done < ids.size() && !pending(ids[done])) ++done;
            if (done < ids.size() && !must) return std::nullopt;
            return to_value(Waited{ids, std::count_if(ids.begin(), ids.end(), pending)});
          }};
}

}  // namespace galaxy
