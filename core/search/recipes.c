#include "core/search/recipes.h"

/* Long steps find isolated solutions far from the start, and short ones those near it. A large first μ steers
 * towards a small error early; a small one suits high orders, where the error dwarfs the conditions. */
const recipe RECIPES[] = {
    {FROM_GIVEN, BY_PENALTY, .least = 0.01, .most = 0.5, .cap = 1, .mu = 1e-2, .prior = 3},
    {FROM_UNIFORM, BY_SLSQP, .least = 0.4, .most = 1.6, .prior = 1, .fresh = true},
    {FROM_UNIFORM, BY_PROJECTION, .least = 0.4, .most = 1.6, .cap = 5, .prior = 1.5, .fresh = true},
    {FROM_UNIFORM, BY_PROJECTION, .least = 0.2, .most = 0.8, .cap = 1.5, .prior = 1},
    {FROM_UNIFORM, BY_PENALTY, .least = 0.2, .most = 0.6, .cap = 1, .mu = 1e-2, .prior = 1},
    {FROM_UNIFORM, BY_PENALTY, .least = 0.6, .most = 1.4, .cap = 1, .mu = 1e-3, .prior = 1},
    {FROM_UNIFORM, BY_PENALTY, .least = 0.4, .most = 1.4, .cap = 1.5, .mu = 1e-6, .prior = 0.5},
    {FROM_ELITE, BY_PROJECTION, .least = 0.1, .most = 0.6, .cap = 1.5, .prior = 1},
    {FROM_ELITE, BY_PENALTY, .least = 0.1, .most = 0.6, .cap = 1, .mu = 1e-3, .prior = 1},
    {FROM_ELITE, BY_PENALTY, .least = 0.05, .most = 0.5, .cap = 0.5, .mu = 1e-5, .prior = 0.5},
    {FROM_SHUFFLED_ELITE, BY_PROJECTION, .least = 0.02, .most = 0.3, .cap = 1, .prior = 1},
    {FROM_SHUFFLED_ELITE, BY_PENALTY, .least = 0.02, .most = 0.3, .cap = 1, .mu = 1e-3, .prior = 1},
    {FROM_SHUFFLED_ELITE, BY_PENALTY, .least = 0.02, .most = 0.3, .cap = 0.5, .mu = 1e-5, .prior = 1},
    {FROM_HELPER, BY_PENALTY, .least = 0.02, .most = 0.4, .cap = 1, .mu = 1e-3, .prior = 1},
    {FROM_POOL, BY_PENALTY, .least = 0.005, .most = 0.05, .cap = 1, .mu = 1e-3, .prior = 4, .whitened = true,
     .bold = true},
    {FROM_POOL, BY_PENALTY, .least = 0.005, .most = 0.05, .cap = 1, .mu = 1e-3, .prior = 2, .whitened = true},
    {FROM_POOL, BY_PENALTY, .least = 0.005, .most = 0.05, .cap = 1, .mu = 1e-8, .prior = 0.5, .damping = 0.3},
    {FROM_POOL, BY_PROJECTION, .least = 0.01, .most = 0.1, .cap = 1, .prior = 2},
    {FROM_AFAR, BY_PENALTY, .least = 0.5, .most = 1.5, .cap = 1, .mu = 1e-7, .prior = 0.5},
    {FROM_GUEST, BY_PENALTY, .least = 1e-4, .most = 0.1, .cap = 0.5, .mu = 1e-3},
};
