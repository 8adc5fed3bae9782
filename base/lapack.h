/* LAPACK's C interface, for the programs. libsplitopt does without. */
#pragma once

#include <complex.h>
#include <lapacke.h>
