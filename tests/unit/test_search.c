#include "tests/unit/searching.h"

#include "core/search/converge.h"
#include "core/solver/polish.h"

static const class_shape SPARE = {.order = 6, .stages = 12, .symmetry = SYMMETRY_SYMMETRIC};

enum { STARTS = 12000 };

static void assert_same_finds(const search *s, const search *t) {
    assert_memory_equal(&s->counts, &t->counts, sizeof s->counts);
    assert_int_equal(s->news.count, t->news.count);
    assert_true(s->news.count > 10);
    for (int i = 0; i < s->news.count; i++) {
        assert_int_equal(s->news.finds[i].first_start, t->news.finds[i].first_start);
        assert_int_equal(s->news.finds[i].hits, t->news.finds[i].hits);
        assert_memory_equal(find_set_point(&s->news, i), find_set_point(&t->news, i),
                            sizeof(double) * plan_problem(&s->plan, 0)->unknowns);
    }
}

static void the_order_of_batches_does_not_matter(void **state) {
    search *serial = start_search(SPARE), *parallel = start_search(SPARE);
    run_to(serial, STARTS, 1);
    run_to(parallel, STARTS, 7);
    assert_same_finds(serial, parallel);
    search_free(serial);
    search_free(parallel);
}

static search *reborn(search *old) {
    search *s = start_search(SPARE);
    size_t size;
    void *saved = search_save(&size, old);
    require(saved);
    search_restore(s, &old->counts, saved, size);
    for (int i = 0; i < old->news.count; i++)
        require(search_remember(s, &old->news.finds[i], find_set_point(&old->news, i),
                                plan_problem(&s->plan, 0)->unknowns));
    search_take_news(&s->news, old);
    free(saved);
    search_free(old);
    return s;
}

static void stopping_and_restoring_anywhere_changes_nothing(void **state) {
    search *whole = start_search(SPARE), *pieces = start_search(SPARE);
    run_to(whole, STARTS, 1);
    for (int64_t limit = 37; limit < STARTS; limit += limit / 2 + 101) {
        run_to(pieces, limit, 3);
        pieces = reborn(pieces);
    }
    run_to(pieces, STARTS, 1);
    assert_same_finds(whole, pieces);
    search_free(whole);
    search_free(pieces);
}

/* With two stages and order 2, λ = (3a/2 - 1, 3/(4a) - 1), where a is a₂. The minimum is at a = 1/√2. */
static void the_polish_finds_a_minimum_in_closed_form_unless_bounds_exclude_it(void **state) {
    for (int bounded = 0; bounded < 2; bounded++) {
        problem_spec spec = {.worker = make_class((class_shape){.order = 2, .stages = 2}, false)};
        double point[] = {0.35, 0.75};
        polish_info info;
        workspace w;
        fault why;
        spec.worker.goal.min_real_part = bounded ? 0.3 : -INFINITY;
        program_set *k = program_set_new(&spec, SIMD_AUTO, &why);
        require(k && workspace_init(&w, k));
        const polish_outcome outcome = polish_minimum(&info, point, &w, 30);
        /* a₂ b₁ = 1/2 cannot hold with both at most 0.7. */
        assert_int_equal(outcome, bounded ? POLISH_FAILED : POLISH_CONVERGED);
        if (!bounded)
            assert_near(point[1], M_SQRT1_2, 1e-12);
        workspace_clear(&w);
        program_set_free(k);
    }
}

/* Order 5 with 9 stages has a valley whose LEM sinks towards a singular scheme of order 6. A search of 1.5
 * million starts comes to these points in it. The polish takes them for minima with LEMs of 1e-8 and less,
 * though the error one degree higher is 135. */
static void points_beside_a_singular_scheme_of_higher_order_are_no_finds(void **state) {
    static const double valley[][16] = {
        {0.00073833923408518458, 0.64120133450426964, 1.2809270847154428, 0.66198922298804874,
         0.043041379867017303, -1.0097166883584348, -2.0624664042145939, 0.14419179745479563,
         2.3508511592157473, 0.72099370604012969, -5.6313101622303299e-08, 0.45067368532983926,
         -0.007540356906079391, -1.0836976545115844, -2.1598305015467458, -0.30277439289203129},
        {4.0825674415441327e-06, 0.64093533633635136, 1.2818625075712726, 0.66246874543123779,
         0.043074982979856992, -1.0104526835745402, -0.058750227007742746, 5.2000745966312818e-12,
         -2.0052301228461311, 0.1442984686750555, 2.3525772872434589, 1.1725154997590734,
         -0.007546288433571623, -1.0844817975347565, -2.1614173059169723, -0.30299611099916912},
        {2.5421559156689424e-06, 0.64093478318212771, 1.2818644820655105, 0.66246976577874916,
         0.043075049371062962, -1.0104542399770196, -0.062338285844310469, 1.8965518961012396e-12,
         -2.001645243373984, 0.14429869096810724, 2.3525809111698757, 1.1725173056899407,
         -0.0075463000650650728, -1.0844834678698747, -2.161420635395527, -0.30299657772466315},
        {3.0416326757078217e-06, 0.64093496253951643, 1.2818638418323351, 0.66246943492583066,
         0.043075027845676725, -1.0104537353091061, -0.0717103571411917, 2.3412277754018475e-12,
         -1.9922721411702247, 0.14429861889052376, 2.3525797361143286, 1.1725167201075424,
         -0.0075462962939192501, -1.08448292625492, -2.1614195558153297, -0.3029964263887}};
    search *s = start_search((class_shape){.order = 5, .stages = 9});
    const stop_signal stop = {0};
    bool out_of_memory = false;
    int deceptive = 0;
    workspace w;
    require(workspace_init(&w, s->plan.variants[0].programs) && w.n == COUNT_OF(valley[0]));
    const convergence c = {.plan = &s->plan, .w = &w, .stop = &stop, .out_of_memory = &out_of_memory};
    for (int k = 0; k < COUNT_OF(valley); k++) {
        double point[MAX_UNKNOWNS];
        polish_info info;
        memcpy(point, valley[k], sizeof valley[k]);
        deceptive += polish_minimum(&info, point, &w, 25) == POLISH_CONVERGED && info.leading_error < 1e-7;
        memcpy(point, valley[k], sizeof valley[k]);
        assert_false(converge(&(find){.order = 5}, point, &c, BY_PENALTY));
    }
    assert_true(deceptive > 0);
    assert_false(out_of_memory);
    workspace_clear(&w);
    search_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_order_of_batches_does_not_matter),
        cmocka_unit_test(stopping_and_restoring_anywhere_changes_nothing),
        cmocka_unit_test(the_polish_finds_a_minimum_in_closed_form_unless_bounds_exclude_it),
        cmocka_unit_test(points_beside_a_singular_scheme_of_higher_order_are_no_finds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
