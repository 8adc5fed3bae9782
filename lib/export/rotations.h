/* The circuit of a run on a Pauli sum, rotation by rotation. */
#pragma once

#include "core/pauli/depth.h"
#include "lib/base/hamiltonian.h"
#include "lib/export/whole_run.h"

/* The sum with its commuting terms in an order of low depth. It refers to the strings and formulas that it
 * was given. */
typedef struct {
    pauli_sum sum;
    group_lists lists;
    drive_list drives;
    arena memory;
} circuit_terms;

void circuit_terms_init(circuit_terms *c, const pauli_sum *sum, const drive_list *drives);
void circuit_terms_clear(circuit_terms *c);

/* The groups, and after them the clock if the sum has one. */
int circuit_parts(const pauli_sum *sum);

typedef void rotation_visitor(void *data, pauli_rotation r);

/* For so many steps of a real scheme up to t_end. False if a formula has no value. */
bool circuit_visit(circuit_terms *c, const entry *method, long steps, double t_end, rotation_visitor *visit,
                   void *data, fault *why);

circuit_size circuit_size_of_run(const circuit_terms *c, const entry *method, long steps);
circuit_size circuit_size_of_group(const circuit_terms *c, int group);

/* The fields cx, rotations, depth and cx_depth. */
void circuit_add_size(json_t *object, circuit_size size);
