// A card reader: a thread that watches one directory, and takes each deck once it is whole.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "sprint/deck_run.h"

namespace galaxy {

class Reader {
 public:
  Reader(const ReaderRoom& room, ReaderConfig config, ReaderSwitches& switches);

  // Returns when the switches say `leave`.
  void run();

 private:
  bool in_service() const { return switches_.started && !switches_.stopped && !switches_.leave; }
  void read_events();
  void take_decks();
  bool is_whole(const Dropped& deck);
  void attempt(const std::function<void()>& work);
  void look_again_in(Duration span);

  const ReaderRoom& room_;
  ReaderConfig config_;
  ReaderSwitches& switches_;
  DropFolder folder_;
  Descriptor events_;
  std::set<std::string> renamed_in_;
  std::optional<Duration> next_look_;  // By uptime().
  std::string fault_;
};

}  // namespace galaxy
