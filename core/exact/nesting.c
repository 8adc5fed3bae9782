#include "core/exact/nesting.h"

#include "core/scheme/grouping.h"

#include <float.h>
#include <stdlib.h>

/* A coefficient is rounded on its way from text, when it is divided by its stretch's time, and on its way
 * back to text; this is well above the three together. */
static const double ROUNDING = 8 * DBL_EPSILON;

/* A scheme whose operators are sums of the table's. */
typedef struct {
    scheme flows;
    letter_set groups[MAX_OPERATORS];
    double uncertainty; /* of each coefficient */
} part;

/* Of a stretch, with the stretches that are the same as it. */
typedef struct proved_stretch {
    part part;
    certificate proof;
    struct proved_stretch *next;
} proved_stretch;

typedef struct {
    grouping known;
    int order;
} claim_of_whole;

static bool prove_nested(certificate *proof, const claim_of_whole *c, const part *p);

static bool prove_alone(certificate *proof, const claim_of_whole *c, const part *p) {
    entry *e = malloc(sizeof *e);
    table *t = calloc(1, sizeof *t);
    bool proved = e && t && table_of_scheme(t, &p->flows);
    if (proved) {
        fault ignored;
        entry_of_scheme(e, &p->flows, c->order);
        e->structure = grouping_structure(&c->known, p->groups, p->flows.operators);
        t->rounding = p->uncertainty;
        proved = certify_by_conditions(proof, e, t, &ignored);
    }
    if (t)
        table_clear(t);
    free(t);
    free(e);
    return proved;
}

static bool prove_part(certificate *proof, const claim_of_whole *c, const part *p) {
    return prove_alone(proof, c, p) || prove_nested(proof, c, p);
}

/* The flows from `first` on that belong to inner operators. */
typedef struct {
    int first, end;
    double complex time;
    double uncertainty; /* of the time */
    bool is_level;      /* each inner operator advances by it */
} stretch;

static stretch stretch_at(const part *p, letter_set inner, int first) {
    double complex times[MAX_OPERATORS] = {0};
    stretch s = {.first = first, .end = first};
    for (; s.end < p->flows.flows && letter_set_has(inner, scheme_operator(&p->flows, s.end)); s.end++)
        times[scheme_operator(&p->flows, s.end)] += p->flows.x[s.end];
    s.time = times[__builtin_ctz(inner)];
    s.uncertainty = (s.end - first) * p->uncertainty;
    s.is_level = modulus(s.time) > s.uncertainty;
    for (int op = 0; op < p->flows.operators; op++)
        s.is_level &= !letter_set_has(inner, op) || modulus(times[op] - s.time) <= s.uncertainty;
    return s;
}

/* An operator's number among those of a set. */
static int place_within(letter_set set, int op) {
    return letter_set_size(set & letter_set_first(op));
}

/* The inner operators become operator 0. False unless all their stretches are level. */
static bool take_outer(part *outer, const part *p, letter_set inner) {
    scheme_init(&outer->flows, p->flows.operators - letter_set_size(inner) + 1);
    outer->uncertainty = p->uncertainty;
    outer->groups[0] = 0;
    for (int op = 0; op < p->flows.operators; op++) {
        if (letter_set_has(inner, op))
            outer->groups[0] |= p->groups[op];
        else
            outer->groups[1 + place_within(~inner, op)] = p->groups[op];
    }

    for (int f = 0; f < p->flows.flows;) {
        const stretch s = stretch_at(p, inner, f);
        if (s.end == f) {
            scheme_append(&outer->flows, 1 + place_within(~inner, scheme_operator(&p->flows, f)),
                          p->flows.x[f]);
            f++;
            continue;
        }
        if (!s.is_level)
            return false;
        scheme_append(&outer->flows, 0, s.time);
        outer->uncertainty = fmax(outer->uncertainty, s.uncertainty);
        f = s.end;
    }
    return true;
}

static void take_inner(part *own, const part *p, letter_set inner, const stretch *s) {
    scheme_init(&own->flows, letter_set_size(inner));
    own->uncertainty = s->uncertainty / modulus(s->time);
    for (int op = 0; op < p->flows.operators; op++)
        if (letter_set_has(inner, op))
            own->groups[place_within(inner, op)] = p->groups[op];
    for (int f = s->first; f < s->end; f++)
        scheme_append(&own->flows, place_within(inner, scheme_operator(&p->flows, f)),
                      p->flows.x[f] / s->time);
}

/* The proof for this stretch's scheme, and how far that lies from the one that was proved; or NULL. Most
 * stretches repeat an earlier one. */
