/* Running a search on the test's own thread. */
#pragma once

#include "tests/unit/testing.h"

#include "core/search/search.h"

static inline search *start_search(class_shape shape) {
    fault why;
    search *s = search_new(&(search_spec){.class = make_class(shape, false), .seed = 5, .shards = 1}, &why);
    require(s);
    return s;
}

/* Takes out as many batches as `width` at once, and folds them in backwards, as threads might. */
static inline void run_to(search *s, int64_t limit, int width) {
    const stop_signal stop = {0};
    while (s->counts.starts < limit) {
        batch *out[MAX_ROUND];
        int count = 0;
        while (count < width && (out[count] = search_next_batch(s, limit)))
            count++;
        require(count > 0);
        for (int i = 0; i < count; i++)
            batch_run(out[i], &stop);
        while (count)
            require(search_fold(s, out[--count]));
    }
    search_rewind(s);
}
