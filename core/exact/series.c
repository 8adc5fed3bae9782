#include "core/exact/series.h"

#include "core/words/trie.h"

static void fill_values(arb_ptr values, const trie *t, const flow_view *s, arb_srcptr x, const word *words,
                        int count, slong precision) {
    const int degree = word_length(words[0]);
    acb_ptr series = _acb_vec_init(t->count), power = _acb_vec_init(degree + 1);
    acb_t time;
    acb_init(time);
    acb_one(series);
    acb_one(power);
    for (int f = 0; f < s->flows; f++) {
        acb_set_arb_arb(time, x + 2 * f, x + 2 * f + 1);
        for (int k = 1; k <= degree; k++) {
            acb_mul(power + k, power + k - 1, time, precision);
            acb_div_ui(power + k, power + k, (ulong)k, precision);
        }
        for (int v = t->count - 1; v > 0; v--)
            for (int u = v, k = 1; u && t->letter[u] == s->pattern[f] - 'A'; k++) {
                u = t->rest[u];
                acb_addmul(series + v, power + k, series + u, precision);
            }
    }
    for (int i = 0; i < count; i++) {
        acb_mul_ui(power, series + trie_find(t, words[i]), (ulong)factorial(degree), precision);
        acb_sub_ui(power, power, 1, precision);
        arb_set(values + 2 * i, acb_realref(power));
        arb_set(values + 2 * i + 1, acb_imagref(power));
    }
    acb_clear(time);
    _acb_vec_clear(series, t->count);
    _acb_vec_clear(power, degree + 1);
}

/* The derivative by flow f puts its letter between the product of the later flows, which has the word's first
 * letters, and that of the others. Each flow in turn leaves the one product and joins the other. */
static bool fill_jacobian(double complex *jacobian, const trie *suffixes, const flow_view *s,
                          const word *words, int count, arena *memory) {
    const int degree = word_length(words[0]);
    trie prefixes;
    if (!trie_init(&prefixes, words, count, true, memory))
        return false;
    double complex *later = ARENA_NEW(memory, double complex, prefixes.count),
                   *earlier = ARENA_NEW(memory, double complex, suffixes->count);
    int(*nodes)[2] = (int(*)[2])ARENA_NEW(memory, int, 2 * count * degree);
    if (memory->failed)
        return false;
    for (int k = 0; k < count * degree; k++) {
        nodes[k][0] = trie_find(&prefixes, word_reverse(word_first(words[k / degree], k % degree)));
        nodes[k][1] = trie_find(suffixes, word_last(words[k / degree], degree - 1 - k % degree));
    }
    later[0] = earlier[0] = 1;
    for (int f = s->flows - 1; f >= 0; f--)
        trie_multiply(later, &prefixes, s->pattern[f] - 'A', s->x[f]);
    for (int f = 0; f < s->flows; f++) {
        const int op = s->pattern[f] - 'A';
        trie_multiply(later, &prefixes, op, -s->x[f]);
        trie_multiply(earlier, suffixes, op, s->x[f]);
        for (int i = 0; i < count; i++) {
            double complex sum = 0;
            for (int k = 0; k < degree; k++)
                if (word_letter(words[i], k) == op)
                    sum += later[nodes[i * degree + k][0]] * earlier[nodes[i * degree + k][1]];
            jacobian[(size_t)i * s->flows + f] = factorial(degree) * sum;
        }
    }
    return true;
}

bool series_balls(arb_ptr values, double complex *jacobian, const flow_view *s, arb_srcptr x,
                  const word *words, int count, slong precision) {
    arena memory = {0};
    trie suffixes;
    const bool made = trie_init(&suffixes, words, count, false, &memory) &&
                      (!jacobian || fill_jacobian(jacobian, &suffixes, s, words, count, &memory));
    if (made)
        fill_values(values, &suffixes, s, x, words, count, precision);
    arena_clear(&memory);
    return made;
}
