#include "lib/testbed/settings.h"

#include "core/scheme/assembling.h"
#include "core/tune/proposals.h"

/* As Blanes, Casas and Sanz-Serna have it (SIAM J. Sci. Comput. 36, 2014). */
static const double DEFAULT_JITTER = 0.2;

/* A relative error lies between the rounding of doubles and the whole answer. */
static const double LEAST_RELATIVE_ACCURACY = 1e-16, LARGEST_RELATIVE_ACCURACY = 1;

const option measure_options[] = {
    {"measure", GROUP_MEASURE, OPTION_CHOICE, "M",
     "state (default); invariant, the change of conserved quantities; or acceptance, for Hamiltonian Monte "
     "Carlo",
     .choices = measure_names},
    {"horizon", GROUP_MEASURE, OPTION_REAL, "K",
     "the real run is K times the equation's interval (default 1)", .least = 1, .most = 1e6},
    {"absolute", GROUP_MEASURE, OPTION_FLAG, NULL,
     "do not divide the state's error by the size of the exact answer"},
    {"jitter", GROUP_MEASURE, OPTION_REAL, "X",
     "a proposal's length varies by a factor within 1 +- X (default 0.2)", .least = 0, .most = 0.99},
    {NULL},
};

static bool check_proposal_options(const json_t *options, fault *why) {
    if (has_field(options, "accuracy"))
        return REFUSE(why, "--measure acceptance takes no --accuracy: it finds the steps at which an "
                           "accepted proposal costs least");
    if (get_flag(options, "complex"))
        return REFUSE(why, "--measure acceptance takes no --complex: a proposal must be real");
    if (has_field(options, "symmetry") && !field_is(options, "symmetry", "symmetric"))
        return REFUSE(why,
                      "--measure acceptance needs --symmetry symmetric: no other proposal is reversible");
    return true;
}

static bool check_options(const json_t *options, run_measure measure, fault *why) {
    if (measure != MEASURE_STATE && has_field(options, "references"))
        return REFUSE(why, "--measure %s needs no --references", measure_names[measure]);
    if (measure == MEASURE_ACCEPTANCE)
        return check_proposal_options(options, why) &&
               (!get_flag(options, "absolute") ||
                REFUSE(why, "--absolute does not apply to --measure acceptance"));
    return !has_field(options, "jitter") || REFUSE(why, "--jitter goes with --measure acceptance");
}

static bool check_letters(const json_t *options, const char *key, int operators, fault *why) {
    const int needed = pattern_operators(get_text(options, key, ""));
    return needed <= operators ||
           REFUSE(why, "--%s names %c, but there are only %d operators; --operators says how many", key,
                  'A' + needed - 1, operators);
}

static bool read_operators(testbed_settings *s, const json_t *options, fault *why) {
    const char *clock = get_text(options, "clock", "");
    s->operators = get_int(options, "operators", pattern_operators(get_text(options, "pattern", "")));
    s->clock = *clock ? *clock - 'A' : -1;
    s->bounded = letter_set_of_text(get_text(options, "bounded", plain_ordering(s->operators)));
    s->forward_only = get_real(options, "min_real_part", -INFINITY) >= 0 ? s->bounded : 0;
    if (!check_letters(options, "clock", s->operators, why) ||
        !check_letters(options, "bounded", s->operators, why))
        return false;
    if (strlen(clock) > 1)
        return REFUSE(why, "--clock takes one letter");
    if (has_field(options, "bounded") && !has_field(options, "min_real_part") &&
        !has_field(options, "max_coefficient"))
        return REFUSE(why, "--bounded goes with --min-real-part or --max-coefficient");
    if (*clock && !s->price.is_named[s->clock])
        s->price.of[s->clock] = 0;
    return true;
}

bool testbed_read_settings(testbed_settings *s, const json_t *options, double accuracy, fault *why) {
    const run_measure measure = get_measure(options);
    const bool is_proposal = measure == MEASURE_ACCEPTANCE;
    *s = (testbed_settings){.measure = measure,
                            .is_absolute = measure != MEASURE_STATE || get_flag(options, "absolute"),
                            .accuracy =
                                is_proposal ? PROPOSAL_ACCURACY : get_real(options, "accuracy", accuracy),
                            .horizon = get_real(options, "horizon", 1),
                            .jitter = is_proposal ? get_real(options, "jitter", DEFAULT_JITTER) : 0};
    if (!s->is_absolute && (s->accuracy < LEAST_RELATIVE_ACCURACY || s->accuracy > LARGEST_RELATIVE_ACCURACY))
        return REFUSE(
            why,
            "--accuracy is a relative error, and must be from %g to %g; --absolute makes it an absolute one",
            LEAST_RELATIVE_ACCURACY, LARGEST_RELATIVE_ACCURACY);
    return check_options(options, measure, why) &&
           prices_init(&s->price, get_text(options, "cost", NULL), why) && read_operators(s, options, why);
}
