#include "lib/tuning/entrants.h"

#include "core/tune/arrangement.h"

#include <stdlib.h>

#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"
#include "lib/tuning/reputation.h"

/* A published table may have few digits, and has then moved this far on its way to the exact scheme. */
static const double SAME_AS_PUBLISHED = 1e-4;

static const struct {
    const char *name, *title;
} CLASSICS[CLASSIC_COUNT] = {{"pub-strang", "Strang"},
                             {"pub-forestruth1990", "Yoshida, order 4"},
                             {"pub-suzuki1990", "Suzuki, order 4"},
                             {"pub-yoshida-6a", "Yoshida, order 6"}};

bool entrants_read(entry *e, const json_t *item) {
    record r;
    fault ignored;
    if (has_field(item, "worker") || !record_from_json(&r, item, &ignored))
        return false;
    *e = r.entry;
    record_clear(&r);
    return true;
}

static void add_named(tuner *t, const entry *e, provenance origin, const char *name, reputation known,
                      bool is_exchanged) {
    candidate *c = tuner_add(t, e, origin);
    if (c) {
        c->name = name;
        c->reputation = known;
        candidate_set_exchanged(c, is_exchanged);
    }
}

/* Where B is no kick, an RKN scheme still has the order that its facts state. */
static void fall_back_on_general_order(entry *e, const json_t *facts) {
    if (e->structure.rkn && !e->structure.processed) {
        e->order = get_int(facts, "order", 1);
        e->structure = (structure){0};
    }
}

static void add_item(tuner *t, const json_t *item, provenance origin) {
    const bool rkn = t->settings.rkn;
    entry e;
    /* What was fitted to an energy is of no use for the state. */
    const bool is_for_energy =
        has_field(json_object_get(item, "fitted_to"), "measure") || has_field(item, "closing");
    if ((is_for_energy && !evaluator_is_noisy(t->evaluator)) || !entrants_read(&e, item))
        return;
    const char *name = get_text(item, "name", "");
    if (t->evaluator->operators > 2) {
        const reputation of_kind =
            reputation_of_item(item, t->evaluator->measure, t->settings.accuracy, e.structure.rkn);
        arrangement_add_block(t, &e, name, origin, of_kind.mean);
        return;
    }
    if (e.worker.operators > 2)
        return;
    if (!rkn)
        fall_back_on_general_order(&e, item);
    const reputation known = reputation_of_item(item, t->evaluator->measure, t->settings.accuracy, rkn);
    add_named(t, &e, origin, name, known, false);
    if (e.structure.rkn || e.worker.has_gradients)
        return;
    entry_exchange(&e);
    add_named(t, &e, origin, name, reputation_when_exchanged(known, rkn), true);
}

void entrants_add_shipped(tuner *t) {
    for (size_t i = 0; i < json_array_size(catalogue_items()); i++)
        add_item(t, json_array_get(catalogue_items(), i), FROM_CATALOGUE);
    for (size_t i = 0; i < json_array_size(published_items()); i++)
        add_item(t, json_array_get(published_items(), i), FROM_LITERATURE);
    if (t->evaluator->operators > 2)
        arrangement_open(t);
}

/* Also as the adjoint or the conjugate, which the archive does not tell apart. */
static bool is_same_kernel(const scheme *s, const scheme *t) {
    const int form = scheme_form(s, t);
    return scheme_difference(s, t, form & FORM_REVERSED, form & FORM_CONJUGATED) < SAME_AS_PUBLISHED;
}

/* A kernel of a higher order decides its processor, up to terms that do not count. One of order 2 does not.
 */
static bool is_same_method(const entry *e, const entry *published) {
    const bool has_own_processor =
        e->order == 2 && e->processor.flows &&
        !(scheme_difference(&e->processor, &published->processor, false, false) < SAME_AS_PUBLISHED);
    return is_same_kernel(&e->worker, &published->worker) && !has_own_processor;
}

bool entrants_is_published(const entry *e) {
    entry exchanged = *e;
    if (e->worker.operators == 2)
        entry_exchange(&exchanged);
    for (size_t i = 0; i < json_array_size(published_items()); i++) {
        const json_t *item = json_array_get(published_items(), i);
        const int stages = (int)json_array_size(json_object_get(item, "a"));
        entry theirs;
        if ((e->worker.operators == 2 && abs(2 * stages - e->worker.flows) > 2) ||
            !entrants_read(&theirs, item))
            continue;
        if (is_same_method(e, &theirs) || is_same_method(&exchanged, &theirs))
            return true;
    }
    return false;
}

