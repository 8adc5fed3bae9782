#include "clients/shell/evidence.h"

#include <stdlib.h>

#include "core/homotopy/census.h"
#include "lib/request/description.h"
#include "lib/request/enumeration.h"
#include "lib/request/request.h"

static void print_sample(const json_t *status) {
    char *caveat = enumeration_caveat(json_object_get(status, "request"));
    printf("Fresh starts: %lld of %lld converged to %lld distinct; %lld seen once, %lld twice; %lld hits on "
           "the best.\n",
           get_long(status, "fresh_converged"), get_long(status, "fresh_starts"),
           get_long(status, "fresh_distinct"), get_long(status, "seen_once"), get_long(status, "seen_twice"),
           get_long(status, "best_fresh_hits"));
    if (get_long(status, "seen_once"))
        printf("Chance that the next is new (Good-Turing): %.2g. Estimate of those unseen (Chao): at least "
               "%.0f.\n",
               get_real(status, "good_turing", NAN), fmax(get_real(status, "chao_unseen", NAN), 1));
    puts(caveat);
    free(caveat);
}

static long long tracked(const json_t *pass) {
    long long sum = 0;
    for (int end = 0; end < END_KINDS; end++)
        sum += get_long(pass, end_names[end]);
    return sum;
}

double expected_paths(const json_t *status) {
    const json_t *paths = json_object_get(status, "paths");
    return has_field(status, "paths")
               ? (double)get_long(paths, "total") *
                     fmax((double)json_array_size(json_object_get(paths, "passes")), CLEAN_PASSES)
               : INFINITY;
}

static void print_passes(const json_t *paths) {
    const json_t *passes = json_object_get(paths, "passes"), *pass;
    size_t i;
    printf("Pass %9s %9s %15s %9s %12s %7s %7s\n", "paths", "regular", "outside bounds", "singular",
           "at infinity", "failed", "missed");
    json_array_foreach (passes, i, pass) {
        printf("%4zu %9lld %9lld %15lld %9lld %12lld %7lld", i + 1, tracked(pass), get_long(pass, "regular"),
               get_long(pass, "outside_bounds"), get_long(pass, "singular"), get_long(pass, "at_infinity"),
               get_long(pass, "failed"));
        has_field(pass, "missed") ? printf(" %7lld\n", get_long(pass, "missed")) : printf(" %7s\n", "-");
    }
}

static void print_verdict(const json_t *paths, const json_t *request) {
    json_t *description = describe_request(request);
    const bool spare = get_int(description, "spare_parameters", 0) > 0;
    const json_t *passes = json_object_get(paths, "passes");
    const size_t begun = json_array_size(passes);
    if (get_flag(paths, "complete"))
        printf("The list of %s is complete: two independent passes agree, and no path failed in them.\n",
               spare ? "regular stationary points" : "regular solutions");
    else if (begun < CLEAN_PASSES || tracked(json_array_get(passes, begun - 1)) < get_long(paths, "total"))
        printf("The list is not complete: each pass has %lld paths, and two passes must agree.\n",
               get_long(paths, "total"));
    else
        puts("The list is not complete: paths failed, or the passes disagree. Another --seed takes other "
             "paths.");
    puts("This is numerical evidence, not proof. Families of solutions are not listed, and\n"
         "singular or nearly singular solutions may be missing.");
    if (spare)
        puts("Saddles and maxima are listed; minima on a bound are not.");
    json_decref(description);
}

void print_evidence(const json_t *status) {
    const json_t *request = json_object_get(status, "request"),
                 *together = json_object_get(status, "all_shards");
    const json_t *paths = together ? together : json_object_get(status, "paths");
    if (get_long(status, "fresh_converged"))
        print_sample(status);
    if (!has_field(status, "paths"))
        return;
    if (together)
        printf("All %d shards together:\n", request_shards(request));
    print_passes(paths);
    if (!get_flag(request, "complex") && get_long(paths, "outside_bounds"))
        puts("In a real class, complex solutions are outside the bounds.");
    if (together || request_shards(request) == 1)
        print_verdict(paths, request);
    else
        puts("This is one shard. Once an archive has them all, \"splitopt wait JOB\" judges them together.");
}
