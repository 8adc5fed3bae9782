/* From one minimum towards another. Good schemes of high order are made of much the same stages in other
 * orders. */
#pragma once

#include "core/conditions/problem.h"
#include "core/support/pcg.h"

/* Exchanges two stages of a point, or moves one to another place near by. */
void move_nearby(double *point, const problem *p, pcg *random);

/* A move or a few, drawn at random. One of them takes a part of `mate`, another point. */
void move_anyhow(double *point, const double *mate, const problem *p, pcg *random);