void entrants_add_earlier(tuner *t, const json_t *schemes, bool exchanged) {
    for (size_t i = 0; i < json_array_size(schemes); i++) {
        const json_t *item = json_array_get(schemes, i);
        entry e;
        if (!entrants_read(&e, item) || e.worker.operators != t->evaluator->operators ||
            entrants_is_published(&e))
            continue;
        entrants_adopt_relations(&e, t);
        if (get_flag(item, "exchanged") != exchanged) {
            /* An order that assumes something of B does not survive the exchange. */
            if (e.structure.rkn || e.structure.generalized.count)
                continue;
            entry_exchange(&e);
        }
        tuner_add_if_new(t, &e, FROM_ARCHIVE);
    }
}

void entrants_adopt_relations(entry *e, const tuner *t) {
    if (e->worker.operators > 2 && !e->structure.processed && !e->structure.generalized.count &&
        tuner_allows(t, e))
        e->structure = t->settings.known;
}

/* An RKN scheme keeps its order in sweeps if the last operators are kicks. */
static void sweep_rival(candidate *c, const json_t *facts, const tuner *t) {
    const int operators = t->evaluator->operators;
    assembly *a = &c->assembly;
    grouping known;
    snprintf(a->layout.ordering, sizeof a->layout.ordering, "%s", plain_ordering(operators));
    must(grouping_init(&known, &t->settings.known, operators));
    const block kind = {.operators = 2, .rkn = c->entry.structure.rkn};
    if (!assembly_block_fits(&kind, &a->layout, OUTER_BLOCK, &known) || *c->entry.structure.vanishing.text)
        c->entry.order = get_int(facts, "order", 1);
    grouping_clear(&known);

    const scheme of_two = c->entry.worker;
    const flow_view view = scheme_view(&of_two);
    must(scheme_lay_out(&c->entry.worker, &view, a->layout.ordering, operators));
    c->entry.structure = t->settings.known;
    scheme_init(&c->entry.partner, operators);
    scheme_init(&c->entry.processor, operators);
}

static void make_rival(candidate *c, const entry *e, provenance origin, const char *name, const json_t *facts,
                       bool exchanged, const tuner *t) {
    *c = (candidate){.entry = *e, .origin = origin, .name = name, .estimate = INFINITY, .cost = INFINITY};
    if (e->worker.operators < t->evaluator->operators) {
        sweep_rival(c, facts, t);
        return;
    }
    entrants_adopt_relations(&c->entry, t);
    if (e->worker.operators > 2)
        return;
    if (exchanged || !t->settings.rkn)
        fall_back_on_general_order(&c->entry, facts);
    candidate_set_exchanged(c, exchanged);
    if (exchanged)
        entry_exchange(&c->entry);
}

void entrants_classic(candidate *c, int which, bool exchanged, const tuner *t) {
    const json_t *item = published_find(CLASSICS[which].name);
    entry e = {0};
    must(entrants_read(&e, item));
    make_rival(c, &e, FROM_LITERATURE, CLASSICS[which].name, item, exchanged, t);
}

void entrants_rival(candidate *c, const record *r, bool exchanged, const tuner *t) {
    const char *name = get_text(r->facts, "name", "");
    entry published;
    const bool is_published = published_find(name) && entrants_read(&published, published_find(name)) &&
                              is_same_kernel(&r->entry.worker, &published.worker);
    make_rival(c, &r->entry, is_published ? FROM_LITERATURE : FROM_USER, name, r->facts, exchanged, t);
}

const char *classic_title(const char *name) {
    int which = 0;
    while (which + 1 < CLASSIC_COUNT && strcmp(CLASSICS[which].name, name) != 0)
        which++;
    return CLASSICS[which].title;
}

const json_t *entrant_item(const candidate *c) {
    if (!c->name || c->origin == FROM_USER)
        return NULL;
    return find_by_field(c->origin == FROM_LITERATURE ? published_items() : catalogue_items(), "name",
                         c->name);
}
