/* The command conditions. */
#include <ctype.h>

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/selection.h"
#include "core/exact/polynomials.h"
#include "core/words/commutator.h"
#include "lib/request/request.h"

enum { NAME_SIZE = 3 * COMMUTATOR_TEXT_SIZE, TERMS_PER_LINE = 5 };

/* The word or its commutator, with the graded letters spelt Y1, Y3, ... */
static const char *spell(char name[NAME_SIZE], const polynomial_system *s, int row, bool bracketed) {
    char plain[COMMUTATOR_TEXT_SIZE];
    if (bracketed)
        commutator_text(plain, s->words[row]);
    else
        word_text(plain, s->words[row]);
    int n = 0;
    for (const char *at = plain; *at; at++)
        n += s->abc.graded && isupper((unsigned char)*at)
                 ? snprintf(name + n, 4, "Y%d", (uint8_t)letter_degree(s->abc, *at - 'A') % 100)
                 : snprintf(name + n, 2, "%c", *at);
    return name;
}

static void print_structure(const polynomial_system *s, const scheme_class *c, const char *mark) {
    const structure *assumed = &c->goal.structure;
    if (s->tied.gradients) {
        printf("%sGradients of the kicks, of which any %d may differ from 0:", mark, c->goal.gradients);
        for (int i = 0; i < c->flows; i++)
            if (s->tied.gradient_of[i] >= 0)
                printf(" %s", s->variable[s->tied.units + s->tied.gradient_of[i]]);
        putchar('\n');
    }
    const relation_list vanishing = structure_relations(assumed, c->operators);
    if (*vanishing.text && !s->abc.graded)
        printf("%sThese vanish: %s. Each word has its coefficient once the first word of each,\n"
               "%sand of what follows from them, is rewritten by the others.\n",
               mark, vanishing.text, mark);
    char small[MAX_OPERATORS + 1] = "";
    for (int op = 0; op < c->operators; op++)
        if (letter_set_has(structure_small(assumed), op))
            small[strlen(small)] = (char)('A' + op);
    for (int k = 0; k < assumed->generalized.count; k++)
        printf("%sWords with %d%s of the letters %s vanish up to degree %d.\n", mark, k + 1,
               k + 1 < assumed->generalized.count ? "" : " or more", small, assumed->generalized.values[k]);
    if (assumed->processed)
        printf("%sThese are a kernel's: what a processor can remove has been subtracted.\n", mark);
}

static void print_preamble(const polynomial_system *s, const scheme_class *c, const char *mark) {
    printf("%sOrder %d for the pattern %s, whose first letter acts first.\n", mark, c->order, c->pattern);
    printf("%s%s:", mark, c->composition ? "Weights of the Strang steps" : "Coefficients");
    for (int i = 0; i < s->tied.factors; i++)
        printf(" %s", s->variable[s->tied.factor_unit[i]]);
    putchar('\n');
    print_structure(s, c, mark);
    if (s->abc.graded)
        printf("%sA step of weight w is exp(w Y1 + w^3 Y3 + ...), and the words are in these letters.\n",
               mark);
    if (c->symmetry != SYMMETRY_NONE)
        printf("%sConditions that the symmetry makes redundant are left out.\n", mark);
    if (!s->errors)
        printf("%sThe leading error terms are left out, for their size.\n", mark);
}

static void print_text(const polynomial_system *s, const scheme_class *c) {
    char name[NAME_SIZE], bracket[NAME_SIZE];
    print_preamble(s, c, "");
    for (int i = 0; i < s->conditions + s->errors; i++) {
        if (i == 0 || i == s->conditions)
            puts(i ? "\nLeading error terms (word, commutator, lambda):"
                   : "\nConditions (word, commutator, equation):");
        printf("  %-*s  %-*s  %s%s\n", c->order + 1, spell(name, s, i, false), 4 * c->order + 1,
               spell(bracket, s, i, true), s->text[i], i < s->conditions ? " = 0" : "");
    }
}

static void print_latex_polynomial(const char *at) {
    for (int terms = 0; *at;) {
        const int digits = (int)strspn(at + 1, "0123456789");
        const bool begins_term = *at == '+' || *at == '-';
        terms += begins_term;
        if (isalpha((unsigned char)*at) || *at == '^')
            printf("%c%s{%.*s}", *at, *at == '^' ? "" : "_", digits, at + 1);
        else if (begins_term && terms % TERMS_PER_LINE == 0)
            printf("\\\\\n  &\\quad %c", *at);
        else
            fputs(*at == '*' ? "\\," : (const char[]){*at, '\0'}, stdout);
        at += 1 + (isalpha((unsigned char)*at) || *at == '^' ? digits : 0);
    }
}

