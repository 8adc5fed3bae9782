/* The readers of matrices and of Pauli sums. */
#include <stdlib.h>

#include "base/text.h"
#include "clients/equations/matrix_file.h"
#include "clients/equations/pauli_file.h"

int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {
    static pauli_sum sum;
    arena memory = {0};
    matrix m;
    fault why;
    bool legacy;
    if (matrix_parse(&m, bytes, size, &memory, &why))
        matrix_at(&m, 0, m.size - 1);
    char *text = text_decode(bytes, size, &legacy, &why);
    if (text)
        pauli_parse(&sum, text, &why);
    free(text);
    arena_clear(&memory);
    return 0;
}
