#include "lib/circuit/extrapolation.h"

#include "core/support/numbers.h"

/* A normal number is within so many deviations nine times in ten. */
static const double DEVIATIONS = 1.645;

/* The trend is followed for at most so many times the distance between the sizes. Beyond that, the scatter of
 * the levels of two small systems would decide. */
static const double LONGEST_LEVER = 1;

/* The interval also allows for this share of the trend that there may be up to the whole, which is taken to
 * be at most so far away; and for this much in the logarithm of the error. "./dev bench patches" shows how it
 * holds. */
static const double DOUBTED_TREND = 0.5, LONGEST_DOUBTED_LEVER = 4, LEAST_DOUBT = 0.1;

static error_estimate with_interval(double mean_square, double deviation_of_logarithm) {
    const double error = sqrt(mean_square);
    const double factor = exp(DEVIATIONS * deviation_of_logarithm);
    return (error_estimate){.error = error, .low = error / factor, .high = error * factor};
}

static double mean_of(const double *x, int count, int stride) {
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += x[k * stride];
    return sum / count;
}

static bool has_logarithm(double x) {
    return x > 0 && isfinite(x);
}

error_estimate error_from_cases(const double *squares, int count) {
    const double mean = mean_of(squares, count, 1);
    double variance = 0;
    for (int k = 0; count > 1 && has_logarithm(mean) && k < count; k++)
        variance += pow(squares[k] / mean - 1, 2) / (count * (count - 1));
    return with_interval(mean, sqrt(variance) / 2);
}

error_estimate error_from_two_sizes(const double *squares, const pauli_patch *patches, int places) {
    const double small = mean_of(squares, places, 2);
    const double large = mean_of(squares + 1, places, 2);
    if (!has_logarithm(small) || !has_logarithm(large))
        return with_interval(larger(small, large), 0);
    double coverage[2] = {0};
    for (int k = 0; k < 2 * places; k++)
        coverage[k % 2] += patches[k].coverage / places;
    const double gap = coverage[1] - coverage[0];
    const double whole_lever = gap > 0 ? fmax(1 - coverage[1], 0) / gap : 0;
    const double lever = fmin(whole_lever, LONGEST_LEVER);
    const double doubted_lever = fmin(fmax(whole_lever, LONGEST_LEVER), LONGEST_DOUBTED_LEVER);
    const double trend = log(large / small);

    /* All of these are of the logarithm of the square. */
    double variance = pow(DOUBTED_TREND * trend * doubted_lever, 2) + pow(2 * LEAST_DOUBT, 2);
    for (int k = 0; k < places; k++) {
        const double own =
            (1 + lever) * (squares[2 * k + 1] / large - 1) - lever * (squares[2 * k] / small - 1);
        variance += own * own / (places * (places - 1));
    }
    return with_interval(large * exp(lever * trend), sqrt(variance) / 2);
}