static void print_latex(const polynomial_system *s, const scheme_class *c) {
    char name[NAME_SIZE];
    print_preamble(s, c, "% ");
    puts("\\begin{align*}");
    for (int i = 0; i < s->conditions + s->errors; i++) {
        printf("  %s\\lambda_{\\mathtt{%s}} &= ", i < s->conditions ? "0 = " : "", spell(name, s, i, false));
        print_latex_polynomial(s->text[i]);
        printf(" && {%s}%s\n", spell(name, s, i, true), i + 1 < s->conditions + s->errors ? " \\\\" : "");
    }
    puts("\\end{align*}");
}

/* Python's compiler recurses on a long sum, so the terms go to Add as arguments. */
static void print_sympy_polynomial(const char *at) {
    fputs("Add(", stdout);
    for (const char *start = at; *at; at++) {
        const int numerator =
            at == start || at[-1] == ' ' || at[-1] == '-' ? (int)strspn(at, "0123456789") : 0;
        if (numerator && at[numerator] == '/') {
            const int denominator = (int)strspn(at + numerator + 1, "0123456789");
            printf("Rational(%.*s, %.*s)", numerator, at, denominator, at + numerator + 1);
            at += numerator + denominator;
        } else if (*at == ' ') {
            fputs(at[1] == '-' ? ", -" : ", ", stdout);
            at += 2;
        } else {
            fputs(*at == '^' ? "**" : (const char[]){*at, '\0'}, stdout);
        }
    }
    putchar(')');
}

static void print_program(const polynomial_system *s, const scheme_class *c, bool sympy) {
    char name[NAME_SIZE], bracket[NAME_SIZE];
    print_preamble(s, c, "# ");
    fputs(sympy ? "from sympy import Add, Rational, symbols  # noqa: F401\n\nunknowns = " : "unknowns := [",
          stdout);
    for (int u = 0; u < s->variables; u++)
        printf("%s%s", u ? ", " : "", s->variable[u]);
    fputs(sympy ? ", = symbols(\"" : "]:\n", stdout);
    for (int u = 0; sympy && u < s->variables; u++)
        printf("%s%s", s->variable[u], u + 1 < s->variables ? " " : "\", seq=True)\n");
    for (int k = 0; k < 2; k++) {
        const int end = s->conditions + k * s->errors;
        printf("\n%s %s [\n", k ? "errors" : "conditions", sympy ? "=" : ":=");
        for (int i = k * s->conditions; i < end; i++) {
            fputs("    ", stdout);
            if (sympy)
                print_sympy_polynomial(s->text[i]);
            else
                fputs(s->text[i], stdout);
            printf("%s  # %s  %s\n", i + 1 < end ? "," : "", spell(name, s, i, false),
                   spell(bracket, s, i, true));
        }
        puts(sympy ? "]" : "]:");
    }
}

static void print_as_json(const polynomial_system *s, const scheme_class *c) {
    char name[NAME_SIZE], bracket[NAME_SIZE];
    json_t *all = json_pack("{sisss[]s[]s[]}", "order", c->order, "pattern", c->pattern, "unknowns",
                            "conditions", "errors");
    for (int u = 0; u < s->variables; u++)
        json_array_append_new(json_object_get(all, "unknowns"), json_string(s->variable[u]));
    for (int i = 0; i < s->conditions + s->errors; i++)
        json_array_append_new(json_object_get(all, i < s->conditions ? "conditions" : "errors"),
                              json_pack("{sssiss"
                                        "ss}",
                                        "word", spell(name, s, i, false), "degree",
                                        word_degree(s->abc, s->words[i]), "commutator",
                                        spell(bracket, s, i, true), "polynomial", s->text[i]));
    structure_add_fields(all, &c->goal.structure, c->goal.gradients);
    print_json(all);
    json_decref(all);
}

/* One system serves every placement of the gradients. */
static bool init_system(polynomial_system *s, scheme_class *c, fault *why) {
    for (int i = 0; i < c->flows; i++)
        c->gradient_at[i] = c->goal.gradients && c->pattern[i] == 'B';
    return polynomial_system_init(s, c, why);
}

bool command_conditions(invocation *in, fault *why) {
    scheme_class c;
    polynomial_system s = {0};
    const bool made =
        refuse_ranges(in->options, why) && request_class(&c, in->options, why) && init_system(&s, &c, why);
    const bool sympy = field_is(in->options, "format", "sympy");
    if (made && (sympy || field_is(in->options, "format", "maple")))
        print_program(&s, &c, sympy);
    else if (made && in->json)
        print_as_json(&s, &c);
    else if (made && field_is(in->options, "format", "latex"))
        print_latex(&s, &c);
    else if (made)
        print_text(&s, &c);
    polynomial_system_clear(&s);
    return made;
}
