#include "lib/catalogue/rankings.h"

#include "lib/catalogue/catalogue.h"

/* A ranking at ten times the accuracy, or a tenth of it, counts like so many places lower. */
enum { PLACES_PER_DECADE = 3 };

static const json_t *all_rankings(void) {
    static json_t *rankings;
    return shipped_file(&rankings, "rankings.json");
}

static double decades_from(const json_t *ranking, double accuracy) {
    return fabs(log10(get_real(ranking, "accuracy", 1) / accuracy));
}

const json_t *ranking_nearest(const char *ensemble, double accuracy) {
    const json_t *nearest = NULL;
    for (size_t i = 0; i < json_array_size(all_rankings()); i++) {
        const json_t *ranking = json_array_get(all_rankings(), i);
        if (field_is(ranking, "ensemble", ensemble) &&
            (!nearest || decades_from(ranking, accuracy) < decades_from(nearest, accuracy)))
            nearest = ranking;
    }
    return nearest;
}

static int place_in(const json_t *ranking, const char *name) {
    const json_t *rows = json_object_get(ranking, "ranking");
    for (size_t k = 0; k < json_array_size(rows); k++)
        if (!strcmp(ranking_name(json_array_get(rows, k)), name))
            return (int)k;
    return UNPLACED;
}

int ranking_best_place(const char *name, double accuracy, bool rkn) {
    int best = UNPLACED;
    for (size_t i = 0; i < json_array_size(all_rankings()); i++) {
        const json_t *ranking = json_array_get(all_rankings(), i);
        if (get_flag(ranking, "rkn") == rkn)
            best = min_int(best, place_in(ranking, name) +
                                     (int)(PLACES_PER_DECADE * decades_from(ranking, accuracy)));
    }
    return best;
}
