// SUBMIT's switches.
#pragma once

#include "clients/dec/dec_form.h"

namespace galaxy {

DecLine parse_batch_line(const Words& words);
// The line's switches as options of `galaxy submit`, but for those named in `except`.
Words batch_options(const DecLine& line, const Words& except);
// `path`, with `type` added unless it has one or exists as it is.
std::string with_type(const std::string& path, const std::string& type);

}  // namespace galaxy
