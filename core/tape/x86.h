/* Turns a program into x86-64 machine code, which keeps values in registers where the interpreter loads
 * three and stores one for each multiply-add. */
#pragma once

#include "core/tape/program.h"

bool x86_supports(kernel_kind kind);

/* Whether the system lets this process run code that it has written. */
bool x86_may_generate(void);

/* Sets p->code, or leaves it NULL when executable memory is not to be had. */
void x86_generate(program *p);
void x86_release(program *p);
