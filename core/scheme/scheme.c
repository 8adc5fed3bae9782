#include "core/scheme/scheme.h"

#include <string.h>

void scheme_init(scheme *s, int operators) {
    s->operators = operators;
    s->flows = 0;
    s->has_gradients = false;
    s->pattern[0] = '\0';
}

void scheme_copy(scheme *to, const scheme *from) {
    to->operators = from->operators;
    to->flows = from->flows;
    to->has_gradients = from->has_gradients;
    memmove(to->pattern, from->pattern, (size_t)from->flows + 1);
    memmove(to->x, from->x, sizeof *to->x * from->flows);
    if (from->has_gradients)
        memmove(to->g, from->g, sizeof *to->g * from->flows);
}

bool scheme_append(scheme *s, int op, double complex x) {
    if (s->flows == MAX_FLOWS)
        return false;
    s->x[s->flows] = x;
    s->g[s->flows] = 0;
    s->pattern[s->flows++] = (char)('A' + op);
    s->pattern[s->flows] = '\0';
    return true;
}

void scheme_set_gradient(scheme *s, int flow, double complex g) {
    if (!s->has_gradients && g != 0)
        memset(s->g, 0, sizeof *s->g * s->flows);
    s->has_gradients |= g != 0;
    s->g[flow] = g;
}

int scheme_gradient_count(const scheme *s) {
    int count = 0;
    for (int i = 0; i < s->flows; i++)
        count += scheme_gradient(s, i) != 0;
    return count;
}

static double complex snap(double complex x, double zero) {
    return make_complex(fabs(creal(x)) <= zero ? 0 : creal(x), fabs(cimag(x)) <= zero ? 0 : cimag(x));
}

void scheme_normalize(scheme *s, double zero) {
    int kept = 0;
    for (int i = 0; i < s->flows; i++) {
        double complex x = s->x[i], g = scheme_gradient(s, i);
        if (kept && s->pattern[kept - 1] == s->pattern[i]) {
            x += s->x[--kept];
            g += scheme_gradient(s, kept);
        }
        x = snap(x, zero);
        if (s->has_gradients)
            s->g[kept] = g = snap(g, zero);
        if (x != 0 || g != 0) {
            s->pattern[kept] = s->pattern[i];
            s->x[kept++] = x;
        }
    }
    s->flows = kept;
    s->pattern[kept] = '\0';
    s->has_gradients = s->has_gradients && scheme_gradient_count(s);
}

void scheme_exchange(scheme *s) {
    for (int f = 0; f < s->flows; f++)
        s->pattern[f] = s->pattern[f] == 'A' ? 'B' : 'A';
}

void scheme_reverse(scheme *s) {
    for (int i = 0, j = s->flows - 1; i < j; i++, j--) {
        char letter = s->pattern[i];
        double complex x = s->x[i];
        s->pattern[i] = s->pattern[j];
        s->x[i] = s->x[j];
        s->pattern[j] = letter;
        s->x[j] = x;
        x = scheme_gradient(s, i);
        s->g[i] = scheme_gradient(s, j);
        s->g[j] = x;
    }
}

void scheme_conjugate(scheme *s) {
    for (int i = 0; i < s->flows; i++)
        s->x[i] = snap(conj(s->x[i]), 0);
    for (int i = 0; s->has_gradients && i < s->flows; i++)
        s->g[i] = snap(conj(s->g[i]), 0);
}

bool view_is_complex(const flow_view *s) {
    for (int i = 0; i < s->flows; i++)
        if (cimag(s->x[i]) != 0 || cimag(view_gradient(s, i)) != 0)
            return true;
    return false;
}

bool scheme_is_complex(const scheme *s) {
    const flow_view view = scheme_view(s);
    return view_is_complex(&view);
}

double scheme_difference(const scheme *s, const scheme *t, bool reversed, bool conjugated) {
    if (s->flows != t->flows || s->operators != t->operators)
        return INFINITY;
    double largest = 0;
    for (int i = 0; i < s->flows; i++) {
        int j = reversed ? s->flows - 1 - i : i;
        if (s->pattern[i] != t->pattern[j])
            return INFINITY;
        largest = larger(largest, squared_modulus(s->x[i] - (conjugated ? conj(t->x[j]) : t->x[j])));
        if (s->has_gradients || t->has_gradients) {
            const double complex g = scheme_gradient(t, j);
            largest = larger(largest, squared_modulus(scheme_gradient(s, i) - (conjugated ? conj(g) : g)));
        }
    }
    return sqrt(largest);
}

int scheme_form(const scheme *s, const scheme *t) {
    double least = INFINITY;
    int closest = 0;
    for (int form = 0; form <= (FORM_REVERSED | FORM_CONJUGATED); form++) {
        const double difference = scheme_difference(s, t, form & FORM_REVERSED, form & FORM_CONJUGATED);
        if (difference < least - ZERO_COEFFICIENT) {
            least = difference;
            closest = form;
        }
    }
    return closest;
}

int pattern_operators(const char *pattern) {
    int operators = 2;
    for (int op = operators; op < MAX_OPERATORS; op++)
        if (strchr(pattern, 'A' + op))
            operators = op + 1;
    return operators;
}

int pattern_stages(int *stage, const char *pattern) {
    int stages = 0;
    for (int i = 0; pattern[i]; i++) {
        stages += i == 0 || pattern[i] <= pattern[i - 1];
        if (stage)
            stage[i] = stages - 1;
    }
    return stages;
}

bool pattern_contains(const char *pattern, const char *part) {
    for (; *pattern && *part; pattern++)
        part += *pattern == *part;
    return !*part;
}

bool pattern_mirror(int renamed[MAX_OPERATORS], const char *pattern) {
    const size_t n = strlen(pattern);
    for (int k = 0; k < MAX_OPERATORS; k++)
        renamed[k] = k;
    for (size_t i = 0; i < n; i++)
        renamed[pattern[i] - 'A'] = pattern[n - 1 - i] - 'A';
    for (size_t i = 0; i < n; i++)
        if (renamed[pattern[i] - 'A'] != pattern[n - 1 - i] - 'A')
            return false;
    return true;
}
