/* From one minimum towards another. Good schemes of high order are made of much the same stages in other
 * orders. Many also have a pair of large stages that nearly cancel, and so adjust the weakest conditions
 * alone. */
#pragma once

#include "core/conditions/problem.h"
#include "core/support/pcg.h"

/* A move or a few, drawn at random. One of them takes a part of `mate`, another point. */
void move_anyhow(double *point, const double *mate, const problem *p, bool with_pairs, pcg *random);
