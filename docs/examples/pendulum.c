/* cc pendulum.c $(pkg-config --cflags --libs splitopt) -lm */
#include <math.h>
#include <splitopt.h>
#include <stdio.h>

enum { CASES = 60 };

/* The state is the angle and its speed. A is the drift, and B the kick. */
static int pendulum(const splitopt_flow *flow, double *u, void *data) {
    if (flow->letter == 'A')
        u[0] += flow->time * u[1];
    else
        u[1] -= flow->time * sin(u[0]);
    return 0;
}

int main(void) {
    double starts[CASES][2] = {{0}};
    for (int k = 0; k < CASES; k++)
        starts[k][0] = 0.5 + fmod(0.618 * k, 1);
    splitopt_problem problem = SPLITOPT_PROBLEM_INIT;
    problem.dimension = 2;
    problem.cases = CASES;
    problem.starts = starts[0];
    problem.t_end = 20;
    problem.flow = pendulum;
    splitopt_result *tuned, *run = NULL;
    double u[2] = {1, 0};
    const int failed = splitopt_tune(&tuned, &problem, "--accuracy 1e-6 --cost A=0,B=1 --time 5s") ||
                       splitopt_integrate(&run, u, &problem, splitopt_text(tuned, NULL), NULL);
    if (failed)
        fprintf(stderr, "%s\n", splitopt_message(run ? run : tuned));
    else
        printf("%.0f steps, %.0f forces, angle %.5f\n", splitopt_number(tuned, "steps"),
               splitopt_number(tuned, "cost"), u[0]);
    splitopt_free(run);
    splitopt_free(tuned);
    return failed;
}
