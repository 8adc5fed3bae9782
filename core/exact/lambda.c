#include "core/exact/lambda.h"

#include <string.h>

#include "core/conditions/equations.h"

/* Words are taken so many at a time, which bounds the length of the tape. */
enum { CHUNK = 128 };

static bool compile(program *code, const scheme *s, bool is_complex, const word *words, int count,
                    bool derivatives) {
    scheme_class c = {.operators = s->operators, .flows = s->flows};
    tape_complex units[MAX_FLOWS];
    arena scratch = {0};
    equations e;
    ties tied;
    tape t;
    memcpy(c.pattern, s->pattern, (size_t)s->flows + 1);
    ties_init(&tied, &c, 0);
    tape_init(&t);
    for (int f = 0; f < s->flows; f++) {
        units[f] = tape_complex_input(&t, true);
        units[f].im = is_complex ? units[f].im : TAPE_ZERO;
    }
    const int total = count * (derivatives ? 1 + s->flows : 1);
    tape_complex *outputs = ARENA_NEW(&scratch, tape_complex, total);
    bool made = outputs && equations_of_words(&e, &t, &c, &tied, units, (alphabet){.letters = s->operators},
                                              words, count, &scratch);
    if (made) {
        memcpy(outputs, e.value, sizeof *outputs * count);
        memcpy(outputs + count, e.jacobian, sizeof *outputs * (total - count));
        made = program_compile(code, &t, (const tape_real *)outputs, 2 * total, SIMD_PORTABLE);
    }
    tape_clear(&t);
    arena_clear(&scratch);
    return made;
}

bool lambda_balls(arb_ptr values, double complex *jacobian, const scheme *pattern, arb_srcptr x,
                  const word *words, int count, slong precision) {
    bool is_complex = false, made = true;
    for (int f = 0; f < pattern->flows; f++)
        is_complex |= !arb_is_zero(x + 2 * f + 1);
    for (int first = 0; made && first < count; first += CHUNK) {
        const int n = min_int(CHUNK, count - first);
        program code = {0};
        made = compile(&code, pattern, is_complex, words + first, n, jacobian != NULL);
        if (made) {
            arb_ptr outputs = _arb_vec_init(code.outputs);
            ball_run(outputs, &code, x, precision);
            _arb_vec_set(values + 2 * first, outputs, 2 * n);
            for (int i = 0; jacobian && i < n * pattern->flows; i++)
                jacobian[(size_t)first * pattern->flows + i] =
                    make_complex(ball_value(outputs + 2 * (n + i)), ball_value(outputs + 2 * (n + i) + 1));
            _arb_vec_clear(outputs, code.outputs);
        }
        program_clear(&code);
    }
    return made;
}
