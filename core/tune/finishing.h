/* Where steps are few, a descent mostly ends at an aim that it has missed, and is then at its best between
 * two whole numbers. So it is fitted once more, on the most steps that would lead. There it only has to keep
 * the accuracy, at those steps and at more. */
#pragma once

#include "core/tune/tuner.h"

/* Adds and judges what it makes of the best scheme of a descent, if that keeps the accuracy. */
void finishing_run(tuner *t, const candidate *reached);
