#include "core/exact/polynomials.h"

#include <stdlib.h>
#include <string.h>

#include "core/conditions/problem.h"
#include "core/conditions/reduced.h"
#include "core/conditions/rows.h"
#include "core/exact/ball.h"

#include <flint/fmpq_mpoly.h>

/* A term is a way to give the word's letters to factors, in order. */
static double count_terms(const scheme_class *c, const ties *tied, word w) {
    double ways[MAX_FLOWS] = {0}, monomials = 1, total;
    const int length = word_length(w), factors = tied->factors;
    for (int k = length - 1; k >= 0; k--) {
        total = k == length - 1;
        for (int i = 0; i < factors; i++) {
            total += ways[i];
            ways[i] = c->composition || c->pattern[i] == 'A' + word_letter(w, k) ? total : 0;
        }
        monomials *= c->composition ? tied->units : (tied->units + k) / (k + 1.0);
    }
    total = 1;
    for (int i = 0; i < factors; i++)
        total += ways[i];
    return fmin(total, c->composition ? INFINITY : monomials + 1) * (c->composition ? length : 1);
}

static double count_all_terms(const scheme_class *c, const ties *tied, const word *words, int count) {
    double total = 0;
    for (int i = 0; i < count; i++)
        total += count_terms(c, tied, words[i]);
    return total;
}

/* Names the units, and ranks them a1, a2, ..., b1, ... as the paper writes products. */
static void name_variables(polynomial_system *s, int *rank, const scheme_class *c) {
    int stage[MAX_FLOWS], next = 0;
    pattern_stages(stage, c->pattern);
    for (int op = 0; op < c->operators; op++)
        for (int u = 0; u < s->tied.units; u++)
            if (c->composition ? op == 0 : c->pattern[u] == 'A' + op) {
                snprintf(s->variable[u], VARIABLE_NAME_SIZE, "%c%d", c->composition ? 'w' : 'a' + op,
                         (uint8_t)(c->composition ? u : stage[u]) + 1);
                rank[u] = next++;
            }
    for (int f = c->flows - 1; f >= 0; f--)
        if (s->tied.gradient_of[f] >= 0)
            snprintf(s->variable[next + s->tied.gradient_of[f]], VARIABLE_NAME_SIZE, "g%d",
                     (uint8_t)stage[f] + 1);
    for (; next < s->variables; next++)
        rank[next] = next;
}

static bool write_texts(polynomial_system *s, const fmpq_mpoly_struct *results, const int *rank,
                        const fmpq_mpoly_ctx_t context) {
    const char *names[2 * MAX_FLOWS];
    for (int u = 0; u < s->variables; u++)
        names[rank[u]] = s->variable[u];
    for (int i = 0; i < s->conditions + s->errors; i++) {
        char *text = fmpq_mpoly_get_str_pretty(results + 2 * i, names, context);
        s->text[i] = ARENA_NEW(&s->memory, char, strlen(text) + 1);
        if (s->text[i])
            memcpy(s->text[i], text, strlen(text));
        flint_free(text);
    }
    return !s->memory.failed;
}

