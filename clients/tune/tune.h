/* The command tune: gives the library a model and the daemon's searches, and keeps and prints the result. */
#pragma once

#include "clients/shell/invocation.h"

command_function command_tune;
