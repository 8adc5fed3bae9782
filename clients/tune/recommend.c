/* The command recommend. */
#include <stdlib.h>

#include "clients/cli/command.h"
#include "clients/cli/print.h"
#include "clients/tune/merits.h"
#include "daemon/catalogue/catalogue.h"
#include "daemon/catalogue/published.h"

/* A larger B gains little from schemes for a small one. */
static const double SMALL = 0.03;

static const struct {
    const char *name, *description;
} ENSEMBLES[2][2] = {
    {{"general", "random spin chains, matrices and nonlinear lattices"},
     {"weak", "matrices and lattices with a small B"}},
    {{"rkn", "particles and wave packets in random potentials"},
     {"weak-rkn", "oscillators and rotors under small forces"}},
};

static bool is_rkn(const json_t *options) {
    return get_flag(options, "rkn") || get_int(options, "gradients", 0);
}

static bool is_allowed(const json_t *item, const json_t *options) {
    const json_t *gradients = json_object_get(item, "g");
    int count = 0;
    for (size_t i = 0; i < json_array_size(gradients); i++)
        count += part_value(json_string_value(json_array_get(gradients, i))) != 0;
    return item && (is_rkn(options) || !get_flag(item, "rkn")) && count <= get_int(options, "gradients", 0) &&
           (get_flag(options, "processed") || !has_field(item, "processor"));
}

/* The first place that the options allow, among the schemes of a list; or NULL. */
static const json_t *first_place(const json_t *ranking, const json_t *items, const json_t *options) {
    for (size_t k = 0; k < json_array_size(ranking); k++) {
        const json_t *row = json_array_get(ranking, k);
        if (is_allowed(find_by_field(items, "name", json_string_value(json_array_get(row, 0))), options))
            return row;
    }
    return NULL;
}

static double cost_ratio(const json_t *own, const json_t *rival) {
    return rival ? json_number_value(json_array_get(own, 1)) / json_number_value(json_array_get(rival, 1))
                 : NAN;
}

static json_t *explain(const json_t *cell, const char *description, const json_t *own, const json_t *rival) {
    const char *name = json_string_value(json_array_get(rival, 0));
    const double ratio = cost_ratio(own, rival);
    char *comparison = rival ? format_text(" It cost %.2f times as much as the best published scheme that "
                                           "these flags allow, %s (%s)%s.",
                                           ratio, name, get_text(published_find(name), "source", ""),
                                           ratio > 1 ? ", which is therefore the better choice" : "")
                             : NULL;
    json_t *text = json_sprintf("Of the catalogue's schemes that these flags allow, it needed the fewest "
                                "flows of B for an error of %g on %s.%s",
                                get_real(cell, "accuracy", 0), description, comparison ? comparison : "");
    free(comparison);
    return text;
}

bool command_recommend(invocation *in, fault *why) {
    const json_t *options = in->options;
    const bool rkn = is_rkn(options),
               small = get_real(options, "epsilon", has_field(options, "generalized_order") ? 0 : 1) <= SMALL;
    const json_t *cell = merit_ranking(ENSEMBLES[rkn][small].name, get_real(options, "accuracy", 1e-6)),
                 *ranking = json_object_get(cell, "ranking"),
                 *own = first_place(ranking, catalogue_items(), options),
                 *rival = first_place(ranking, published_items(), options);
    record r;
    if (!own || !catalogue_find(&r, json_string_value(json_array_get(own, 0))))
        return FAIL(why, FAULT_NEGATIVE, "the catalogue has no ranked scheme that these flags allow");
    json_t *best = record_json(&r, AS_DOUBLES),
           *result = json_pack("{sOsososs}", "name", json_array_get(own, 0), "best", best, "why",
                               explain(cell, ENSEMBLES[rkn][small].description, own, rival), "ensemble",
                               ENSEMBLES[rkn][small].name);
    json_object_set(result, "rival", rival ? json_array_get(rival, 0) : json_null());
    set_real(result, "cost_ratio", cost_ratio(own, rival));
    if (in->json) {
        print_json(result);
    } else {
        print_entry(best);
        printf("\n%s\n\"splitopt export %s --format c\" writes it. \"splitopt tune\" can do better, given "
               "your equation.\n",
               get_text(result, "why", ""), get_text(result, "name", ""));
    }
    json_decref(result);
    record_clear(&r);
    return true;
}
