// The commands of `galaxy`. Each takes the words after its name.
#pragma once

#include "base/program.h"

namespace galaxy {

ExitStatus submit_command(const Words& words);
ExitStatus print_command(const Words& words);
ExitStatus read_command(const Words& words);
ExitStatus check_command(const Words& words);
ExitStatus queue_command(const Words& words);
ExitStatus show_command(const Words& words);
ExitStatus log_command(const Words& words);
ExitStatus wait_command(const Words& words);
ExitStatus cancel_command(const Words& words);
ExitStatus hold_command(const Words& words);
ExitStatus release_command(const Words& words);
ExitStatus rerun_command(const Words& words);
ExitStatus modify_command(const Words& words);
ExitStatus opr_command(const Words& words);
ExitStatus please_command(const Words& words);
ExitStatus start_command(const Words& words);
ExitStatus stop_command(const Words& words);
ExitStatus reload_command(const Words& words);
ExitStatus status_command(const Words& words);
ExitStatus backup_command(const Words& words);
ExitStatus top_command(const Words& words);
ExitStatus usage_command(const Words& words);
ExitStatus metrics_command(const Words& words);

// The DEC forms.
ExitStatus dec_submit_command(const Words& words);
ExitStatus dec_print_command(const Words& words);
ExitStatus dec_queue_command(const Words& words);

// Replaces this process with one of GALAXY's other programs.
[[noreturn]] void become_program(std::string_view name, const Words& words);

}  // namespace galaxy
