#include "lib/reader/dialect.h"

static const char WHOLE_DIVISION_ENDINGS[] =
    "c h cc cpp cxx hh hpp cu cuh cl cs java kt scala go rs rb f for f77 f90 f95 f03 f08";
static const char EXACT_DIVISION_ENDINGS[] = "py jl m js ts r tex md";

/* Each is true if any token shows it. */
typedef struct {
    bool is_c, is_fortran; /* C stands for its kin too */
    bool is_script;        /* of a language that divides exactly */
    bool has_semicolon_end, has_pow, has_stars, assigns_round_index;
    bool has_index_zero, counts_from_zero, counts_from_one;
    bool has_float, has_single_precision;
} signs;

static bool has_prefix(const token *t, const char *prefix) {
    return t->kind == TOKEN_NAME && !strncmp(t->text, prefix, strlen(prefix));
}

/* As in "double *w;" or "float w[3]", and not in a title such as "in double precision". */
static bool declares_in_c(const token *t) {
    if (!is_word_of(t, "double float int void"))
        return false;
    const token *name = t + 1 + is_sign(t + 1, "*");
    if (is_sign(name, "[") && name->span == 1)
        return true;
    return name->kind == TOKEN_NAME && !is_word_of(name, "precision") && is_sign_of(name + 1, "= ; [ (");
}

static bool shows_c(const token *t) {
    const bool is_go_type = is_word_of(t, "float64 float32") && is_sign(t - 1, "]");
    const bool is_go_or_c_sharp = !strcmp(t->text, "math.Pow") || !strcmp(t->text, "Math.Pow");
    const bool is_scala_or_kotlin = t->starts_line && !strcmp(t->text, "val") && t[1].kind == TOKEN_NAME;
    return declares_in_c(t) || is_word_of(t, "#define constexpr sizeof") || has_prefix(t, "std::") ||
           is_go_type || is_go_or_c_sharp || is_scala_or_kotlin;
}

static bool shows_fortran(const token *t) {
    if (t->is_fortran || is_sign(t, "(/"))
        return true;
    if (!t->starts_line || t->kind != TOKEN_NAME)
        return false;
    if (is_word_of(t, "real integer complex parameter"))
        return is_sign_of(t + 1, "( * :: ,");
    if (is_word_of(t, "double") && is_word_of(t + 1, "precision"))
        return is_sign_of(t + 2, ":: ,") || (t[2].kind == TOKEN_NAME && is_sign_of(t + 3, "( ="));
    return is_word_of(t, "subroutine enddo") || (is_word_of(t, "implicit") && is_word_of(t + 1, "none real"));
}

static bool shows_script(const token *t) {
    const bool is_javascript =
        is_word_of(t, "let var const") && t[1].kind == TOKEN_NAME && is_sign(t + 2, "=");
    return is_word_of(t, "def import Fraction mpf Float64 BigFloat") || has_prefix(t, "np.") ||
           has_prefix(t, "math.") || has_prefix(t, "self.") || is_javascript;
}

static bool shows_single_precision(const token *t) {
    const bool is_real_4 = is_word_of(t, "real") && is_sign_of(t + 1, "( *") &&
                           (!strcmp(t[2].text, "4") || is_word_of(t + 2, "sp"));
    return t->is_single || is_real_4 ||
           (t->kind == TOKEN_NAME && is_one_of(token_last_name(t), "f32 float32 real32 single"));
}

static void note_signs(signs *seen, const token *t) {
    const bool is_index = t[-1].kind == TOKEN_NAME && !t->spaced && t->span;
    const bool is_stars = is_sign(t, "^") && *t->raw == '*';
    seen->is_c |= shows_c(t);
    seen->is_fortran |= shows_fortran(t);
    seen->is_script |= shows_script(t);
    seen->has_semicolon_end |= is_sign(t, ";") && t[1].starts_line;
    seen->has_pow |= is_word_of(t, "pow powf powl") && is_sign(t + 1, "(");
    seen->has_stars |= is_stars;
    seen->assigns_round_index |= is_index && is_sign(t, "(") && is_sign(token_after(t), "=");
    seen->has_index_zero |= is_index && is_sign(t, "[") && t->span == 2 && !strcmp(t[1].text, "0");
    seen->counts_from_zero |=
        is_word_of(t, "double float import def #define") || has_prefix(t, "np.") || is_stars;
    seen->counts_from_one |= is_word_of(t, "function using end Float64 BigFloat") || is_sign(t, "//");
    seen->has_float |= is_word_of(t, "float");
    seen->has_single_precision |= shows_single_precision(t);
}

/* A few lines from the middle of a program have no declaration. Then only C ends a line with a semicolon and
 * has pow or an index 0, and only Fortran has both ** and "w(1) =". */
static division_rule division_of(const signs *seen, const char *ending) {
    const bool is_piece_of_c = seen->has_semicolon_end && (seen->has_pow || seen->has_index_zero),
               is_piece_of_fortran = seen->has_stars && seen->assigns_round_index;
    if (is_one_of(ending, EXACT_DIVISION_ENDINGS) && !seen->is_c && !seen->is_fortran)
        return DIVISION_EXACT;
    if (is_one_of(ending, WHOLE_DIVISION_ENDINGS) || seen->is_c || seen->is_fortran)
        return DIVISION_WHOLE;
    if (seen->is_script)
        return DIVISION_EXACT;
    if (is_piece_of_c || is_piece_of_fortran)
        return DIVISION_WHOLE;
    return seen->has_pow || seen->has_stars ? DIVISION_DOUBTFUL : DIVISION_EXACT;
}

/* Python and C count from 0 in square brackets, and Julia from 1. */
static int square_base_of(const signs *seen) {
    if (seen->has_index_zero)
        return 0;
    if (seen->counts_from_zero == seen->counts_from_one)
        return -1;
    return seen->counts_from_one;
}

dialect dialect_of(token_range tokens, const char *file_name) {
    const char *dot = strrchr(file_name, '.');
    dialect d = {.round_base = 1};
    signs seen = {0};
    for (const token *t = tokens.first; t < tokens.end; t++) {
        note_signs(&seen, t);
        /* Fortran's w(0:3). */
        if (t[-1].kind == TOKEN_NAME && !t->spaced && is_sign(t, "(") && t->span && !strcmp(t[1].text, "0") &&
            is_sign(t + 2, ":"))
            d.round_base = -1;
    }
    d.square_base = square_base_of(&seen);
    d.division = division_of(&seen, dot ? dot + 1 : "");
    d.has_single_precision = seen.has_single_precision || (seen.has_float && seen.is_c);
    return d;
}
