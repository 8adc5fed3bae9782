/* What the tuning of a Pauli sum has beyond any other: groups that are chosen, prices in gates, patches as
 * its cases, and a circuit and a bound in its result. docs/circuits.md describes it. */
#pragma once

#include "lib/circuit/evidence.h"
#include "lib/circuit/pricing.h"
#include "lib/tuning/tuning.h"

/* It begins zeroed, and must not be moved. */
typedef struct {
    qubit_problem *problem;
    assay_question question; /* about the real run */
    price_unit unit;
    evidence evidence;
    int case_qubits;   /* of the largest case to fit on */
    json_t *asked;     /* the options as the user gave them */
    json_t *groupings; /* that were tried; or NULL */
    double seconds;    /* that this has taken before the tuner began */
    patch_supply supply;
    assay validation, test; /* on patches of the full size */
    circuit_terms terms;
} circuit_tuning;

/* Chooses the groups and the evidence, and makes the equation run the cases to fit on. circuit_tuning_clear
 * is safe either way. */
bool circuit_tuning_begin(circuit_tuning *c, qubit_problem *problem, qubit_equation *cases,
                          const json_t *options, fault *why);

/* Once the operators are settled: turns the options into those that the tuner needs for these cases. */
bool circuit_tuning_adapt_options(circuit_tuning *c, json_t *options, fault *why);

/* Once the options are complete: takes its own time out of their budget. */
void circuit_tuning_reserve_time(const circuit_tuning *c, json_t *options);

tuning_audit circuit_tuning_audit(circuit_tuning *c);

/* Adds the fields of a circuit to the result of a tuning. */
void circuit_tuning_complete(circuit_tuning *c, json_t *result);

void circuit_tuning_clear(circuit_tuning *c);
