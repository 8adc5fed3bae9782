/* The command slurm: writes the scripts of a job array and its merge job, and submits them. */
#pragma once

#include "clients/shell/invocation.h"

command_function command_slurm;
