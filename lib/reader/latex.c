/* One line of LaTeX in plain notation. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/reader/document.h"
#include "lib/reader/notation.h"

/* Beyond these limits the text stays as it is. */
enum { MAX_NESTING = 20, MAX_TERMS = 100, MAX_GROWTH = 1 << 16 };

/* In what a command becomes, #1 to #3 are its arguments. */
static const struct {
    const char *names;
    int arguments;
    const char *plain;
} COMMANDS[] = {
    {"hline toprule midrule bottomrule left right big Big bigl bigr Bigl Bigr displaystyle textstyle "
     "centering "
     "small footnotesize scriptsize normalsize rm bf it tt nonumber notag noindent medskip smallskip bigskip "
     "par strut",
     0, ""},
    {"phantom hphantom vphantom label cline cmidrule vspace noalign tag end", 1, ""},
    {"quad qquad hfill enspace", 0, "  "},
    {"hspace", 1, "  "},
    {"cdot times ast", 0, "*"},
    {"div", 0, "/"},
    {"dots ldots cdots", 0, "..."},
    {"approx simeq coloneqq", 0, "="},
    {"tabularnewline cr", 0, ROW_END},
    {"mathrm mathit mathbf mathtt mathsf text textrm textbf textit texttt mbox num bm boldsymbol "
     "operatorname "
     "caption ensuremath",
     1, "#1"},
    {"multicolumn multirow", 3, "#3"},
    {"frac tfrac dfrac nicefrac sfrac", 2, "((#1)/(#2))"},
    {"overline", 1, "conj(#1)"},
    {"hat widehat", 1, "hat_#1"},
    {"tilde widetilde", 1, "tilde_#1"},
    {"imath", 0, "i"},
};

static const char WORDS[] =
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta kappa lambda mu nu "
    "xi pi rho varrho sigma tau phi varphi chi psi omega sin cos tan exp Re Im";

typedef struct {
    const char *at, *end;
} span;

typedef struct {
    FILE *out;
    char last; /* that was written */
    int depth;
    long limit;
} writer;

static void convert(writer *w, span s);

static void put(writer *w, const char *text, size_t length) {
    fwrite(text, 1, length, w->out);
    w->last = length ? text[length - 1] : w->last;
}

static void put_text(writer *w, const char *text) {
    put(w, text, strlen(text));
}

static size_t letters(span s) {
    const char *at = s.at;
    while (at < s.end && isalpha((unsigned char)*at))
        at++;
    return (size_t)(at - s.at);
}

static void skip_spaces(span *s) {
    while (s->at < s->end && *s->at == ' ')
        s->at++;
}

/* Takes the span's first character if it is this one. */
static bool take_character(span *s, char wanted) {
    if (s->at == s->end || *s->at != wanted)
        return false;
    s->at++;
    return true;
}

/* Takes the inside of the brackets that begin the span. What is never closed ends with the line. */
static span take_group(span *s, char open, char close) {
    const char *first = ++s->at;
    for (int depth = 1; s->at < s->end; s->at++) {
        depth += (*s->at == open) - (*s->at == close);
        if (!depth)
            return (span){first, s->at++};
    }
    return (span){first, s->end};
}

static span take_argument(span *s) {
    skip_spaces(s);
    const char *first = s->at;
    if (first < s->end && *first == '{')
        return take_group(s, '{', '}');
    if (take_character(s, '\\'))
        s->at += letters(*s);
    else if (s->at < s->end)
        s->at++;
    return (span){first, s->at};
}

static span take_option(span *s) {
    return s->at < s->end && *s->at == '[' ? take_group(s, '[', ']') : (span){0};
}

static void expand(writer *w, const char *plain, const span *arguments) {
    for (; *plain; plain++)
        if (*plain == '#')
            convert(w, arguments[*++plain - '1']);
        else
            put(w, plain, 1);
}

/* The whole number that ends a bound such as i=1, or -1. */
static int bound_of(span s) {
    const char *equals = memchr(s.at, '=', (size_t)(s.end - s.at)), *first = equals ? equals + 1 : s.at;
    char *end;
    const long bound = strtol(first, &end, 10);
    return end == s.end && end > first && bound >= 0 && bound <= MAX_TERMS ? (int)bound : -1;
}

