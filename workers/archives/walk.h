#pragma once

#include "workers/archives/member.h"

namespace galaxy::workers::archives {

// Gives the sink every member of every archive on the reels, and warns of the files that are none. An input
// may also be an archive by itself. Returns whether there was any archive.
bool read_archives(TapeSet::Source source, MemberSink& sink);

}  // namespace galaxy::workers::archives
