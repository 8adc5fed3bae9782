#include "core/search/recipes.h"

const recipe RECIPES[] = {
    /* Long steps with little damping wander far, to isolated solutions with large coefficients. */
    [FRESH_RECIPE] = {FROM_UNIFORM, BY_PROJECTION, .share = 0.3, .least = 0.4, .most = 1.6, .cap = 5},
    /* A guest itself, and a few starts around it. */
    [GUEST_RECIPE] = {FROM_GUEST, BY_PENALTY, .least = 1e-4, .most = 0.1, .cap = 0.5, .reach = 3},
    /* The error steers these from the first step, and so leaves little to a polish, which can be slow. */
    {FROM_UNIFORM, BY_PENALTY, RULE_STEERED, .share = 0.3, .least = 0.2, .most = 1.4, .cap = 1, .reach = 3,
     .mu = 1e-2},
    /* A member with its stages rearranged. Short, damped steps keep what the move has kept. The way to
     * another funnel leads through poor schemes. */
    {FROM_POOL, BY_PROJECTION, RULE_MOVED, .share = 3, .moved = 1, .least = 0.005, .most = 0.1, .cap = 0.5,
     .damping = 1e-3, .patience = 14, .reach = 30},
    /* A member with more noise, which the error steers to a minimum near by. */
    {FROM_POOL, BY_PENALTY, RULE_SHAKEN, .share = 1.5, .moved = 0.5, .least = 0.02, .most = 0.6, .cap = 1,
     .reach = 3},
    /* A helper's member with an idle stage put in, or with its ties undone. */
    {FROM_HELPER, BY_PENALTY, RULE_GROWN, .share = 0.4, .least = 0.02, .most = 0.4, .cap = 1, .reach = 3},
    /* The scheme of --start-from. */
    {FROM_GIVEN, BY_PENALTY, .share = 3, .least = 0.01, .most = 0.5, .cap = 1, .reach = 3, .mu = 1e-2},
    /* The plain multistart of --method slsqp. */
    {FROM_UNIFORM, BY_SLSQP, .share = 1, .least = 0.4, .most = 1.6},
};
