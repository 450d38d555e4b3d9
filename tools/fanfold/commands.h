/* The subcommands, for the table in main.c. */
#pragma once

#include "tools/fanfold/command.h"

typedef int command_function(const struct command *command, int argc, char **argv);

command_function accounting_run;
command_function browse_run;
command_function check_driver_run;
command_function console_run;
command_function drivers_run;
command_function events_run;
command_function jcl_run;
command_function print_run;
command_function serve_run;
command_function status_run;
command_function submit_run;
command_function symbol_run;
command_function take_run;
command_function token_run;
command_function trace_run;
command_function words_run;
command_function writer_run;
