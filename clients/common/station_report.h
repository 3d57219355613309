// Streams, printers and readers, as JSON and for people.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

std::string status_of(const Station& station);
Value station_json(const Station& station);
std::string station_status_table(Connection& connection, const std::vector<Station>& stations, size_t width);
std::string station_parameter_table(const std::vector<Station>& stations, size_t width);

}  // namespace galaxy
