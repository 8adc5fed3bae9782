/* The command report: fills page.html with its style, its script and the archive's data. */
#pragma once

#include "clients/shell/invocation.h"

command_function command_report;