static bool expand(polynomial_system *s, const program *p, const int *rank) {
    fmpq_mpoly_ctx_t context;
    fmpq_mpoly_ctx_init(context, s->variables, ORD_DEGLEX);
    fmpq_mpoly_struct *slots = flint_malloc(sizeof *slots * (p->slots + 1)), *term = slots + p->slots;
    for (int i = 0; i <= p->slots; i++)
        fmpq_mpoly_init(slots + i, context);
    for (int u = 0; u < p->inputs; u++)
        fmpq_mpoly_gen(slots + u, rank[u], context);
    /* Constants are ratios of integers, or halves. */
    fmpz_t whole;
    fmpz_init(whole);
    for (int i = 0; i < p->constant_count; i++) {
        fmpq_mpoly_struct *constant = slots + p->inputs + p->outputs + i;
        fmpz_set_d(whole, 2 * p->constants[i].numerator);
        fmpq_mpoly_set_fmpz(constant, whole, context);
        fmpz_set_d(whole, 2 * p->constants[i].denominator);
        fmpq_mpoly_scalar_div_fmpz(constant, constant, whole, context);
    }
    fmpz_clear(whole);
    for (const struct program_step *step = p->steps; step < p->steps + p->count; step++) {
        fmpq_mpoly_mul(term, slots + step->a, slots + step->b, context);
        (step->operation == TAPE_FMA ? fmpq_mpoly_add : fmpq_mpoly_sub)(slots + step->target, slots + step->c,
                                                                        term, context);
    }
    const bool made = write_texts(s, slots + p->inputs, rank, context);
    for (int i = 0; i <= p->slots; i++)
        fmpq_mpoly_clear(slots + i, context);
    flint_free(slots);
    fmpq_mpoly_ctx_clear(context);
    return made;
}

/* The system's rows, in its order: without a reduction, λ of its words. */
static bool record(equations *e, tape *t, const polynomial_system *s, const scheme_class *c,
                   const reduction *r, arena *scratch) {
    const int count = s->conditions + s->errors;
    tape_complex units[2 * MAX_FLOWS];
    factor factors[2 * MAX_FLOWS];
    product whole = {.abc = s->abc};
    equations words, labels;
    for (int u = 0; u < s->variables; u++)
        units[u] = tape_scale(t, tape_complex_input(t, false), u < s->tied.units ? 1 : 1 / GRADIENT_SCALE, 1);
    equations_list_factors(&whole, factors, t, c, &s->tied, units);
    whole.units = 0;
    if (!r)
        return equations_of_product(e, t, &whole, s->words, count, scratch);
    if (!equations_of_product(&words, t, &whole, r->words, r->word_count, scratch) ||
        !reduced_labels(&labels, t, r, &words, scratch) || !equations_init(e, count, 0, 0, scratch))
        return false;
    for (int k = 0; k < count * r->label_count; k++)
        if (r->labels[k / count].name == s->words[k % count])
            e->value[k % count] = labels.value[k / count];
    return true;
}

static bool compute(polynomial_system *s, const scheme_class *c, const reduction *r) {
    const int count = s->conditions + s->errors;
    int rank[2 * MAX_FLOWS] = {0};
    arena scratch = {0};
    program code = {0};
    equations e;
    tape t;
    tape_init(&t);
    name_variables(s, rank, c);
    const bool made = (s->text = ARENA_NEW(&s->memory, char *, count)) && record(&e, &t, s, c, r, &scratch) &&
                      program_compile(&code, &t, (const tape_real *)e.value, 2 * count, SIMD_PORTABLE) &&
                      expand(s, &code, rank);
    program_clear(&code);
    tape_clear(&t);
    arena_clear(&scratch);
    return made;
}

static bool check_size(double terms, int conditions, fault *why) {
    if (terms > MAX_POLYNOMIAL_TERMS || conditions > 4 * MAX_CONDITIONS)
        return REFUSE(why,
                      "the system would have about %.2g terms in %d polynomials; the limits are %.0f and %d. "
                      "Use fewer stages, a lower --order or --composition",
                      terms, conditions, MAX_POLYNOMIAL_TERMS, 4 * MAX_CONDITIONS);
    return true;
}

static void add_sums(polynomial_system *s) {
    for (int sum = 0; sum < MAX_OPERATORS; sum++)
        if (s->tied.dependent[sum] >= 0)
            s->words[s->conditions++] = word_append(0, sum);
}

static double choose(int n, int k) {
    return k ? choose(n - 1, k - 1) * n / k : 1;
}

/* A label's polynomial has one power of each operator's coefficients for each of its letters; conjugation
 * brings in those with fewer, and a composition mixes all. A gradient stands for three letters, and adds
 * fewer terms than they have. */
