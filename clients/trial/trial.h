/* The command trial: runs schemes on an equation, and prints their errors and costs. */
#pragma once

#include "clients/shell/invocation.h"

command_function command_trial;
