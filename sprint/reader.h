// A card reader: a thread that watches one directory, and takes each deck once it is whole.
#pragma once

#include <optional>
#include <string>

#include "sprint/arrivals.h"
#include "sprint/deck_run.h"

namespace galaxy {

class Reader {
 public:
  Reader(const ReaderServices& services, ReaderConfig config, ReaderControls& controls);

  // Returns when the controls say `leave`.
  void run();

 private:
  bool in_service() const { return controls_.started && !controls_.stopped && !controls_.leave; }
  void read_events();
  void take_decks();
  bool is_whole(const Dropped& deck);
  void attempt(const std::function<void()>& work);
  void look_again_in(Duration span);

  const ReaderServices& services_;
  ReaderConfig config_;
  ReaderControls& controls_;
  DropFolder folder_;
  Descriptor events_;
  Arrivals arrivals_;
  bool local_ = true;                  // Only this machine writes in the directory.
  bool news_ = false;                  // Events have been read since the directory was last listed.
  std::optional<Duration> next_look_;  // By uptime().
  std::string fault_;
};

}  // namespace galaxy