static const certificate *prove_stretch(double *distance, certificate *whole, proved_stretch **proved,
                                        const claim_of_whole *c, const part *own, arena *memory) {
    for (const proved_stretch *earlier = *proved; earlier; earlier = earlier->next) {
        *distance = scheme_difference(&own->flows, &earlier->part.flows, false, false);
        if (*distance <= own->uncertainty + earlier->part.uncertainty)
            return &earlier->proof;
    }
    proved_stretch *added = ARENA_NEW(memory, proved_stretch, 1);
    if (!added || !prove_part(&added->proof, c, own))
        return NULL;
    added->part = *own;
    added->next = *proved;
    *proved = added;
    *distance = 0;
    whole->conditions += added->proof.conditions;
    whole->general_order = min_int(whole->general_order, added->proof.general_order);
    return &added->proof;
}

/* A coefficient of a stretch is the product of an outer one and an inner one, each within its radius. The
 * proof is the outer scheme's at first. */
static bool prove_stretches(certificate *proof, const claim_of_whole *c, const part *p, letter_set inner,
                            arena *memory) {
    const double outer_radius = proof->radius;
    proved_stretch *proved = NULL;
    part *own = ARENA_NEW(memory, part, 1);
    for (int f = 0; own && f < p->flows.flows; f++) {
        const stretch s = stretch_at(p, inner, f);
        if (s.end == f)
            continue;
        take_inner(own, p, inner, &s);
        double distance;
        const certificate *of_stretch = prove_stretch(&distance, proof, &proved, c, own, memory);
        if (!of_stretch)
            return false;
        const double inner_radius = of_stretch->radius + distance;
        for (int k = 0; k < own->flows.flows; k++) {
            const double size = modulus(own->flows.x[k]);
            const double radius =
                outer_radius * (size + inner_radius) + modulus(s.time) * (inner_radius + ROUNDING * size);
            proof->radius = larger(proof->radius, radius * (1 + ROUNDING));
        }
        if (s.first + s.end == p->flows.flows && of_stretch->class.symmetry != SYMMETRY_SYMMETRIC)
            proof->class.symmetry = SYMMETRY_NONE;
        f = s.end;
    }
    return own != NULL;
}

/* If the outer scheme is symmetric, and so is any stretch in its centre, the second half may as well be the
 * adjoint of the first. */
static void settle_symmetry(certificate *proof, const claim_of_whole *c, const part *p) {
    const double asymmetry = scheme_difference(&p->flows, &p->flows, true, false);
    if (proof->class.symmetry != SYMMETRY_SYMMETRIC || !(asymmetry <= p->uncertainty)) {
        proof->class.symmetry = SYMMETRY_NONE;
        return;
    }
    proof->radius = (proof->radius + asymmetry) * (1 + ROUNDING);
    proof->general_order += proof->general_order % 2 && proof->general_order < c->order;
}

static bool prove_with_inner(certificate *proof, const claim_of_whole *c, const part *p, letter_set inner) {
    arena memory = {0};
    part *outer = ARENA_NEW(&memory, part, 1);
    bool proved = outer && take_outer(outer, p, inner) && prove_part(proof, c, outer);
    double largest = 0;
    for (int f = 0; proved && f < outer->flows.flows; f++)
        largest = fmax(largest, modulus(outer->flows.x[f]));
    if (proved)
        proof->radius += ROUNDING * largest;
    proved = proved && prove_stretches(proof, c, p, inner, &memory);
    if (proved)
        settle_symmetry(proof, c, p);
    arena_clear(&memory);
    return proved;
}

static bool prove_nested(certificate *proof, const claim_of_whole *c, const part *p) {
    const letter_set all = letter_set_first(p->flows.operators);
    for (letter_set inner = all - 1; inner; inner--)
        if (letter_set_size(inner) >= 2 && prove_with_inner(proof, c, p, inner))
            return true;
    return false;
}

bool nesting_certify(certificate *proof, const entry *e, const table *t) {
    if (e->worker.operators == 2 || e->structure.processed || e->structure.generalized.count)
        return false;
    claim_of_whole c = {.order = e->order};
    part whole = {.flows = t->values, .uncertainty = fmax(2 * table_uncertainty(NULL, t), ROUNDING)};
    for (int op = 0; op < e->worker.operators; op++)
        whole.groups[op] = 1U << op;
    const bool proved =
        grouping_init(&c.known, &e->structure, e->worker.operators) && prove_nested(proof, &c, &whole);
    grouping_clear(&c.known);
    if (proved) {
        proof->class = (scheme_class){.symmetry = proof->class.symmetry};
        proof->is_nesting = true;
    }
    return proved;
}
