#include "lib/catalogue/recommend.h"

#include <stdlib.h>

#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"
#include "lib/catalogue/rankings.h"

static const double DEFAULT_ACCURACY = 1e-6;

/* The error of the energy is in units of the temperature, for a hundred degrees of freedom. This is about
 * what Verlet's scheme has with the steps of molecular dynamics. */
static const double DEFAULT_ENERGY_ACCURACY = 0.1;

static const double DEFAULT_DIMENSION = 100;

/* A larger B gains little from schemes for a small one. */
static const double SMALL = 0.03;

const option recommend_options[] = {
    {"accuracy", GROUP_RECOMMEND, OPTION_REAL, "X",
     "the relative error to reach (default 1e-6), or that of the energy in units of kT (default 0.1)", 1e-16,
     0.5},
    {"measure", GROUP_RECOMMEND, OPTION_CHOICE, "M",
     "state (default); invariant, for the energy of long runs; or acceptance, for Hamiltonian Monte Carlo",
     .choices = measure_names},
    {"dimension", GROUP_RECOMMEND, OPTION_INTEGER, "N",
     "with --measure acceptance: that of the target (default 100)", 1, 1e15},
    {"rkn", GROUP_RECOMMEND, OPTION_FLAG, NULL, "A is a drift and B a kick"},
    {"gradients", GROUP_RECOMMEND, OPTION_INTEGER, "N",
     "the same, and up to N kicks of a step may have a gradient", 0, MAX_CLASS_FLOWS},
    {"processed", GROUP_RECOMMEND, OPTION_FLAG, NULL, "the scheme may have a processor"},
    {"epsilon", GROUP_RECOMMEND, OPTION_REAL, "X", "B is small, by this factor", 1e-9, 1},
    {"generalized_order", GROUP_RECOMMEND, OPTION_ORDERS, "R1,R2,...", "B is small; the numbers are ignored",
     1, MAX_GENERALIZED_ORDER},
    {NULL},
};

typedef struct {
    const char *name;
    run_measure measure;
    bool rkn, has_small_b;
    const char *description;
} ensemble;

static const ensemble ENSEMBLES[] = {
    {"general", .description = "random spin chains, matrices and nonlinear lattices"},
    {"weak", .has_small_b = true, .description = "matrices and lattices with a small B"},
    {"rkn", .rkn = true, .description = "particles and wave packets in random potentials"},
    {"weak-rkn", .rkn = true, .has_small_b = true,
     .description = "oscillators and rotors under small forces"},
    {"md", .measure = MEASURE_INVARIANT, .rkn = true,
     .description = "the energy of long runs of a Lennard-Jones liquid"},
    {"hmc", .measure = MEASURE_ACCEPTANCE, .rkn = true,
     .description = "a Gaussian with evenly spread frequencies"},
};

/* An energy is taken to be that of particles. */
static bool is_rkn(const json_t *options) {
    return get_flag(options, "rkn") || get_int(options, "gradients", 0) ||
           get_measure(options) != MEASURE_STATE;
}

static bool has_small_b(const json_t *options) {
    return has_field(options, "epsilon") ? get_real(options, "epsilon", 1) <= SMALL
                                         : has_field(options, "generalized_order");
}

static const ensemble *ensemble_like(const json_t *options) {
    const ensemble *like = ENSEMBLES;
    while (like->measure != get_measure(options) || like->rkn != is_rkn(options) ||
           like->has_small_b != has_small_b(options))
        like++;
    return like;
}

static bool check_options(const json_t *options, fault *why) {
    const run_measure measure = get_measure(options);
    if (measure != MEASURE_STATE && has_small_b(options))
        return REFUSE(
            why, "--measure %s has no ranking for a small B; \"splitopt tune\" can choose for your equation",
            measure_names[measure]);
    if (measure == MEASURE_ACCEPTANCE)
        return !has_field(options, "accuracy") ||
               REFUSE(why, "--measure acceptance takes --dimension, and no --accuracy");
    return !has_field(options, "dimension") || REFUSE(why, "--dimension goes with --measure acceptance");
}

/* A proposal's energy may change by about 1, so each axis has one over the root of the dimension. */
static double accuracy_of(const json_t *options) {
    if (get_measure(options) == MEASURE_ACCEPTANCE)
        return 1 / sqrt(get_real(options, "dimension", DEFAULT_DIMENSION));
    return get_real(options, "accuracy",
                    get_measure(options) == MEASURE_STATE ? DEFAULT_ACCURACY : DEFAULT_ENERGY_ACCURACY);
}

static bool is_allowed(const json_t *item, const json_t *options) {
    const json_t *gradients = json_object_get(item, "g");
    int count = 0;
    for (size_t i = 0; i < json_array_size(gradients); i++)
        count += part_value(json_string_value(json_array_get(gradients, i))) != 0;
    return (is_rkn(options) || !get_flag(item, "rkn")) && count <= get_int(options, "gradients", 0) &&
           (get_flag(options, "processed") || !has_field(item, "processor"));
}

/* The first row of a ranking that the options allow, among the schemes of a list; or NULL. */
static const json_t *first_allowed(const json_t *ranking, const json_t *items, const json_t *options) {
    const json_t *rows = json_object_get(ranking, "ranking");
    for (size_t k = 0; k < json_array_size(rows); k++) {
        const json_t *item = find_by_field(items, "name", ranking_name(json_array_get(rows, k)));
        if (item && is_allowed(item, options))
            return json_array_get(rows, k);
    }
    return NULL;
}

static char *explanation(const ensemble *like, const json_t *ranking, const char *rival, double cost_ratio) {
    text_stream text;
    FILE *out = text_stream_open(&text);
    fputs("Of the catalogue's schemes that these flags allow, it needed the fewest flows of B ", out);
    if (like->measure == MEASURE_ACCEPTANCE)
        fprintf(out, "for each accepted proposal on %s, of dimension %.0f.", like->description,
                pow(get_real(ranking, "accuracy", 1), -2));
    else
        fprintf(out, "for an error of %g on %s.", get_real(ranking, "accuracy", 0), like->description);
    if (rival)
        fprintf(out,
                " It cost %.2f times as much as the best published scheme that these flags allow, %s (%s)%s.",
                cost_ratio, rival, get_text(published_find(rival), "source", ""),
                cost_ratio > 1 ? ", which is therefore the better choice" : "");
    return text_stream_close(&text);
}

json_t *recommend_scheme(const json_t *options, fault *why) {
    if (!check_options(options, why))
        return NULL;
    const ensemble *like = ensemble_like(options);
    const json_t *ranking = ranking_nearest(like->name, accuracy_of(options));
    const json_t *own = first_allowed(ranking, catalogue_items(), options);
    const json_t *rival = first_allowed(ranking, published_items(), options);
    record r;
    if (!own || !catalogue_find(&r, ranking_name(own))) {
        fault_set(why, FAULT_NEGATIVE, "the catalogue has no ranked scheme that these flags allow");
        return NULL;
    }
    const double cost_ratio = rival ? ranking_cost(own) / ranking_cost(rival) : NAN;
    char *reason = explanation(like, ranking, ranking_name(rival), cost_ratio);
    json_t *result = json_object();
    set_text(result, "name", ranking_name(own));
    json_object_set_new(result, "best", record_json(&r, AS_DOUBLES));
    set_text(result, "why", reason);
    set_text(result, "ensemble", like->name);
    set_text(result, "measure", measure_names[like->measure]);
    set_text(result, "rival", ranking_name(rival));
    set_real(result, "cost_ratio", cost_ratio);
    free(reason);
    record_clear(&r);
    return result;
}
