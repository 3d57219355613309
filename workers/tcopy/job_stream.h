// The job control stream of the UNIVAC 9400 tape copy program (section 3.1).
#pragma once

#include <string>
#include <vector>

#include "media/cards.h"

namespace galaxy::workers::tcopy {

inline constexpr size_t most_copies = 15;

// One set of DVC, VOL and LFD cards.
struct Assignment {
  std::string file;  // MASTER, or COPY01 to COPY15.
  std::string volume;
  std::string address;
};

// The device address of the tape unit at this position, from 0.
std::string device_address(size_t position);

// The master and copies of the stream's one job. Throws an Error with the card and column.
std::vector<Assignment> read_job_stream(media::CardReader& deck);

}  // namespace galaxy::workers::tcopy
