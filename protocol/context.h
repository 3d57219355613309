// What a job takes from whoever submits it.
#pragma once

#include "protocol/job.h"

namespace galaxy {

// Names, with commas between, the variables that GALAXY has set for a job and that do not begin with GALAXY_.
inline constexpr const char* given_variables_name = "GALAXY_JOB_VARIABLES";

// This process's.
Context submitters_context();

// Sets the job's directory, with what tells whether other jobs share it.
void place_job(Job& job, const std::string& directory);

// Removes what belongs to the job or the notice within which this environment was made, such as its devices.
void drop_enclosing_job(Words& environment);

// Each of the `changes` is NAME=VALUE, or NAME to remove it.
void change_variables(Words& environment, const Words& changes);

// PATH, and the variables that choose the locale and the time zone.
bool is_path_or_locale(std::string_view entry);

}  // namespace galaxy
