#include "lib/catalogue/rankings.h"

#include "lib/catalogue/catalogue.h"

const json_t *rankings_all(void) {
    static json_t *rankings;
    return shipped_file(&rankings, "rankings.json");
}

double ranking_decades_from(const json_t *ranking, double accuracy) {
    return fabs(log10(get_real(ranking, "accuracy", 1) / accuracy));
}

const json_t *ranking_nearest(const char *ensemble, double accuracy) {
    const json_t *nearest = NULL;
    for (size_t i = 0; i < json_array_size(rankings_all()); i++) {
        const json_t *ranking = json_array_get(rankings_all(), i);
        if (field_is(ranking, "ensemble", ensemble) &&
            (!nearest || ranking_decades_from(ranking, accuracy) < ranking_decades_from(nearest, accuracy)))
            nearest = ranking;
    }
    return nearest;
}

double ranking_ratio(const json_t *ranking, const char *name) {
    const json_t *rows = json_object_get(ranking, "ranking");
    for (size_t k = 0; k < json_array_size(rows); k++)
        if (!strcmp(ranking_name(json_array_get(rows, k)), name))
            return ranking_cost(json_array_get(rows, k)) / ranking_cost(json_array_get(rows, 0));
    return NAN;
}

double ranking_last_ratio(const json_t *ranking) {
    const json_t *rows = json_object_get(ranking, "ranking");
    return ranking_cost(json_array_get(rows, json_array_size(rows) - 1)) /
           ranking_cost(json_array_get(rows, 0));
}
