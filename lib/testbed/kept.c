#include "lib/testbed/kept.h"

#include <stdio.h>
#include <stdlib.h>

#include "lib/testbed/references.h"

/* As text, all answers may take about 12 MB of an archive, and one must fit into a request to the daemon. */
enum { MOST_KEPT_NUMBERS = 1 << 19, LONGEST_KEPT_ANSWER = 1 << 16 };

enum { KEY_SIZE = 16 };

static const char *key_of(char key[KEY_SIZE], int case_number) {
    snprintf(key, KEY_SIZE, "%d", case_number);
    return key;
}

static json_t *list_of(const double *numbers, int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, json_real(numbers[i]));
    return list;
}

static bool read_list(double *numbers, int count, const json_t *list) {
    for (int i = 0; i < count; i++)
        numbers[i] = json_number_value(json_array_get(list, (size_t)i));
    return json_array_size(list) == (size_t)count;
}

/* A user's references are not kept, since nothing has shown them to be exact. Those that this tuning has not
 * needed are passed on. */
json_t *kept_json(const testbed *t) {
    json_t *answers = json_object();
    const bool are_worth_keeping =
        t->settings.measure == MEASURE_STATE && t->answer_length <= LONGEST_KEPT_ANSWER;
    for (int k = t->supplied; k < t->source.cases && are_worth_keeping; k++) {
        char key[KEY_SIZE];
        if ((json_object_size(answers) + 1) * t->answer_length > MOST_KEPT_NUMBERS)
            break;
        if (t->references[k])
            json_object_set_new(answers, key_of(key, k), list_of(t->references[k], t->answer_length));
        else if (!t->kept.was_refuted)
            copy_fields(answers, t->kept.answers, (const char *const[]){key_of(key, k), NULL});
    }
    return json_pack("{sIsosfsfso}", "strang_steps", (json_int_t)t->strang_steps, "fingerprint",
                     list_of(t->fingerprint, FINGERPRINT_SIZE), "accuracy", testbed_relative_accuracy(t),
                     "horizon", t->length, "answers", answers);
}

bool kept_adopt(testbed *t, const json_t *kept, const entry *winner, long steps) {
    double before[FINGERPRINT_SIZE];
    if (get_long(kept, "strang_steps") != t->strang_steps ||
        !read_list(before, FINGERPRINT_SIZE, json_object_get(kept, "fingerprint")))
        return false;
    add_multiple(before, -1, t->fingerprint, FINGERPRINT_SIZE);
    if (!(norm(before, FINGERPRINT_SIZE) <= references_noise(t) * t->first_norm))
        return false;
    const double accuracy = get_real(kept, "accuracy", INFINITY);
    if (accuracy <= testbed_relative_accuracy(t) && get_real(kept, "horizon", 1) == t->length) {
        t->kept.answers = json_object_get(kept, "answers");
        t->kept.tolerance = KEPT_HARDEST_CASE * testbed_relative_accuracy(t);
        testbed_list_flows(&t->kept.witness, t, winner, steps);
    }
    return true;
}

bool kept_confirm(testbed *t, const int *cases, int count) {
    const size_t length = (size_t)t->answer_length;
    int known[count];
    int known_count = 0;
    char key[KEY_SIZE];
    for (int k = 0; k < count; k++)
        if (has_field(t->kept.answers, key_of(key, cases[k])))
            known[known_count++] = cases[k];
    if (!known_count)
        return true;

    double *answers = testbed_new_answers(t, known_count);
    const bool ran = testbed_run(t, answers, &t->kept.witness, known, known_count);
    for (int k = 0; ran && k < known_count; k++) {
        double *reference = testbed_new_answers(t, 1);
        const json_t *list = json_object_get(t->kept.answers, key_of(key, known[k]));
        if (read_list(reference, t->answer_length, list) &&
            testbed_distance(t, answers + k * length, reference) <= t->kept.tolerance) {
            t->references[known[k]] = reference;
        } else {
            t->kept.was_refuted = true;
            free(reference);
        }
    }
    free(answers);
    return ran;
}
