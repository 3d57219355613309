// The streams, printers and readers: which exist, and keeping their settings.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// The configuration says which stations exist, and `stored` holds the operator's settings for them.
std::vector<Station> stations_of(const Config& config, const std::vector<Station>& stored);

void set_station(Queues& queues, size_t position, const Station& station);
// For a station whose request has just ended.
void stop_station_if_ordered(Queues& queues, const std::string& title);
void take_news(Queues& queues, const Caller& caller, const StationNews& news);

}  // namespace galaxy
