/* A model for "splitopt tune": the pendulum q'' = -sin q, up to t = 20. Each case is another swing.
 * Build it with: cc -O2 pendulum.c -lm -o pendulum */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *line = NULL, *at;
    for (size_t room = 0; getline(&line, &room, stdin) > 0; fflush(stdout)) {
        double q = 0.5 + fmod(strtod(line, &at) * 0.618, 1), p = 0;
        while (*at == ' ')
            at[1] == 'A' ? (q += 20 * strtod(at + 2, &at) * p) : (p -= 20 * strtod(at + 2, &at) * sin(q));
        printf("%.17g %.17g\n", q, p);
    }
    free(line);
}
