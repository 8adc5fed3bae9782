#include "core/tune/scatter.h"

#include <math.h>

/* Two or three cases may agree by chance. So the unevenness begins from that of a squared normal number in
 * the plane, with the weight of one case. */
static const double USUAL_UNEVENNESS = 1;

/* Squared errors are so skewed that most samples show less than their true variance. With this factor, the
 * 90% interval of 24 squared normal numbers holds nine times in ten. */
static const double SKEW_ALLOWANCE = 1.4;

/* The rejections of single proposals scatter by about this. It counts as one case more. */
static const double USUAL_REJECTION_SCATTER = 0.2;

static void pool_rejections(pooled_error *pooled, const case_error *each, int count) {
    for (int k = 0; k < count; k++) {
        pooled->rejection += each[k].rejection / count;
        pooled->plain_rejection += each[k].plain_rejection / count;
    }
    double squares = USUAL_REJECTION_SCATTER * USUAL_REJECTION_SCATTER;
    for (int k = 0; k < count; k++)
        squares += pow(each[k].rejection - pooled->rejection, 2);
    pooled->rejection_deviation = sqrt(squares) / count;
}

pooled_error scatter_pool(const case_error *each, int count) {
    double errors = 0;
    double answers = 0;
    for (int k = 0; k < count; k++) {
        errors += each[k].error;
        answers += each[k].exact_answer;
    }

    /* The pooled error is a ratio, so a case deviates by its share of the errors less that of the answers. */
    double deviations = 0;
    for (int k = 0; errors > 0 && isfinite(errors) && answers > 0 && k < count; k++)
        deviations += pow(count * (each[k].error / errors - each[k].exact_answer / answers), 2);
    const double unevenness = (USUAL_UNEVENNESS + SKEW_ALLOWANCE * deviations) / count;
    pooled_error pooled = {.error = sqrt(answers > 0 ? errors / answers : errors),
                           .effective_cases = fmax(1, count / unevenness),
                           .cases = count};
    pool_rejections(&pooled, each, count);
    return pooled;
}

/* The sets' own difference adds to the variance of each. */
pooled_error scatter_join(pooled_error a, pooled_error b) {
    const double sum_a = a.cases * a.error * a.error;
    const double sum_b = b.cases * b.error * b.error;
    const int cases = a.cases + b.cases;
    const double share = sum_a / (sum_a + sum_b);
    const double within = share * share / a.effective_cases + (1 - share) * (1 - share) / b.effective_cases;
    const double between = pow(share - (double)a.cases / cases, 2) * (1.0 / a.cases + 1.0 / b.cases);
    return (pooled_error){
        .error = sqrt((sum_a + sum_b) / cases),
        .effective_cases = fmax(1, 1 / (within + between)),
        .cases = cases,
        .rejection = (a.cases * a.rejection + b.cases * b.rejection) / cases,
        .plain_rejection = (a.cases * a.plain_rejection + b.cases * b.plain_rejection) / cases,
        .rejection_deviation =
            hypot(a.cases * a.rejection_deviation, b.cases * b.rejection_deviation) / cases};
}

/* The cube root of a gamma variable is nearly normal (Wilson and Hilferty, PNAS 17, 1931). */
double scatter_factor(pooled_error sample, double deviations) {
    const double variance = 1 / (9 * sample.effective_cases);
    const double quantile = pow(1 - variance - deviations * sqrt(variance), 3);
    return 1 / sqrt(quantile);
}
