/* Help, the manual pages and bash completion, all written from the tables of commands and options. */
#pragma once

#include "clients/commands/commands.h"

void manual_print_overview(FILE *out);
void manual_print_command(const command *c);

/* Prints "splitopt.1", "splitoptd.1" or "splitopt.bash". False for any other name. */
bool manual_print_file(const char *name);
