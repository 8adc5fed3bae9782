/* The readers of matrices, Pauli sums and frequencies, and the flows of small matrices. */
#include "lib/models/exponential.h"
#include "lib/models/gaussian.h"
#include "lib/models/matrix_file.h"
#include "lib/models/pauli_file.h"

/* Larger ones could take a minute, which the fuzzer would call a hang. */
enum { SMALL = 12, MODEST_NORM = 10000 };

static void flow(const matrix *m) {
    double complex u[SMALL] = {1, 0.5, -0.25};
    exponential *e = exponential_new(m);
    fault why;
    exponential_apply(e, 0.125, u, &why);
    exponential_apply(e, make_complex(-0.01, 0.02), u, &why);
    exponential_free(e);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {

    arena memory = {0};
    matrix m;
    fault why;
    if (matrix_parse(&m, bytes, size, &memory, &why) && m.size <= SMALL && matrix_norm(&m) < MODEST_NORM)
        flow(&m);
    hamiltonian h;
    pauli_read(&h, &(input_file){.path = "", .bytes = (char *)bytes, .size = size}, &why);
    hamiltonian_clear(&h);
    gaussian g = {0};
    gaussian_read_frequencies(&g, bytes, size, &why);
    gaussian_clear(&g);
    arena_clear(&memory);
    return 0;
}
