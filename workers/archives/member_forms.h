// A member's data as the bytes of a file: as it is stored, or as text.
#pragma once

#include "media/charset.h"
#include "workers/archives/member.h"

namespace galaxy::workers::archives {

void write_as_stored(const Member& member, const Content& content, const PieceSink& write);

// For words and records. The code page is that of records.
bool looks_like_text(const Member& member, const Content& content, const media::Charset& code_page);
// Returns a sentence for each kind of thing that the text has lost or cannot show.
Words write_as_text(const Member& member, const Content& content, const media::Charset& code_page,
                    const PieceSink& write);

}  // namespace galaxy::workers::archives
