#include "lib/tuning/reputation.h"

#include "lib/base/text.h"
#include "lib/catalogue/rankings.h"

/* A ranking counts a quarter where its accuracy is so many decades away. */
static const double NEAR_DECADES = 1.5;

/* Few equations have a small B, so its ensembles count less. Their names begin with this word. */
static const double WEAK_WEIGHT = 0.3;
static const char WEAK[] = "weak";

/* The rest are logarithms of costs. A scheme that is not in a ranking lies so far behind its last row. */
static const double BEHIND_THE_LAST = 0.2;

/* With a kick, the other way round seldom suits. Without one it may well, and only comes second. */
static const double EXCHANGED_WITH_KICK = 0.3, EXCHANGED = 0.02;

/* Backward flows that blow up at the steps of Strang's scheme may still be harmless at shorter ones. */
static const double SHUNNED = 1.5;

/* The accuracies of two energies cannot be compared, since each has its own unit. */
static double weight_of(const json_t *ranking, double accuracy) {
    const double distance =
        get_measure(ranking) == MEASURE_STATE ? ranking_decades_from(ranking, accuracy) / NEAR_DECADES : 0;
    const bool is_weak = !strncmp(get_text(ranking, "ensemble", ""), WEAK, strlen(WEAK));
    return (is_weak ? WEAK_WEIGHT : 1) / pow(1 + distance * distance, 2);
}

/* Those for an energy are all of RKN problems. Any other equation goes by those for the state. */
static bool applies(const json_t *ranking, run_measure measure, bool rkn) {
    return get_flag(ranking, "rkn") == rkn && get_measure(ranking) == (rkn ? measure : MEASURE_STATE);
}

reputation reputation_of_item(const json_t *item, run_measure measure, double accuracy, bool rkn) {
    const char *ensemble = get_text(json_object_get(item, "fitted_to"), "ensemble", NULL);
    reputation known = {.ensemble = ensemble ? text_hash(ensemble) : 0};
    double weights[MAX_RANKINGS];
    double total = 0;
    int count = 0;
    for (size_t i = 0; i < json_array_size(rankings_all()) && count < MAX_RANKINGS; i++) {
        const json_t *ranking = json_array_get(rankings_all(), i);
        if (!applies(ranking, measure, rkn))
            continue;
        const double ratio = ranking_ratio(ranking, get_text(item, "name", ""));
        known.is_ranked |= !isnan(ratio);
        known.deviations[count] =
            isnan(ratio) ? log(ranking_last_ratio(ranking)) + BEHIND_THE_LAST : log(ratio);
        weights[count] = weight_of(ranking, accuracy);
        total += weights[count];
        count++;
    }
    known.mean = count ? dot(weights, known.deviations, count) / total : 0;
    for (int k = 0; k < count; k++)
        known.deviations[k] = (known.deviations[k] - known.mean) * sqrt(weights[k] / total);
    return known;
}

reputation reputation_when_exchanged(reputation known, bool rkn) {
    known.mean += rkn ? EXCHANGED_WITH_KICK : EXCHANGED;
    return known;
}

void reputation_shun_backward_flows(tuner *t) {
    for (int k = 0; k < t->count; k++)
        if (entry_flows_backward(&t->candidates[k]->entry))
            t->candidates[k]->reputation.mean += SHUNNED;
}
