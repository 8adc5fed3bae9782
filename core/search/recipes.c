#include "core/search/recipes.h"

/* Long steps find isolated solutions far from the start, and short ones those near it. A large first μ steers
 * towards a small error early; a small one suits high orders, where the error dwarfs the conditions. */
const recipe RECIPES[] = {
    /* origin, route, deviations, cap, μ, prior, fresh, whitened, bold, damping */
    {FROM_GIVEN, BY_PENALTY, 0.01, 0.5, 1, 1e-2, 3, false},
    {FROM_UNIFORM, BY_SLSQP, 0.4, 1.6, 0, 0, 1, true},
    {FROM_UNIFORM, BY_PROJECTION, 0.4, 1.6, 5, 0, 1.5, true},
    {FROM_UNIFORM, BY_PROJECTION, 0.2, 0.8, 1.5, 0, 1, false},
    {FROM_UNIFORM, BY_PENALTY, 0.2, 0.6, 1, 1e-2, 1, false},
    {FROM_UNIFORM, BY_PENALTY, 0.6, 1.4, 1, 1e-3, 1, false},
    {FROM_UNIFORM, BY_PENALTY, 0.4, 1.4, 1.5, 1e-6, 0.5, false},
    {FROM_ELITE, BY_PROJECTION, 0.1, 0.6, 1.5, 0, 1, false},
    {FROM_ELITE, BY_PENALTY, 0.1, 0.6, 1, 1e-3, 1, false},
    {FROM_ELITE, BY_PENALTY, 0.05, 0.5, 0.5, 1e-5, 0.5, false},
    {FROM_SHUFFLED_ELITE, BY_PROJECTION, 0.02, 0.3, 1, 0, 1, false},
    {FROM_SHUFFLED_ELITE, BY_PENALTY, 0.02, 0.3, 1, 1e-3, 1, false},
    {FROM_SHUFFLED_ELITE, BY_PENALTY, 0.02, 0.3, 0.5, 1e-5, 1, false},
    {FROM_HELPER, BY_PENALTY, 0.02, 0.4, 1, 1e-3, 1, false},
    {FROM_POOL, BY_PENALTY, 0.005, 0.05, 1, 1e-3, 4, false, true, true},
    {FROM_POOL, BY_PENALTY, 0.005, 0.05, 1, 1e-3, 2, false, true},
    {FROM_POOL, BY_PENALTY, 0.005, 0.05, 1, 1e-8, 0.5, false, false, false, 0.3},
    {FROM_POOL, BY_PROJECTION, 0.01, 0.1, 1, 0, 2, false},
    {FROM_AFAR, BY_PENALTY, 0.5, 1.5, 1, 1e-7, 0.5, false},
    {FROM_GUEST, BY_PENALTY, 1e-4, 0.1, 0.5, 1e-3, 0, false},
};
