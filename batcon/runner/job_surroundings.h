// The environment and the settings with which a job starts.
#pragma once

#include "batcon/journal.h"

namespace galaxy {

Words environment_of(const Brief& brief, const std::string& journal_stem);
std::optional<ProcessSettings> settings_of(const Brief& brief);

// This process's, as they were when it was first asked.
const ProcessSettings& runners_settings();

}  // namespace galaxy
