#include "clients/tune/merits.h"

#include "clients/cli/bundled.h"
#include "core/support/numbers.h"

/* A ranking at ten times the accuracy, or a tenth of it, counts like so many places lower. */
enum { PLACES_PER_DECADE = 3 };

/* Parsed once, and kept until the process ends. */
static const json_t *all_rankings(void) {
    static json_t *rankings;
    if (!rankings)
        rankings = embedded_json("merits.json");
    return rankings;
}

static double decades_from(const json_t *ranking, double accuracy) {
    return fabs(log10(get_real(ranking, "accuracy", 1) / accuracy));
}

const json_t *merit_ranking(const char *ensemble, double accuracy) {
    const json_t *nearest = NULL;
    for (size_t i = 0; i < json_array_size(all_rankings()); i++) {
        const json_t *ranking = json_array_get(all_rankings(), i);
        if (field_is(ranking, "ensemble", ensemble) &&
            (!nearest || decades_from(ranking, accuracy) < decades_from(nearest, accuracy)))
            nearest = ranking;
    }
    return nearest;
}

int merit_place(const char *name, double accuracy, bool rkn) {
    int best = UNPLACED;
    for (size_t i = 0; i < json_array_size(all_rankings()); i++) {
        const json_t *ranking = json_array_get(all_rankings(), i),
                     *places = json_object_get(ranking, "ranking");
        for (size_t k = 0; get_flag(ranking, "rkn") == rkn && k < json_array_size(places); k++)
            if (!strcmp(json_string_value(json_array_get(json_array_get(places, k), 0)), name))
                best = min_int(best, (int)k + (int)(PLACES_PER_DECADE * decades_from(ranking, accuracy)));
    }
    return best;
}
