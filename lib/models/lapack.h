/* LAPACK's C interface, for the flows and the eigenvalues of matrices. Nothing that libsplitopt exports leads
 * here. */
#pragma once

#include <complex.h>
#include <lapacke.h>
