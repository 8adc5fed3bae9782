/* The tuner finds the scheme that reaches an accuracy at the least cost. docs/tune.md describes the method.
 *
 * It knows an evaluator, a budget and the two hooks below, and nothing else. This header has what its stages
 * share: the candidates, and the cases. Schemes are fitted on the training cases, chosen on the validation
 * cases, and reported on the test cases. schedule.h runs the stages. */
#pragma once

#include "core/class/class.h"
#include "core/tune/candidate.h"
#include "core/tune/forecast.h"
#include "core/tune/regression.h"
#include "core/tune/run_cache.h"

enum { MAX_SEARCH_FINDS = 60 };

/* A budget with fewer runs is short. The race is then worth more than all that follows. */
#define FEW_RUNS 1000.0

/* A search that the tuner wants made. */
typedef struct {
    int number;                  /* the tuning's searches are counted from 1 */
    bool is_named;               /* it is of the user's own class; else a symmetric one of this shape */
    char pattern[MAX_FLOWS + 1]; /* the shape's */
    class_shape shape;
    int gradients;
    int flows;           /* of a scheme of the class */
    const scheme *start; /* to search around as well; or NULL */

    /* The search ends after so many seconds, or if they are infinite after so many starts. */
    double seconds;
    int64_t starts;

    long steps;                    /* at which a scheme of the class would beat the best so far */
    const metric_weights *weights; /* of the metric, for those steps */
    int degree;                    /* of the metric; 0 to minimize the LEM */

    /* Out: the best finds first. There is room for MAX_SEARCH_FINDS. */
    int find_count;
    entry *finds;
} class_search;

typedef struct {
    double seconds;
    int64_t runs;
    double cost, published_cost; /* the least so far; infinite before the first */
    const char *activity;
} tuner_progress;

typedef struct {
    /* Makes the searches, perhaps side by side. It ends them early if the budget is spent, and leaves any
     * failure there. */
    void (*search)(void *data, class_search *searches, int count);
    int search_width; /* how many it can make side by side */
    /* May be NULL. */
    void (*progress)(void *data, const tuner_progress *now);
    void *data;
} tuner_hooks;

/* What the user and the equation allow. */
typedef struct {
    double accuracy;
    double max_coefficient, min_real_part; /* infinite for no bound */
    letter_set unbounded;                  /* the operators that those bounds do not hold for */
    int min_order;
    bool rkn; /* there are two operators, and B is a kick */
    /* What is known of more than two operators. */
    structure known;
    letter_set kicks;            /* to all others */
    double sizes[MAX_OPERATORS]; /* of each one's largest commutator, over the largest of all */
    bool allows_complex, allows_gradients, allows_processor;
    bool allows_lower_order; /* than that of a scheme that has been fitted */
    bool race_only;
    bool finishes_on_whole_steps; /* each descent is followed by a fit on steps that would lead */
    bool has_good_starts; /* among the earlier schemes, so that there is little to gain from an arrangement */
    bool has_class;       /* the user has named the one class to fit in */
    scheme_class class;
    /* For how much the final comparison needs a reserve. */
    int rival_count, classic_count;
    bool draws_curves;      /* whatever they cost */
    bool checks_longer_run; /* if the budget allows it; see longer.h */
} tuner_settings;

/* Runs that are shorter than the real one, on which schemes are sorted and fitted; see lengths.h. */
typedef struct {
    const evaluator *evaluator; /* NULL if there are none */
    run_cache *cache;
    case_range training, validation;
    double whole_runs;
} brief_runs;

/* A block that comes with splitopt. */
typedef struct {
    block block;
    provenance origin;
    double reputation; /* the mean */
    bool has_run;
} stock_item;

typedef struct {
    tuner_settings settings;
    tuner_hooks hooks;
    const evaluator *evaluator;
    budget *budget;

    case_range training, validation, test;
    int most_training, most_validation; /* how many cases their thirds have */
    double whole_runs; /* how many runs of a good scheme the budget had room for after the first answer */
    budget_limit before_reserve; /* the stages before the comparison get at least this much */
    bool is_short;               /* the budget has so few runs that each stage makes do with the least */
    run_cache *cache;
    brief_runs brief;
    forecast *forecast; /* of the candidates that the race began with */
    /* The winners of an earlier tuning of the equation, or NULL. They have a place in every final. */
    candidate *incumbents[SIDES];

    candidate **candidates;
    candidate **standings; /* room for the same, in another order */
    int count;

    stock_item *stock; /* with more than two operators; see arrangement.h */
    int stock_count;

    regression *regression; /* NULL while there are too few samples */
    uint64_t *searched;     /* a key for each class that has been searched */
    int searched_count;
    int searches;
    int barren_rounds; /* how many of the latest rounds of searches found nothing new */
} tuner;

/* Any failure is in the budget. */
void tuner_init(tuner *t, const tuner_settings *settings, const tuner_hooks *hooks, const evaluator *e,
                budget *b);

/* Safe on a zeroed tuner. */
void tuner_clear(tuner *t);

/* Adds a candidate that has not been run, as a proposal if it is judged as one. NULL if it is not allowed, or
 * when memory runs out. */
candidate *tuner_add(tuner *t, const entry *e, provenance origin);

/* The same for the scheme that an assembly makes. */
candidate *tuner_add_assembly(tuner *t, const assembly *a, provenance origin);

/* The same as the first, unless one of our own candidates has the same coefficients and a processor of the
 * same length. */
void tuner_add_if_new(tuner *t, const entry *e, provenance origin);

/* Whether one of our own candidates has the same coefficients, with whatever processor. */
bool tuner_knows_kernel(const tuner *t, const entry *e);

bool tuner_allows(const tuner *t, const entry *e);

typedef bool candidate_filter(const tuner *t, const candidate *c);

candidate_filter candidate_is_any, candidate_is_own, candidate_is_published, candidate_is_fitted;

/* It is ours, and has the shape of any class that the user has named. No other is a start of a descent. */
candidate_filter candidate_may_be_fitted;

/* A real symmetric scheme without a processor. The regression knows no others. */
candidate_filter candidate_is_measurable;

/* The cheapest that has been judged, among those that pass the filter; or NULL. */
candidate *tuner_best(const tuner *t, candidate_filter *passes);

/* The same, or if none has been judged the one with the least estimate; or NULL. */
candidate *tuner_leader(const tuner *t, candidate_filter *passes);

static inline candidate_filter *side_filter(side s) {
    return s == OUR_SIDE ? candidate_is_own : candidate_is_published;
}

/* All candidates by rising estimate, and then by reputation. The list holds until the next call or addition.
 */
candidate **tuner_standings(const tuner *t);

/* So many runs of a good scheme, each with all its laps. */
workload tuner_workload(const tuner *t, double runs);

/* How many more runs of a good scheme the present stage has room for. */
double tuner_runs_left(const tuner *t);

void tuner_report(const tuner *t, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Exchanges the operators. Of the structure, only the processor is kept. */
void entry_exchange(entry *e);

/* Whether the two make the same flows. */
bool entry_is_same_run(const entry *a, const entry *b);

/* In any of these operators. A processor or its inverse always does. */
bool entry_flows_backward_in(const entry *e, letter_set operators);

static inline bool entry_flows_backward(const entry *e) {
    return entry_flows_backward_in(e, letter_set_first(MAX_OPERATORS));
}
