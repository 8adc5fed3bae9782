#include "tests/unit/testing.h"

#include "core/scheme/lem.h"
#include "core/scheme/table.h"
#include "lib/base/text.h"

static void strang_has_its_known_measures(void **state) {
    const scheme s = make_scheme("ABA", (const double complex[]){0.5, 1, 0.5});
    gauge g = {0};
    measures m;
    require(gauge_prepare(&g, 2, 2));
    gauge_measure(&m, &g, &s);
    assert_near(m.lem, sqrt(5) / 4, 1e-15);
    assert_near(m.residual, 0, 0);
    assert_int_equal(m.merged_flows, 2);
    gauge_clear(&g);
}

static void a_nan_shows_in_the_residual_and_the_distance(void **state) {
    const scheme s = make_scheme("ABA", (const double complex[]){0.5, NAN, 0.5});
    gauge g = {0};
    measures m;
    entry e;
    require(gauge_prepare(&g, 2, 2));
    gauge_measure(&m, &g, &s);
    entry_of_scheme(&e, &s, 2);
    assert_true(isnan(m.residual));
    assert_false(entry_distance(&e, &e) <= SAME_ENTRY);
    gauge_clear(&g);
}

static void normalizing_merges_across_cancelled_flows(void **state) {
    scheme s = make_scheme("ABABABA", (const double complex[]){0.25, 0.5, 1e-14, -0.5, 0.75, 1, 0});
    scheme_normalize(&s, ZERO_COEFFICIENT);
    assert_string_equal(s.pattern, "AB");
    assert_near(s.x[0], 1, 0);
}

static void adjoint_and_conjugate_are_one_entry_but_renaming_is_not(void **state) {
    const double complex x[] = {make_complex(0.7, -0.1), 0.2, 0.1, 0.8, make_complex(0.2, 0.1)};
    entry first, other;
    const scheme s = make_scheme("ABABA", x), renamed = make_scheme("BABAB", x);
    entry_of_scheme(&first, &s, 1);
    entry_canonicalize(&first);
    for (int form = 0; form < 4; form++) {
        entry_of_scheme(&other, &s, 1);
        if (form & FORM_REVERSED)
            scheme_reverse(&other.worker);
        if (form & FORM_CONJUGATED)
            scheme_conjugate(&other.worker);
        assert_near(entry_distance(&first, &other), 0, 0);
        assert_near(entry_fingerprint(&other), entry_fingerprint(&first), 1e-15);
        entry_canonicalize(&other);
        assert_near(scheme_difference(&first.worker, &other.worker, false, false), 0, 0);
    }
    entry_of_scheme(&other, &renamed, 1);
    assert_true(isinf(entry_distance(&first, &other)));
}

static void classes_have_the_designed_patterns(void **state) {
    assert_string_equal(make_class((class_shape){.order = 2, .stages = 2}, false).pattern, "ABAB");
    assert_string_equal(
        make_class((class_shape){.order = 2, .operators = 3, .stages = 5, .symmetry = SYMMETRY_SYMMETRIC},
                   false)
            .pattern,
        "ABCBABCBA");
    assert_string_equal(
        make_class((class_shape){.order = 2, .composition = 2, .pattern = "CBABC"}, false).pattern,
        "CBABCBABC");
}

static void numbers_are_read_as_people_write_them(void **state) {
    static const char *const cases[][4] = {
        /* text, re, im, what is left */
        {"7/24,", "7/24", "0", ","},  {"-1.0D-3", "-1.0e-3", "0", ""}, {"0.5_dp]", "0.5", "0", "]"},
        {"1-2i", "1", "-2", ""},      {"1 + 2*im", "1", "2", ""},      {"(1e2+.5j)", "1e2", ".5", ""},
        {"-0.25i", "0", "-0.25", ""}, {"1 -2i", "1", "0", " -2i"},     {"1-2", "1", "0", "-2"},
        {"3//4", "3/4", "0", ""},     {"0.5/)", "0.5", "0", "/)"}};
    static const char *const refused[] = {"", "-", ".", "nan", "1/0", "1e999", "(1", "i"};
    number_text number;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *end = text_read_number(&number, cases[i][0], false);
        require(end);
        assert_string_equal(number.re, cases[i][1]);
        assert_string_equal(number.im, cases[i][2]);
        assert_string_equal(end, cases[i][3]);
    }
    for (int i = 0; i < COUNT_OF(refused); i++)
        assert_null(text_read_number(&number, refused[i], false));
}

static void short_entries_among_long_ones_count_as_long(void **state) {
    double uncertainty[3];
    table t;
    table_init(&t, 2);
    require(table_append(&t, 0, "0.291667", "0") && table_append(&t, 1, "0.75", "0") &&
            table_append(&t, 0, "2/3", "0"));
    table_uncertainty(uncertainty, &t);
    assert_near(uncertainty[0], 1e-6, 1e-12);
    assert_near(uncertainty[1], 1e-6, 1e-12);
    assert_true(uncertainty[2] < 1e-10);
    table_clear(&t);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strang_has_its_known_measures),
        cmocka_unit_test(a_nan_shows_in_the_residual_and_the_distance),
        cmocka_unit_test(normalizing_merges_across_cancelled_flows),
        cmocka_unit_test(adjoint_and_conjugate_are_one_entry_but_renaming_is_not),
        cmocka_unit_test(classes_have_the_designed_patterns),
        cmocka_unit_test(numbers_are_read_as_people_write_them),
        cmocka_unit_test(short_entries_among_long_ones_count_as_long)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
