/* Every command, a file each. */
#pragma once

#include "station/command.h"

extern const struct command inspect_command;
extern const struct command run_command;
extern const struct command rig_check_command;
extern const struct command rig_example_command;
extern const struct command reg_command;
extern const struct command calibrate_command;
extern const struct command correct_command;
extern const struct command tables_command;
extern const struct command devices_command;
extern const struct command stats_command;
