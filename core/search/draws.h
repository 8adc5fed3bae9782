/* A batch's starts, as its recipe makes them. */
#pragma once

#include "core/search/batch.h"

void draw_start(double *point, const batch *b, int64_t start);

/* Whether the start is a given scheme or a guest itself, with no noise. Only a batch's first can be. */
bool draw_is_exact(const batch *b, int64_t start);
