/* The error of a run on a Pauli sum, from state vectors: of all its qubits, or of patches of two sizes. */
#pragma once

#include "lib/circuit/patches.h"
#include "lib/models/qubits.h"
#include "lib/tuning/audit.h"

typedef struct {
    const qubit_problem *problem;
    double t_end;
    double accuracy;  /* near which errors are to be measured */
    double most_work; /* the amplitudes that the run for an exact state may go through; 0 for no limit */
} assay_question;

/* It must not be moved. */
typedef struct {
    assay_question question;
    qubit_equation equation;
    int cases;
    int first_case; /* so that each purpose has random states of its own */
    int sizes;      /* of patches at each place; 0 for the whole */
    double complex **references;
    double reference_flows; /* of the runs that made them; 0 before the first error */
    /* The groups are taken in this order; or NULL for their own. */
    const int *order;
    fault failure;

    /* The latest answers, by a hash of the run. */
    struct assay_answer {
        uint64_t key;
        error_estimate estimate;
    } answers[16];
    int answer_count;
} assay;

/* The sum is the problem's, perhaps in other groups. */
void assay_init_on_whole(assay *a, const assay_question *q, const pauli_sum *sum, int cases);

/* On the supply's sum, with one size or two rising ones. */
void assay_init_on_patches(assay *a, const assay_question *q, patch_supply *s, patch_purpose purpose,
                           int places, const int *sizes, int size_count);

/* With the places and sizes that a final figure takes, where the larger patches have so many qubits. */
void assay_init_for_audit(assay *a, const assay_question *q, patch_supply *s, patch_purpose purpose,
                          int qubits);

/* Safe on a zeroed one. */
void assay_clear(assay *a);

/* The error of the whole sum in the mean over random states. */
error_estimate assay_error(assay *a, const entry *method, long steps);

/* The same, as an audit takes it. */
error_gauge assay_gauge(assay *a);

/* The qubits of its patches, as a list; or null. */
json_t *assay_sizes_json(const assay *a);
