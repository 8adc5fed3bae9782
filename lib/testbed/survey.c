#include "lib/testbed/survey.h"

#include "lib/options/class_options.h"
#include "lib/testbed/probe.h"

#include <stdlib.h>

/* Two operators commute if their order changes the answer by less than this share of the accuracy, though the
 * change is of first order in the step. Nor can less than the second be told from the rounding of a whole
 * run. */
static const double HARMLESS = 1e-4, ROUNDING = 1e-12;

/* Each pair is tried as kick and drift only if the budget has so many runs. */
static const double AMPLE_RUNS = 1000;

/* A whole run of Strang's steps in the other operators, with a flow of each of the two in their middle. So
 * the pair meets all states and times that the run does. */
static bool run_with_pair(double *answer, testbed *t, int first, int second) {
    const int operators = t->settings.operators;
    const double h = 1 / (double)t->strang_steps;
    flow_list flows = {0};
    for (long n = 0; n < t->strang_steps; n++) {
        for (int op = 0; op < operators; op++)
            if (op != first && op != second)
                testbed_add_flow(&flows, t, op, h / 2);
        testbed_add_flow(&flows, t, first, h);
        testbed_add_flow(&flows, t, second, h);
        for (int op = operators - 1; op >= 0; op--)
            if (op != first && op != second)
                testbed_add_flow(&flows, t, op, h / 2);
    }
    const bool ran = testbed_run(t, answer, &flows, (const int[]){0}, 1);
    flow_list_clear(&flows);
    return ran;
}

/* NaN if the runs were skipped. */
static double commutator_size(testbed *t, int first, int second) {
    double *one_way = testbed_new_answers(t, 2);
    double *other_way = one_way + t->answer_length;
    const bool ran = run_with_pair(one_way, t, first, second) && run_with_pair(other_way, t, second, first);
    const double size = ran ? testbed_distance(t, one_way, other_way) : NAN;
    free(one_way);
    return size;
}

/* A run that has blown up counts as much as one that has lost the whole answer. */
static void survey_pairs(operator_survey *s, testbed *t) {
    const int operators = t->settings.operators;
    const commuting stated = structure_commuting(&s->known, operators);
    double largest = 0;
    for (int first = 0; first < operators; first++)
        for (int second = first + 1; second < operators; second++) {
            const double change = commutator_size(t, first, second);
            const double size = fmin(change, 1);
            if (letter_set_has(stated.with[first], second) && change > testbed_relative_accuracy(t) &&
                !t->budget->failure.kind)
                (void)REFUSE(&t->budget->failure,
                             "--rkn or --vanishing says that [%c,%c] is zero, but the order of those two "
                             "flows changes the answer by %.1g",
                             'A' + first, 'A' + second, change);
            if (size <= fmax(HARMLESS * testbed_relative_accuracy(t), ROUNDING))
                relations_add_pair(&s->known.vanishing, first, second);
            s->sizes[first] = fmax(s->sizes[first], size);
            s->sizes[second] = fmax(s->sizes[second], size);
            largest = fmax(largest, size);
        }
    for (int op = 0; op < operators; op++)
        s->sizes[op] = largest > 0 ? s->sizes[op] / largest : 1;
}

/* The operators that some of a set do not commute with. */
static letter_set partners_of(const commuting *commutes, letter_set set, int operators) {
    letter_set partners = 0;
    for (int op = 0; op < operators; op++)
        if (letter_set_has(set, op))
            partners |= letter_set_first(operators) & ~set & ~commutes->with[op];
    return partners;
}

/* Records it if they are. A list that is full stays as it was. */
static bool try_kicks(structure *known, testbed *t, letter_set kicks, letter_set drifts) {
    relation_list longer = known->vanishing;
    const bool are_kicks = drifts && !((kicks | drifts) & t->settings.forward_only) &&
                           relations_add_kicks(&longer, kicks, drifts) && probe_are_kicks(t, kicks, drifts);
    if (are_kicks)
        known->vanishing = longer;
    return are_kicks;
}

/* The dearest of a set, and of equals the last. */
static int dearest_of(const testbed *t, letter_set set) {
    int dearest = 0;
    for (int op = 0; op < t->settings.operators; op++)
        if (letter_set_has(set, op) &&
            (!letter_set_has(set, dearest) || t->settings.price.of[op] >= t->settings.price.of[dearest]))
            dearest = op;
    return dearest;
}

/* Both parts of an oscillator are kicks to each other. The testbed's kicks are those that go with the
 * dearest, which has the force. */
static void survey_kicks(structure *known, testbed *t) {
    const int operators = t->settings.operators;
    const commuting commutes = structure_commuting(known, operators);
    const bool is_ample = !(budget_room(t->budget, (workload){.runs = 1}) < AMPLE_RUNS);
    for (letter_set left = letter_set_first(operators); left;) {
        const int op = dearest_of(t, left);
        const letter_set own = 1U << op;
        const letter_set partners = partners_of(&commutes, own, operators);
        left &= ~own;
        if (try_kicks(known, t, own, partners)) {
            const letter_set joined = t->kicks | own;
            if (!t->kicks || (!(t->kicks & partners) &&
                              try_kicks(known, t, joined, partners_of(&commutes, joined, operators))))
                t->kicks = joined;
            continue;
        }
        for (int drift = 0; is_ample && letter_set_size(partners) > 1 && drift < operators; drift++)
            try_kicks(known, t, own, partners & 1U << drift);
    }
}

/* Otherwise more steps would cost nothing. */
static bool check_prices(const structure *known, testbed *t) {
    const int operators = t->settings.operators;
    const commuting commutes = structure_commuting(known, operators);
    bool has_partners = false;
    for (int op = 0; op < operators; op++) {
        if (!partners_of(&commutes, 1U << op, operators))
            continue;
        if (t->settings.price.of[op] > 0)
            return true;
        has_partners = true;
    }
    return has_partners ? REFUSE(&t->budget->failure, "each operator that has a price commutes with all "
                                                      "others, so one flow of it serves any number of steps")
                        : REFUSE(&t->budget->failure,
                                 "all %d operators commute, so one flow of each is exact", operators);
}

operator_survey survey_operators(testbed *t, const json_t *options) {
    const int operators = t->settings.operators;
    fault *failure = &t->budget->failure;
    class_goal stated;
    goal_of_fields(&stated, options);
    operator_survey s = {.known = {.rkn = stated.structure.rkn, .vanishing = stated.structure.vanishing}};
    if (failure->kind || !structure_settle(&s.known, operators, failure))
        return s;

    survey_pairs(&s, t);
    if (s.known.rkn)
        t->kicks = letter_set_first(operators) & ALL_BUT_A;
    else if (!has_field(options, "rkn"))
        survey_kicks(&s.known, t);
    if (!failure->kind && structure_settle(&s.known, operators, failure))
        check_prices(&s.known, t);
    return s;
}
