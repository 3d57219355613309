// The commands of `galaxy`, by the folder of their family. The command NAME is in NAME.cpp there, and takes
// the words after its name.
#pragma once

#include "base/program.h"

namespace galaxy {

// submitting/
ExitStatus submit_command(const Words& words);
ExitStatus read_command(const Words& words);
ExitStatus check_command(const Words& words);

// printing/
ExitStatus print_command(const Words& words);

// viewing/
ExitStatus queue_command(const Words& words);
ExitStatus show_command(const Words& words);
ExitStatus log_command(const Words& words);
ExitStatus wait_command(const Words& words);

// changing/
ExitStatus cancel_command(const Words& words);
ExitStatus hold_command(const Words& words);
ExitStatus release_command(const Words& words);
ExitStatus rerun_command(const Words& words);
ExitStatus modify_command(const Words& words);
ExitStatus force_command(const Words& words);
ExitStatus send_command(const Words& words);
ExitStatus pause_command(const Words& words);
ExitStatus resume_command(const Words& words);
ExitStatus signal_command(const Words& words);
ExitStatus clean_command(const Words& words);

// monitoring/
ExitStatus top_command(const Words& words);
ExitStatus usage_command(const Words& words);
ExitStatus metrics_command(const Words& words);

// operator/
ExitStatus opr_command(const Words& words);
ExitStatus please_command(const Words& words);

// instance/
ExitStatus start_command(const Words& words);
ExitStatus stop_command(const Words& words);
ExitStatus reload_command(const Words& words);
ExitStatus status_command(const Words& words);
ExitStatus streams_command(const Words& words);
ExitStatus backup_command(const Words& words);

// dec/commands.cpp: SUBMIT, PRINT and QUEUE.
ExitStatus dec_submit_command(const Words& words);
ExitStatus dec_print_command(const Words& words);
ExitStatus dec_queue_command(const Words& words);

}  // namespace galaxy
