#include "core/conditions/recurrence.h"

#include <string.h>

#include "core/words/trie.h"

enum { POWERS = WORD_MAX_LENGTH + 1, GRADED_LENGTHS = 2 * GRADED_LETTERS + 1 };

static const tape_complex ZERO = {TAPE_ZERO, TAPE_ZERO}, ONE = {TAPE_ONE, TAPE_ZERO};

/* In a factor, a word of k letters and degree g has the coefficient x^g / k!. Each is recorded on first use.
 */
typedef struct {
    tape *t;
    alphabet abc;
    const factor *f;
    tape_complex power[POWERS], term[2][POWERS][GRADED_LENGTHS];
} factor_series;

static void factor_series_init(factor_series *e, tape *t, alphabet abc, const factor *f) {
    *e = (factor_series){.t = t, .abc = abc, .f = f, .power = {ONE, f->x}};
}

static bool is_zero(tape_complex x) {
    return !x.re && !x.im;
}

static tape_complex power(factor_series *e, int g) {
    if (g > 1 && is_zero(e->power[g]))
        e->power[g] = tape_product(e->t, power(e, g / 2), power(e, g - g / 2));
    return e->power[g];
}

static tape_complex term(factor_series *e, int g, int k, bool derivative) {
    tape_complex *kept = &e->term[derivative][g][e->abc.graded ? k : 0];
    if (is_zero(*kept))
        *kept = tape_scale(e->t, power(e, g - derivative), derivative ? g : 1,
                           factorial(k) * (e->f->square_root ? 1 << k : 1));
    return *kept;
}

static bool occurs(const factor_series *e, int letter) {
    return e->abc.graded || letter == e->f->letter;
}

/* The coefficient in [B,[A,B]] = 2 BAB - BBA - ABB of the first three letters of node *v, which moves past
 * them. That commutator reads the same backwards, so this serves for prefixes too. */
static int take_gradient(const trie *nodes, int *v) {
    int kicks = 0, middle = 0;
    if (word_length(nodes->words[*v]) < 3)
        return 0;
    for (int k = 0; k < 3; k++, *v = nodes->rest[*v]) {
        kicks += nodes->letter[*v];
        middle = k == 1 ? nodes->letter[*v] : middle;
    }
    if (kicks != 2)
        return 0;
    return middle ? -1 : 2;
}

static tape_complex multiply_by_gradient(factor_series *e, const trie *nodes, const tape_complex *series,
                                         int v) {
    tape_complex sum = series[v];
    for (int k = 1, multiple = take_gradient(nodes, &v); multiple; k++, multiple *= take_gradient(nodes, &v))
        if (!is_zero(series[v]))
            sum = tape_add_product(e->t, sum, tape_scale(e->t, term(e, k, k, false), multiple, 1), series[v]);
    return sum;
}

/* The coefficient of node v in (factor × series), or in its derivative. */
static tape_complex multiply_at(factor_series *e, const trie *nodes, const tape_complex *series, int v,
                                bool derivative) {
    tape_complex sum = derivative ? ZERO : series[v];
    for (int k = 1, g = 0; v && occurs(e, nodes->letter[v]); k++) {
        g += letter_degree(e->abc, nodes->letter[v]);
        v = nodes->rest[v];
        if (!is_zero(series[v]))
            sum = tape_add_product(e->t, sum, term(e, g, k, derivative), series[v]);
    }
    return sum;
}

static void multiply(factor_series *e, const trie *nodes, tape_complex *series) {
    for (int v = nodes->count - 1; v > 0; v--)
        series[v] = e->f->letter == GRADIENT_LETTER ? multiply_by_gradient(e, nodes, series, v)
                                                    : multiply_at(e, nodes, series, v, false);
}

/* The derivative of exp(xA) Q is A exp(xA) Q, whose coefficients are at hand. */
static tape_complex derivative_at(const factor_series *e, const trie *nodes,
                                  const tape_complex *product_so_far, int v) {
    if (e->f->letter != GRADIENT_LETTER)
        return occurs(e, nodes->letter[v]) ? product_so_far[nodes->rest[v]] : ZERO;
    const int multiple = take_gradient(nodes, &v);
    return tape_scale(e->t, product_so_far[v], multiple, 1);
}