/* \sum_{i=1}^3 a_i, of one plain entry. */
static bool expand_sum(writer *w, span *s) {
    span rest = *s, bounds[2];
    for (int k = 0; k < 2; k++) {
        if (!take_character(&rest, k == 0 ? '_' : '^'))
            return false;
        bounds[k] = take_argument(&rest);
    }
    skip_spaces(&rest);
    const char *first = rest.at;
    take_character(&rest, '\\');
    rest.at += letters(rest);
    const span name = {first, rest.at};
    if (rest.at == first || !take_character(&rest, '_'))
        return false;
    const span index = take_argument(&rest);
    const int lowest = bound_of(bounds[0]), highest = bound_of(bounds[1]);
    span after = rest;
    skip_spaces(&after);
    if (index.end != index.at + 1 || *index.at != *bounds[0].at || lowest < 0 || highest < lowest ||
        (after.at < after.end && (strchr("^(*/", *after.at) || isalnum((unsigned char)*after.at))))
        return false;
    for (int k = lowest; k <= highest; k++) {
        put_text(w, k == lowest ? "(" : "+");
        convert(w, name);
        fprintf(w->out, "_%d", k);
    }
    put_text(w, ")");
    *s = rest;
    return true;
}

static void skip_environment(span *s) {
    const span name = take_argument(s);
    const size_t length = (size_t)(name.end - name.at);
    take_option(s);
    if (memmem(name.at, length, "tab", 3) || memmem(name.at, length, "array", 5) ||
        memmem(name.at, length, "at", 2))
        while (s->at < s->end && *s->at == '{')
            take_group(s, '{', '}');
}

static void convert_word(writer *w, span *s, const char *name) {
    span arguments[3];
    for (int k = 0; k < COUNT_OF(COMMANDS); k++) {
        if (!is_one_of(name, COMMANDS[k].names))
            continue;
        for (int i = 0; i < COMMANDS[k].arguments; i++)
            arguments[i] = take_argument(s);
        expand(w, COMMANDS[k].plain, arguments);
        return;
    }
    const bool is_root = !strcmp(name, "sqrt"), is_word = is_root || is_one_of(name, WORDS);
    put_text(w, is_word && isalpha((unsigned char)w->last) ? " " : "");
    if (is_root) {
        arguments[1] = take_option(s);
        arguments[0] = take_argument(s);
        expand(w, arguments[1].at ? "root(#1,#2)" : "sqrt(#1)", arguments);
    } else if (!strcmp(name, "begin")) {
        skip_environment(s);
    } else if (strcmp(name, "sum") != 0 || !expand_sum(w, s)) {
        put_text(w, is_word ? "" : "\\");
        put_text(w, name);
    }
}

/* The span begins after the backslash. A thin space within a number groups its digits. */
static void convert_command(writer *w, span *s) {
    const size_t length = letters(*s);
    if (length) {
        char *name = format_text("%.*s", (int)length, s->at);
        s->at += length;
        convert_word(w, s, name);
        free(name);
        return;
    }
    const char *sign = s->at < s->end ? s->at++ : "\\";
    if (*sign == '\\') {
        take_option(s);
        put_text(w, ROW_END);
    } else if (strchr(";: ", *sign)) {
        put_text(w, " ");
    } else if (!strchr(",!()[]", *sign)) {
        put(w, sign, 1);
    }
}

static bool is_plain_word(span s) {
    for (const char *at = s.at; at < s.end; at++)
        if (!isalnum((unsigned char)*at))
            return false;
    return true;
}

static void convert_group(writer *w, span *s) {
    const bool is_index = w->last == '_';
    const span inside = take_group(s, '{', '}');
    const bool is_spacing = inside.end - inside.at <= 1 && w->last != '^';
    expand(w, is_spacing || (is_index && is_plain_word(inside)) ? "#1" : "(#1)", &inside);
}

static void convert(writer *w, span s) {
    const bool too_much = ++w->depth > MAX_NESTING;
    while (s.at < s.end) {
        if (too_much || ftell(w->out) > w->limit || !strchr("\\{$~}", *s.at)) {
            put(w, s.at++, 1);
        } else if (*s.at == '{') {
            convert_group(w, &s);
        } else if (take_character(&s, '\\')) {
            convert_command(w, &s);
        } else if (take_character(&s, '~')) {
            put_text(w, " ");
        } else {
            s.at++;
        }
    }
    w->depth--;
}

char *latex_plain(const char *text) {
    char *plain = NULL;
    size_t size;
    const size_t length = strlen(text);
    writer w = {must_have(open_memstream(&plain, &size)),
                .limit = (long)(length + 10 * fmin(length, MAX_GROWTH))};
    convert(&w, (span){text, text + length});
    must(fclose(w.out) == 0);
    return plain;
}
