/* Times a run of the state vector: bench_qubits FILE SCHEME STEPS THREADS.
 *
 * The run goes up to t = 1 from the state 0101…01. It prints the least seconds of a few runs, and the
 * amplitude of that state at the end. */
#include <stdlib.h>

#include "lib/base/clock.h"
#include "lib/catalogue/catalogue.h"
#include "lib/export/whole_run.h"
#include "lib/models/pauli_file.h"
#include "lib/models/qubits.h"

enum { REPEATS = 5 };

typedef struct {
    equation equation;
    double complex *u;
    double h;
} runner;

static void apply_flow(void *data, part_flow flow) {
    runner *r = data;
    r->equation.type->flow(&r->equation, flow.part, flow.x * r->h, r->u);
}

static void time_runs(const qubit_equation *q, const entry *method, long steps) {
    runner r = {.h = 1 / (double)steps};
    whole_run run;
    equation_open(&r.equation, &q->type, 2);
    whole_run_init(&run, method, q->sum->groups, steps);
    const int start = 0x55555555 & (r.equation.size - 1);
    double least = INFINITY;
    double complex amplitude = 0;
    for (int k = 0; k < REPEATS; k++) {
        const double began = monotonic_seconds();
        r.u = equation_state(&r.equation);
        r.u[start] = 1;
        whole_run_visit(&run, steps, apply_flow, &r);
        least = fmin(least, monotonic_seconds() - began);
        amplitude = r.u[start];
        equation_free(r.u);
    }
    printf("%.6g %.17g %.17g\n", least, creal(amplitude), cimag(amplitude));
    whole_run_clear(&run);
    equation_close(&r.equation);
}

int main(int argc, char **argv) {
    record scheme_record;
    if (argc != 5 || !shipped_find(&scheme_record, argv[2]))
        return 2;
    json_t *options = json_pack("{si}", "threads", (int)strtol(argv[4], NULL, 10));
    input_file file;
    qubit_problem problem = {0};
    qubit_equation q = {0};
    fault why;
    const bool is_read = input_read(&file, argv[1], MAX_PAULI_BYTES, &why) &&
                         qubit_problem_read(&problem, &file, options, &why);
    if (is_read) {
        qubit_equation_init(&q, &problem, &problem.hamiltonian.sum, NULL, 0);
        time_runs(&q, &scheme_record.entry, strtol(argv[3], NULL, 10));
    } else {
        fprintf(stderr, "%s\n", why.message);
    }
    qubit_equation_clear(&q);
    qubit_problem_clear(&problem);
    input_clear(&file);
    json_decref(options);
    record_clear(&scheme_record);
    return is_read ? 0 : 2;
}