static bool varies(const factor *f) {
    return f->link[0].share != 0 || f->link[1].share != 0;
}

static void start_series(tape *t, tape_complex *series, const trie *nodes, const product *s) {
    series[0] = ONE;
    for (int v = 1; s->centred && v < nodes->count; v++) {
        const int k = word_length(nodes->words[v]);
        if (word_degree(s->abc, nodes->words[v]) == k)
            series[v] = tape_scale(t, ONE, k % 2 ? -1 : 1, factorial(k) * (1 << k));
    }
}

/* Where each word is cut before each of its letters: the nodes of the two parts. */
typedef struct {
    int length, prefix[WORD_MAX_LENGTH], suffix[WORD_MAX_LENGTH];
} cuts;

static void find_cuts(cuts *c, word w, const trie *prefixes, const trie *suffixes) {
    int prefix = trie_find(prefixes, word_reverse(w)), suffix = trie_find(suffixes, w);
    c->length = word_length(w);
    for (int k = 0; k < c->length; k++) {
        prefix = prefixes->rest[prefix];
        c->prefix[c->length - 1 - k] = prefix;
        c->suffix[k] = suffix;
        suffix = suffixes->rest[suffix];
    }
}

static void add_derivative(tape *t, tape_complex *row, const factor *f, const cuts *c, const tape_complex *p,
                           const tape_complex *dq) {
    const bool direct = f->link[0].share == 1 && f->link[1].share == 0;
    tape_complex sum = direct ? row[f->link[0].unit] : ZERO;
    for (int k = 0; k < c->length; k++)
        sum = tape_add_product(t, sum, p[c->prefix[k]], dq[c->suffix[k]]);
    if (direct)
        row[f->link[0].unit] = sum;
    for (int k = 0; !direct && k < 2; k++)
        row[f->link[k].unit] = tape_add_scaled(t, row[f->link[k].unit], sum, f->link[k].share, 1);
}

bool recurrence_emit(tape *t, tape_complex *values, tape_complex *derivatives, const product *s,
                     const word *words, int count, arena *memory) {
    trie suffixes, prefixes;
    if (!trie_init(&suffixes, words, count, false, memory) ||
        !trie_init(&prefixes, words, count, true, memory))
        return false;
    const size_t n = (size_t)suffixes.count;
    tape_complex *q = ARENA_NEW(memory, tape_complex, n),
                 *p = ARENA_NEW(memory, tape_complex, prefixes.count);
    tape_complex *dq = ARENA_NEW(memory, tape_complex, derivatives ? n * s->factor_count : 0);
    factor_series *series = ARENA_NEW(memory, factor_series, s->factor_count);
    cuts *cut = ARENA_NEW(memory, cuts, count);
    if (memory->failed)
        return false;

    start_series(t, q, &suffixes, s);
    for (int i = 0; i < s->factor_count; i++) {
        factor_series *e = &series[i];
        factor_series_init(e, t, s->abc, &s->factors[i]);
        const bool derived = derivatives && varies(e->f);
        for (int v = 1; derived && s->abc.graded && v < suffixes.count; v++)
            dq[i * n + v] = multiply_at(e, &suffixes, q, v, true);
        multiply(e, &suffixes, q);
        for (int v = 1; derived && !s->abc.graded && v < suffixes.count; v++)
            dq[i * n + v] = derivative_at(e, &suffixes, q, v);
    }
    for (int w = 0; w < count; w++) {
        find_cuts(&cut[w], words[w], &prefixes, &suffixes);
        values[w] = q[cut[w].suffix[0]];
    }
    p[0] = ONE;
    for (int i = s->factor_count - 1; derivatives && i >= 0; i--) {
        for (int w = 0; varies(&s->factors[i]) && w < count; w++)
            add_derivative(t, derivatives + (size_t)w * s->units, &s->factors[i], &cut[w], p, dq + i * n);
        multiply(&series[i], &prefixes, p);
    }
    return !t->failed;
}
