/* How far the error on some cases may be from that on all cases like them.
 *
 * The squared error is a mean over the cases. It is taken to have a gamma distribution, whose shape is the
 * *effective number of cases*: the square of the mean over its variance (Satterthwaite, Biometrics Bulletin
 * 2, 1946). That number is near 1 where a single case dominates, however many were run. Unlike a normal
 * distribution, this one allows for a sample that has missed the hardest cases. */
#pragma once

/* A normal number lies within so many standard deviations nine times in ten. */
#define NINETY_PERCENT 1.645

/* Steps, or a tolerance, are fixed with a margin of so many standard deviations on the validation cases.
 * Fixed steps for the state must then pass with the same on the test cases. If the two are independent, both
 * fail once in 75 times. */
#define MARGIN_DEVIATIONS 1.2

/* Both are squares. The error is infinite if the run blew up, and NaN if the budget did not allow it. */
typedef struct {
    double error, exact_answer;
    /* Of a proposal whose energy changes by ΔH: |tanh(ΔH/2)|, and 1 - min(1, exp(-ΔH)). Both have the rate of
     * rejection as their mean, and the first scatters less. proposals.h has the reason. */
    double rejection, plain_rejection;
} case_error;

typedef struct {
    double error; /* over the size of the exact answers. It is infinite or NaN if that of any case is */
    double effective_cases;
    int cases;
    double rejection, plain_rejection; /* the means */
    double rejection_deviation;        /* the standard error of the first */
} pooled_error;

pooled_error scatter_pool(const case_error *each, int count);

/* Of two sets that share no case. */
pooled_error scatter_join(pooled_error a, pooled_error b);

/* The variance of the cases' squared errors, over the square of their mean. */
static inline double scatter_unevenness(pooled_error sample) {
    return sample.cases / sample.effective_cases;
}

/* The error on all cases lies below the sample's times this factor, as often as a normal number lies below so
 * many standard deviations. */
double scatter_factor(pooled_error sample, double deviations);
