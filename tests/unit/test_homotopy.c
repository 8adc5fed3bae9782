/* The parts of path tracking that a whole search does not show. */
#include "tests/unit/testing.h"

#include "core/homotopy/census.h"
#include "core/homotopy/homotopy.h"
#include "core/tape/replay.h"

/* A pass is a word with a letter for each path: a digit names its root, and "-" and "x" are infinite and
 * failed. */
static census_report judge(const char *const *passes) {
    census c = {0}, loaded = {0};
    census_report report;
    for (int pass = 0; passes[pass]; pass++)
        for (const char *path = passes[pass]; *path; path++) {
            const end_kind end = *path == '-' ? END_INFINITE : *path == 'x' ? END_FAILED : END_REGULAR;
            c.ends[pass][end]++;
            /* As conjugates may, the roots share their real part. */
            if (end == END_REGULAR)
                require(census_add_arrival(
                    &c, (arrival){make_complex(1e-15 * (double)(path - passes[pass]), *path), pass, end}));
        }
    char bytes[1024];
    require(census_size(&c) <= sizeof bytes);
    census_save(bytes, &c);
    require(census_load(&loaded, bytes, census_size(&c)));
    census_judge(&report, &loaded, 4);
    census_clear(&c);
    census_clear(&loaded);
    return report;
}

#define JUDGE(...) judge((const char *const[]){__VA_ARGS__, NULL})

static void only_two_clean_passes_make_a_list_complete(void **state) {
    assert_int_equal(JUDGE("123-", "-312").clean, 2);
    assert_int_equal(JUDGE("123-").clean, 1);
    assert_int_equal(JUDGE("123-", "312").clean, 1);
    assert_int_equal(JUDGE("123-", "312x").clean, 1);
    const census_report lost = JUDGE("12--", "-312", "2-31"), crossed = JUDGE("1231", "-312");
    assert_true(lost.missed[0] == 1 && lost.first_clean == 1 && census_is_complete(&lost));
    assert_true(crossed.ends[0][END_FAILED] == 1 && crossed.ends[0][END_REGULAR] == 3 &&
                !census_is_complete(&crossed));
    assert_int_equal(JUDGE("12--", "-1-2", "312-").clean, 1);
}

static void the_start_roots_are_distinct_roots_of_the_start_system(void **state) {
    enum { PATHS = 308 };
    static double complex roots[PATHS][MAX_PATH_UNKNOWNS];
    problem p;
    fault why;
    start_system g;
    pcg random;
    require(problem_init(&p, &(problem_spec){.worker = make_class((class_shape){3, 2, 3}, false)}, &why));
    homotopy *h = homotopy_new(&p, SIMD_AUTO, &why);
    require(h && start_shape_paths(&h->shape) == PATHS && h->shape.groups == 3);
    const start_shape *shape = &h->shape;
    pcg_seed_start(&random, 1, 1);
    start_system_draw(&g, shape, &h->system, &random);
    for (int path = 0; path < PATHS; path++) {
        start_system_root(roots[path], &g, shape, path);
        for (int i = 0; i < shape->n; i++) {
            double least = INFINITY;
            for (int k = 0; k < shape->groups; k++) {
                double complex form = g.offset[i][k];
                for (int j = 0; j < shape->n; j++)
                    form += shape->group[j] == k ? g.slope[i][j] * roots[path][j] : 0;
                least = shape->degree[k][i] ? fmin(least, cabs(cpow(form, shape->degree[k][i]) - 1)) : least;
            }
            assert_near(least, 0, 1e-11);
        }
        for (int other = 0; other < path; other++) {
            double distance = 0;
            for (int j = 0; j < shape->n; j++)
                distance += cabs(roots[path][j] - roots[other][j]);
            assert_true(distance > 1e-3);
        }
    }
    homotopy_free(h);
    problem_clear(&p);
}

/* (x - 1/3)⁴, expanded, of which doubles get no digit this close to the root. */
static void the_compensated_form_has_twice_the_digits(void **state) {
    static const tape_fraction coefficients[] = {{-4, 3}, {2, 3}, {-4, 27}, {1, 81}};
    const double complex x = make_complex(1.0 / 3 + 1e-5, 2e-5), gap = x - 1.0 / 3 - 0x1p-54 / 3;
    tape from, t;
    tape_init(&from);
    tape_init(&t);
    const tape_real unknown = tape_input(&from);
    tape_real sum = TAPE_ONE;
    for (int k = 0; k < COUNT_OF(coefficients); k++)
        sum = tape_fma(&from, tape_constant(&from, coefficients[k].numerator, coefficients[k].denominator),
                       sum, unknown);
    tape_complex images[16], errors[16];
    require(from.count <= COUNT_OF(images));
    replay_compensated(images, errors, &t, &from, (tape_complex[]){tape_complex_input(&t, true)});
    const tape_complex value = replayed_complex(images, sum);
    for (simd_kind kind = SIMD_PORTABLE; kind < SIMD_KINDS; kind++) {
        arena memory = {0};
        program code;
        require(program_compile(&code, &t, (tape_real[]){value.re, value.im}, 2, kind));
        code.fused = true;
        double *slots = program_slots(&code, &memory);
        require(slots);
        slots[0] = creal(x);
        slots[code.lanes] = cimag(x);
        program_run(&code, slots);
        const double *result = program_outputs(&code, slots);
        assert_near(cabs(make_complex(result[0], result[code.lanes]) / (gap * gap * gap * gap) - 1), 0,
                    1e-12);
        arena_clear(&memory);
        program_clear(&code);
    }
    tape_clear(&t);
    tape_clear(&from);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_two_clean_passes_make_a_list_complete),
        cmocka_unit_test(the_start_roots_are_distinct_roots_of_the_start_system),
        cmocka_unit_test(the_compensated_form_has_twice_the_digits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
