#include "lib/request/enumeration.h"

#include <stdlib.h>

#include "core/search/paths.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/request/request.h"

enum { SAMPLE_PATHS = 128 };

/* With the method in place of the request's own, and without what that one started from. */
static search *new_enumeration(const json_t *request, int shards) {
    json_t *own = json_deep_copy(request);
    fault ignored;
    set_text(own, "method", method_names[METHOD_HOMOTOPY]);
    json_object_del(own, "start_from");
    json_object_set_new(own, "shard", json_sprintf("0/%d", shards));
    search *s = field_is(own, "kind", entry_kind_names[ENTRY_SCHEME]) ? request_search(own, &ignored) : NULL;
    json_decref(own);
    return s;
}

/* The paths of one pass, over all shards; or -1 if the method does not apply to the request's class. */
static int64_t enumeration_paths(const json_t *request) {
    search *s = new_enumeration(request, 1);
    const int64_t paths = s ? s->plan.paths : -1;
    search_free(s);
    return paths;
}

/* The sample is a shard. Its first pass also compiles, and its second only tracks. */
double enumeration_seconds(const json_t *request, int64_t paths) {
    const stop_signal stop = {0};
    search *s = new_enumeration(request, (int)(paths / SAMPLE_PATHS) | 1);
    double seconds[CLEAN_PASSES] = {0};
    bool kept = s != NULL;
    const int64_t sample = kept ? paths_of_shard(&s->plan) : 0;
    for (batch *b; kept && (b = search_next_batch(s, CLEAN_PASSES * sample));) {
        const double start = thread_seconds();
        batch_run(b, &stop);
        seconds[b->first_start / sample] += thread_seconds() - start;
        kept = search_fold(s, b);
    }
    const double samples =
        sample ? CLEAN_PASSES * (double)s->plan.paths / (double)sample / request_shards(request) : 1;
    search_free(s);
    return kept ? seconds[0] + seconds[1] * fmax(samples - 1, 0) : NAN;
}

char *enumeration_caveat(const json_t *request) {
    static const char caveat[] =
        "These counts say nothing of schemes that random starts seldom reach, and there may be many.";
    const int64_t paths = enumeration_paths(request);
    return paths < 0
               ? format_text("%s", caveat)
               : format_text("%s\n--method homotopy lists all isolated ones of this class, by %lld paths.",
                             caveat, (long long)paths);
}
