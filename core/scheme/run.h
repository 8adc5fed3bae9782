/* A run as a sequence of flows: the processor, the steps and the processor's inverse or adjoint, with
 * flows of one operator merged where only commuting ones lie between. And what it costs, and what it is
 * judged by. */
#pragma once

#include "core/scheme/entry.h"
#include "core/scheme/table.h"
#include "core/support/fault.h"

/* After the operators. */
enum { GRADIENT_FLOW = MAX_OPERATORS, FLOW_KINDS };

#define FLOW_LETTERS OPERATOR_LETTERS "G"

/* The time of a gradient is in units of the cube. */
typedef void flow_visitor(void *data, int kind, double complex t);

void run_visit(const entry *method, double h, long steps, flow_visitor *visit, void *data);

/* The final state, the change of conserved quantities, or how often Hamiltonian Monte Carlo accepts the run.
 */
typedef enum { MEASURE_STATE, MEASURE_INVARIANT, MEASURE_ACCEPTANCE } run_measure;

extern const char *const measure_names[];

/* Why a scheme cannot make a proposal of Hamiltonian Monte Carlo, even with run_close_with_adjoint; or NULL.
 */
const char *run_flaw_as_proposal(const entry *method);

/* Does nothing without a processor. With one, no more than the order 2 of any symmetric run is left (Blanes,
 * Calvo, Casas and Sanz-Serna, SIAM J. Sci. Comput. 43, 2021). */
void run_close_with_adjoint(entry *method);

/* A flow as a model gets it, such as " A 0.5" or " B 0.1+0.02j". Returns the length. */
enum { FLOW_TEXT_SIZE = 2 * DOUBLE_TEXT_SIZE + 8 };
int flow_text(char text[FLOW_TEXT_SIZE], int kind, double complex t);

typedef struct {
    double of[FLOW_KINDS];
    bool is_named[FLOW_KINDS];
} prices;

/* From text such as "A=0,B=1,G=2", or NULL. What it does not name costs 1. */
bool prices_init(prices *p, const char *text, fault *why);

/* Up to the last operator that is named, and at least two. */
int prices_operators(const prices *p);

double prices_mean(const prices *p, int operators);

/* Whether they are for no more than so many operators, of which one has a price. */
bool prices_check(const prices *p, int operators, fault *why);

/* Of so many flows of each kind. */
double prices_total(const prices *p, const long flows[FLOW_KINDS]);
