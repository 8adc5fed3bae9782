/* λ for tables too long for a tape, straight from the product of their exponentials. */
#pragma once

#include "core/exact/ball.h"
#include "core/words/lyndon.h"

/* As lambda_balls, for words of one degree. The Jacobian may be NULL. */
bool series_balls(arb_ptr values, double complex *jacobian, const flow_view *s, arb_srcptr x,
                  const word *words, int count, slong precision);
