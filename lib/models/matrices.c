#include "lib/models/matrices.h"

#include "lib/base/memory.h"
#include "lib/models/exponential.h"
#include "lib/models/matrix_file.h"

/* After the parts comes their sum, which is made when it is first needed. */
typedef struct {
    matrix matrix;
    exponential *exponential;
    int drive;
} part;

static bool name_matrix(fault *why, const parts *all, int index) {
    if (index == all->count)
        fault_prefix(why, "the sum of the matrices");
    else
        fault_prefix(why, "matrix %d", index + 1);
    return false;
}

static bool matrix_flow(const parts *all, int index, double complex t, double complex now, double complex *u,
                        fault *why) {
    const part *own = (const part *)all->data + index;
    double complex factor;
    return (drives_value(&factor, all->drives, own->drive, now, why) &&
            exponential_apply(own->exponential, own->drive ? factor * t : t, u, why)) ||
           name_matrix(why, all, index);
}

static bool add_up(part *sum, parts *all, fault *why) {
    const part *each = all->data;
    matrix_builder b = {.matrix.size = all->size};
    bool added = true;
    for (int k = 0; k < all->count; k++) {
        const matrix *m = &each[k].matrix;
        for (const matrix_entry *e = m->entries; added && e < m->entries + m->count; e++)
            added = builder_add(&b, e->row, e->column, e->value, why);
    }
    if (added) {
        sum->matrix = builder_finish(&b, &all->memory);
        sum->exponential = exponential_new(&sum->matrix);
    }
    builder_clear(&b);
    return added;
}

static bool whole_flow(parts *all, double t, double complex *u, fault *why) {
    part *sum = (part *)all->data + all->count;
    if (!sum->exponential && !add_up(sum, all, why))
        return name_matrix(why, all, all->count);
    return matrix_flow(all, all->count, t, 0, u, why);
}

static void release(parts *all) {
    part *each = all->data;
    for (int k = 0; k <= all->count; k++)
        exponential_free(each[k].exponential);
}

static bool read_part(part *p, parts *all, const input_file *file, fault *why) {
    if (!matrix_parse(&p->matrix, file->bytes, file->size, &all->memory, why)) {
        fault_prefix(why, "%s", file->path);
        return false;
    }
    if (all->size && p->matrix.size != all->size)
        return REFUSE(why, "%s has size %d, and the matrix before it %d", file->path, p->matrix.size,
                      all->size);
    all->size = p->matrix.size;
    all->bound += matrix_norm(&p->matrix);
    return isfinite(all->bound) || REFUSE(why, "%s: the entries are too large to add up", file->path);
}

bool matrices_read(parts *all, bool *are_hermitian, const input_file *files, int count, bool hamiltonian,
                   fault *why) {
    *all = (parts){.count = count,
                   .is_real = true,
                   .is_unitary = true,
                   .flow = matrix_flow,
                   .whole_flow = whole_flow,
                   .release = release};
    part *each = all->data = must_have(ARENA_NEW(&all->memory, part, count + 1));
    all->drives = must_have(ARENA_NEW(&all->memory, drive_list, 1));
    *are_hermitian = true;
    for (int k = 0; k < count; k++) {
        matrix *m = &each[k].matrix;
        if (!read_part(&each[k], all, &files[k], why))
            return false;
        *are_hermitian &= matrix_is_hermitian(m, 1);
        for (matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
            e->value = hamiltonian ? -times_i(e->value) : e->value;
            all->is_real &= cimag(e->value) == 0;
        }
        all->is_unitary &= matrix_is_hermitian(m, times_i(1));
        all->is_diffusive |= m->count && matrix_is_hermitian(m, 1);
        each[k].exponential = exponential_new(m);
    }
    return true;
}

bool matrices_read_factors(parts *all, const char *text, fault *why) {
    part *each = all->data;
    const char *at = text;
    for (int k = 0; k < all->count; k++) {
        const char *first = at + strspn(at, " ");
        at = drives_read_sum(&each[k].drive, all->drives, first);
        if (at)
            at += strspn(at, " ");
        if (!at || !strchr(",;", *at))
            return REFUSE(why, "--factors: \"%.*s\" is no formula in t, such as 1 + 0.5*cos(2*t)",
                          (int)fmin(60, (double)strcspn(first, ",;")), first);
        if ((*at == '\0') != (k + 1 == all->count))
            return REFUSE(why, "--factors takes a formula for each of the %d matrices, with commas between",
                          all->count);
        at += *at != '\0';
        all->is_driven |= drives_depend_on_time(all->drives, each[k].drive);
    }
    all->whole_flow = NULL;
    return true;
}

bool matrices_are_feasible(const parts *all, double time, fault *why) {
    const part *each = all->data;
    for (int k = 0; k < all->count; k++)
        if (!exponential_is_feasible(each[k].exponential, time, why))
            return name_matrix(why, all, k);
    return true;
}
