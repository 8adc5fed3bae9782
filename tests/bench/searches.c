/* Runs searches on this thread, without an archive. Each line of the input is a JSON object with a "request"
 * and the name of any rule to do "without". Each line of the output has the CPU seconds, and the least
 * objective. */
#include <stdio.h>
#include <stdlib.h>

#include "lib/request/request.h"
#include "tests/bench/clock.h"

static const char *const rule_names[] = {"none",   "steered",    "moved",   "shaken",  "grown",     "pairs",
                                         "niches", "head-start", "helpers", "promise", "whitening", NULL};

static void run_search(json_t *request, const char *without) {
    const double began = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    search_spec spec;
    fault why;
    if (!request_prepare(request, &why) || !request_spec(&spec, request, &why)) {
        fprintf(stderr, "%s\n", why.message);
        exit(2);
    }
    must(choice_index(rule_names, without) >= 0);
    spec.without = (search_rule)choice_index(rule_names, without);
    search *s = must_have(search_new(&spec, &why));
    search_state state = {.best = INFINITY};
    while (!request_budget_spent(request, &state)) {
        batch *b = must_have(search_next_batch(s, INT64_MAX));
        batch_run(b, &(stop_signal){0});
        must(search_fold(s, b));
        find_set news;
        search_take_news(&news, s);
        find_set_clear(&news);
        state = (search_state){plan_objective(&s->plan, s->best), s->counts.starts,
                               seconds_on(CLOCK_THREAD_CPUTIME_ID) - began};
    }
    printf("{\"seconds\": %g, \"best\": %.17g}\n", state.seconds, fmin(state.best, 1e300));
    fflush(stdout);
    search_free(s);
}

int main(void) {
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, stdin) > 0;) {
        json_t *order = must_have(json_loads(line, 0, NULL));
        run_search(json_object_get(order, "request"), get_text(order, "without", "none"));
        json_decref(order);
    }
    free(line);
    return 0;
}
