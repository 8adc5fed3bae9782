#include "lib/tuning/options.h"

#include "lib/options/class_request.h"
#include "lib/testbed/settings.h"

static const double DEFAULT_SECONDS = 60;

/* A first answer and its measurement take about this many runs. */
enum { LEAST_RUNS = 100 };

/* Adaptive steps are compared with fixed ones, and each kind needs its own runs. */
enum { LEAST_ADAPTIVE_RUNS = 300 };

const option tuning_options[] = {
    {"accuracy", GROUP_TUNE, OPTION_REAL, "X", "the error to reach, relative for the state (default 1e-6)",
     .least = 1e-300, .most = 1e300},
    {"adaptive", GROUP_TUNE, OPTION_FLAG, NULL, "choose a pair and a tolerance for adaptive steps"},
    {"cost", GROUP_TUNE, OPTION_TEXT, "A=X,B=Y,...",
     "the price of a flow of each operator, and of a gradient G (default 1 each); or for a Pauli sum cx or "
     "rotations",
     .least = 1, .most = 200},
    {"clock", GROUP_TUNE, OPTION_LETTERS, "X",
     "this operator of the model advances the time; its price is 0"},
    {"bounded", GROUP_TUNE, OPTION_LETTERS, "B,C,...",
     "--min-real-part and --max-coefficient hold for these operators only"},
    {"time", GROUP_TUNE, OPTION_DURATION, "T",
     "stop after this long (default 1m, unless there is another budget)", .least = 0.1, .most = 1e7},
    {"runs", GROUP_TUNE, OPTION_INTEGER, "N", "run the model at most N times", .least = LEAST_RUNS,
     .most = 1e15},
    {"flows", GROUP_TUNE, OPTION_REAL, "N", "spend at most N flows of the model, at the prices of --cost",
     .least = 1, .most = 1e18},
    {"plain", GROUP_TUNE, OPTION_FLAG, NULL, "allow no processor and no gradient"},
    {"against", GROUP_TUNE, OPTION_REPEATED, "REF", "compare with this scheme too; may be repeated"},
    {"min_order", GROUP_TUNE, OPTION_INTEGER, "P", "allow no lower order (default: --order, or else 1)",
     .least = 1, .most = MAX_ORDER},
    {"race_only", GROUP_TUNE, OPTION_FLAG, NULL, "only choose among the schemes that come with splitopt"},
    {"name", GROUP_TUNE, OPTION_TEXT, "TEXT", "keep the tuning and its metric under this name", .least = 1,
     .most = 180},
    {"seed", GROUP_TUNE, OPTION_INTEGER, "N", "seed of the searches (default 0)", .least = 0,
     .most = (double)INT64_MAX},
    {NULL},
};

static bool has_any(const json_t *options, const char *const *keys) {
    while (*keys && !has_field(options, *keys))
        keys++;
    return *keys != NULL;
}

static bool check_adaptive(const json_t *options, fault *why) {
    if (!get_flag(options, "adaptive"))
        return true;
    if (get_measure(options) != MEASURE_STATE)
        return REFUSE(why, "--adaptive goes with --measure state: changing steps make an energy drift, and a "
                           "proposal irreversible");
    return get_real(options, "runs", INFINITY) >= LEAST_ADAPTIVE_RUNS ||
           REFUSE(why, "--adaptive needs --runs %d or more", LEAST_ADAPTIVE_RUNS);
}

static bool check_operators(const json_t *options, int operators, fault *why) {
    if (operators == 2)
        return !has_field(options, "vanishing") ||
               REFUSE(why, "with two operators, tune takes --rkn but no --vanishing");
    if (get_flag(options, "adaptive"))
        return REFUSE(why, "--adaptive is for two operators, of which none depends on time");
    return (!get_flag(options, "processed") && !get_int(options, "gradients", 0)) ||
           REFUSE(why, "tune fits processors and gradients for two operators only");
}

bool tuning_options_complete(json_t *options, fault *why) {
    static const char *const objectives[] = {"metric", "objective", "next_order_weight", NULL};
    static const char *const of_a_class[] = {"order",     "generalized_order", "gradients", "small",
                                             "processed", "symmetry",          NULL};
    if (has_any(options, objectives))
        return REFUSE(why, "tune measures its own objective");
    if (get_flag(options, "plain") && (get_flag(options, "processed") || get_int(options, "gradients", 0)))
        return REFUSE(why, "--plain allows no processor and no gradient");
    if (!request_has_shape(options) && has_any(options, of_a_class))
        return REFUSE(why,
                      "tune chooses the class itself; to name one, give --order with --stages, --pattern or "
                      "--composition");
    if (json_array_size(json_object_get(options, "against")) > MAX_RIVALS)
        return REFUSE(why, "--against takes at most %d schemes", MAX_RIVALS);

    testbed_settings measured;
    if (!refuse_ranges(options, why) ||
        !testbed_read_settings(&measured, options, DEFAULT_TUNING_ACCURACY, why) ||
        !check_adaptive(options, why))
        return false;
    if (measured.measure == MEASURE_ACCEPTANCE && get_flag(options, "processed") &&
        get_int(options, "order", 2) > 2)
        return REFUSE(why,
                      "a proposal with a processor has order 2, since the adjoint closes it; give --order 2");
    if (!prices_check(&measured.price, measured.operators, why) ||
        !check_operators(options, measured.operators, why))
        return false;

    if (!has_field(options, "runs") && !has_field(options, "flows"))
        set_default(options, "time", json_real(DEFAULT_SECONDS));
    if (request_has_shape(options))
        set_default(options, "symmetry", json_string(symmetry_names[SYMMETRY_SYMMETRIC]));
    tuner_settings settings;
    return tuning_read_settings(&settings, options, false, why);
}

json_t *tuning_named_class(const json_t *options, bool rkn) {
    json_t *request = json_object();
    options_copy(request, options, &(option_set){.groups = GROUP_CLASS});
    if (rkn)
        set_default(request, "rkn", json_true());
    /* A search would bound all operators. Its finds are held to the bounds afterwards. */
    if (has_field(options, "bounded"))
        delete_fields(request, (const char *const[]){"max_coefficient", "min_real_part", NULL});
    return request;
}

bool tuning_read_settings(tuner_settings *s, const json_t *options, bool rkn, fault *why) {
    testbed_settings measured;
    if (!testbed_read_settings(&measured, options, DEFAULT_TUNING_ACCURACY, why))
        return false;
    *s = (tuner_settings){.accuracy = measured.accuracy,
                          .max_coefficient = get_real(options, "max_coefficient", INFINITY),
                          .min_real_part = get_real(options, "min_real_part", -INFINITY),
                          .unbounded = letter_set_first(measured.operators) & ~measured.bounded,
                          .rkn = rkn,
                          .allows_processor = !get_flag(options, "plain"),
                          .race_only = get_flag(options, "race_only"),
                          .has_class = request_has_shape(options),
                          .draws_curves = has_field(options, "plot")};
    if (s->has_class) {
        json_t *request = tuning_named_class(options, rkn);
        const bool is_class = request_class(&s->class, request, why);
        json_decref(request);
        if (!is_class)
            return false;
    }
    s->min_order = get_int(options, "min_order", s->class.order);
    s->allows_lower_order = !s->has_class || has_field(options, "min_order");
    return !s->has_class || s->min_order <= s->class.order ||
           REFUSE(why, "--min-order is above the order of the class");
}