static double count_label_terms(const polynomial_system *s, const scheme_class *c, word name) {
    const int degree = word_degree(s->abc, name), kicks = word_kicks(name), each = (s->tied.units + 1) / 2,
              lower = c->goal.structure.processed;
    double terms;
    if (s->abc.graded)
        terms = choose(s->tied.units + word_length(name), word_length(name)) * degree;
    else if (c->composition || c->operators > 2 || c->symmetry == SYMMETRY_PALINDROMIC)
        terms = choose(s->tied.units + degree - 1 + lower, degree);
    else
        terms = choose(each + kicks - 1 + lower, kicks) *
                choose(each + degree - kicks - 1 + lower, degree - kicks);
    return terms * (s->tied.gradients ? 2 : 1);
}

static bool init_structured(polynomial_system *s, const scheme_class *c, fault *why) {
    const reduction_spec spec = class_reduction(c, true);
    double terms[LABEL_ERROR + 1] = {0};
    reduction r;
    fault too_large;
    s->words = reduction_init(&r, &spec, &s->memory)
                   ? ARENA_NEW(&s->memory, word, MAX_OPERATORS + r.label_count)
                   : NULL;
    if (!s->words)
        return r.too_large ? REFUSE(why, "the system has too many words; use a lower order")
                           : OUT_OF_MEMORY(why);
    add_sums(s);
    for (int i = 0; i < r.label_count; i++) {
        terms[r.labels[i].role] += count_label_terms(s, c, r.labels[i].name);
        if (r.labels[i].role == LABEL_CONDITION)
            s->words[s->conditions++] = r.labels[i].name;
    }
    const bool with_errors =
        check_size(terms[LABEL_CONDITION] + terms[LABEL_ERROR], r.label_count, &too_large);
    for (int i = 0; with_errors && i < r.label_count; i++)
        if (r.labels[i].role == LABEL_ERROR)
            s->words[s->conditions + s->errors++] = r.labels[i].name;
    return check_size(terms[LABEL_CONDITION], s->conditions, why) &&
           (compute(s, c, &r) || OUT_OF_MEMORY(why));
}

bool polynomial_system_init(polynomial_system *s, const scheme_class *c, fault *why) {
    *s = (polynomial_system){.abc = class_alphabet(c)};
    ties_init(&s->tied, c, 0);
    s->variables = s->tied.units + s->tied.gradients;
    if (!structure_is_general(&c->goal.structure))
        return init_structured(s, c, why);
    int kept, errors;
    /* Twins take time to find, so the estimate counts them in. */
    scheme_class with_twins = *c;
    with_twins.symmetry = c->symmetry == SYMMETRY_PALINDROMIC ? SYMMETRY_NONE : c->symmetry;
    const word *rows = rows_choose(&kept, &with_twins, c->order, 0, &s->memory);
    const word *error_words = lyndon_list(&errors, s->abc, c->order + 1, c->order + 1, &s->memory);
    if (s->memory.failed)
        return OUT_OF_MEMORY(why);
    const double terms = count_all_terms(c, &s->tied, rows, kept);
    if (!check_size(terms, kept, why))
        return false;
    rows = rows_choose(&kept, c, c->order, 0, &s->memory);
    s->words = rows ? ARENA_NEW(&s->memory, word, MAX_OPERATORS + kept + errors) : NULL;
    if (!s->words)
        return OUT_OF_MEMORY(why);
    add_sums(s);
    memcpy(s->words + s->conditions, rows, sizeof *rows * kept);
    s->conditions += kept;
    fault too_large;
    if (check_size(terms + count_all_terms(c, &s->tied, error_words, errors), errors, &too_large))
        s->errors = errors;
    memcpy(s->words + s->conditions, error_words, sizeof *rows * s->errors);
    return compute(s, c, NULL) || OUT_OF_MEMORY(why);
}

void polynomial_system_clear(polynomial_system *s) {
    arena_clear(&s->memory);
}
