#include "lib/reader/tokens.h"

#include <ctype.h>
#include <stdlib.h>

static const char DIGITS[] = "0123456789";

enum { MAX_TOKENS = 400000 };

/* Longer signs come first. */
static const char *const SIGNS[][2] = {
    {"...", "..."}, {"**=", "+="}, {"//=", "+="}, {".*=", "+="}, {"./=", "+="}, {".+=", "+="}, {".-=", "+="},
    {"**", "^"},    {".^", "^"},   {".*", "*"},   {"./", "/"},   {"//", "//"},  {"::", "::"},  {":=", "="},
    {"<-", "="},    {".=", "="},   {"=>", ":"},   {"==", "=="},  {"!=", "=="},  {"~=", "=="},  {"<=", "=="},
    {">=", "=="},   {"+=", "+="},  {"-=", "+="},  {"*=", "+="},  {"/=", "+="},  {"^=", "+="},  {"++", "++"},
    {"(/", "(/"},   {"/)", "/)"},  {"&&", "=="},  {"||", "=="}};

typedef struct {
    token *list;
    int count;
    bool decimal_comma; /* in this line */
    arena *memory;
} scanner;

static bool is_letter(char c) {
    return isalpha((unsigned char)c) || c == '_' || c & 0x80;
}

static bool is_name_part(char c) {
    return is_letter(c) || isdigit((unsigned char)c);
}

static char *keep(scanner *s, const char *text, size_t length) {
    return memcpy(must_have(ARENA_NEW(s->memory, char, length + 1)), text, length);
}

/* Commas are decimal if no point occurs, each stands between digits, and either something else separates
 * numbers or the line has one number that cannot be two. */
static bool has_decimal_commas(const char *text) {
    const char *comma = strchr(text, ','), *equals = strchr(text, '=');
    bool separated = false;
    for (const char *at = text; comma && *at; at++) {
        const bool digit_before = at > text && isdigit((unsigned char)at[-1]);
        if (*at == '.' || (*at == ',' && !(digit_before && isdigit((unsigned char)at[1]))))
            return false;
        separated |= digit_before && at > comma - 4 && strchr(" \t;", *at) &&
                     starts_like_number(at + strspn(at, " \t;"));
    }
    if (!comma || separated || strchr(comma + 1, ',') || strchr(text, '/') || strpbrk(comma, "])}"))
        return separated;
    while (equals && equals > text && equals[-1] == ' ')
        equals--;
    return strspn(comma + 1, DIGITS) > 2 || (equals && equals > text && strchr("0123456789])", equals[-1]));
}

/* The length of Rust's f32, f64, _f32 or _f64; or 0. Julia's 1f32 would be no coefficient. */
static size_t float_type_length(const char *at) {
    const char *type = at + (*at == '_');
    const bool is_type = (!strncmp(type, "f32", 3) || !strncmp(type, "f64", 3)) && !is_name_part(type[3]);
    return is_type ? (size_t)(type + 3 - at) : 0;
}

static const char *skip_suffixes(token *t, const char *at) {
    if (float_type_length(at)) {
        at += float_type_length(at);
        t->is_integer = false;
        t->is_single = at[-1] == '2';
        return at;
    }
    if (*at == '_' && isalnum((unsigned char)at[1])) {
        t->is_fortran = true;
        while (is_name_part(*at))
            at++;
        return at;
    }
    const size_t length = strspn(at, "lLfFqQdDuU");
    if (length && length <= 2 && !is_name_part(at[length]) && (!t->is_integer || strchr("lLuU", *at))) {
        t->is_single = *at == 'f' || *at == 'F';
        return at + length;
    }
    const int unit = !strncmp(at, "im", 2) ? 2 : *at && strchr("ijIJ", *at);
    t->is_imaginary = unit && !is_name_part(at[unit]);
    return t->is_imaginary ? at + unit : at;
}

static const char *scan_number(scanner *s, token *t, const char *first) {
    const char *at = first + strspn(first, DIGITS);
    const char *whole = at;
    t->has_decimal_comma = s->decimal_comma && *at == ',';
    if (t->has_decimal_comma || (*at == '.' && at[1] != '.'))
        for (at++; isdigit((unsigned char)*at) ||
                   (at[-1] != '.' && strchr("_'", *at) && *at && strspn(at + 1, DIGITS) > 2);)
            at++;
    const char *mantissa_end = at;
    if (*at && strchr("eEdDqQf", *at) && !float_type_length(at) &&
        isdigit((unsigned char)at[1 + (at[1] == '-' || at[1] == '+')])) {
        t->is_single = *at == 'f';
        t->is_fortran = strchr("dDqQ", *at) != NULL;
        at += 2 + strspn(at + 2, DIGITS);
    }
    char *text = keep(s, first, (size_t)(at - first)), *out = text;
    for (const char *from = first; from < at; from++) {
        if (*from == ',')
            *out++ = '.';
        else if (!strchr("_'", *from))
            *out++ = (char)(from == mantissa_end ? 'e' : *from);
    }
    *out = '\0';
    t->kind = TOKEN_NUMBER;
    t->text = text;
    t->is_integer = at == whole;
    return skip_suffixes(t, at);
}

/* How long the mark is that joins a qualifier to a name. In "a::Float64" and "real::a" there is none. */
static size_t joint_length(const char *first, const char *at) {
    static const char *const attributes[] = {"real::", "precision::", "parameter::", "complex::", "save::"};
    size_t length = 0;
    if (*at == '.' || *at == '%')
        length = 1;
    else if (!strncmp(at, "->", 2) || !strncmp(at, "::", 2))
        length = 2;
    for (int k = 0; *at == ':' && k < COUNT_OF(attributes); k++)
        if (!strncasecmp(first, attributes[k], strlen(attributes[k])))
            return 0;
    return is_letter(at[length]) && (*at != ':' || islower((unsigned char)at[length])) ? length : 0;
}

static const char *scan_name(scanner *s, token *t, const char *first) {
    const char *at = first + 1;
    while (is_name_part(*at) || joint_length(first, at))
        at += is_name_part(*at) ? 1 : joint_length(first, at);
    at += *at == '!' && at[1] && strchr("([", at[1]);
    t->kind = TOKEN_NAME;
    t->text = keep(s, first, (size_t)(at - first));
    /* Julia's f.(x) applies f to each entry. */
    return at + (at[0] == '.' && at[1] == '(');
}

static const char *scan_token(scanner *s, token *t, const char *at) {
    const bool follows_value = !t->spaced && (t[-1].kind != TOKEN_SIGN || is_sign_of(t - 1, ") ] }"));
    const char *close = *at == '"' || (*at == '\'' && !follows_value) ? strchr(at + 1, *at) : NULL;
    if (isdigit((unsigned char)at[*at == '.']))
        return scan_number(s, t, at);
    if (is_letter(at[strchr("#@", *at) != NULL]))
        return scan_name(s, t, at);
    if (close) {
        t->kind = TOKEN_STRING;
        t->text = keep(s, at + 1, (size_t)(close - at - 1));
        return close + 1;
    }
    t->kind = TOKEN_SIGN;
    for (int k = 0; k < COUNT_OF(SIGNS); k++)
        if (!strncmp(at, SIGNS[k][0], strlen(SIGNS[k][0]))) {
            t->text = SIGNS[k][1];
            return at + strlen(SIGNS[k][0]);
        }
    t->text = keep(s, at, 1);
    return at + 1;
}

/* Returns whether the line asks to be continued. A table's rule beside = means nothing. */
static bool scan_line(scanner *s, const line *l, bool continues) {
    const int first = s->count;
    const char *at = l->text + strspn(l->text, " \t");
    at += continues && *at == '&';
    s->decimal_comma = has_decimal_commas(at);
    for (const char *end = NULL; *(at += strspn(at, " \t\f")) && s->count <= MAX_TOKENS + 1; end = at) {
        if (!(s->count & (s->count - 1)))
            s->list = must_have(realloc(s->list, sizeof *s->list * (2 * s->count + 1)));
        token *t = &s->list[s->count++];
        *t = (token){.raw = at, .line = l, .spaced = at != end, .starts_line = !end && !continues};
        t->raw_end = at = scan_token(s, t, at);
        if (s->count > first + 1 && is_sign(t, "=") && is_sign_of(t - 1, "& |"))
            t[-1] = s->list[--s->count];
        else if (is_sign_of(t, "& |") && is_sign(t - 1, "=") && at[strspn(at, " ")])
            s->count--;
    }
    if (s->count == first)
        return continues;
    const bool asks = is_sign_of(&s->list[s->count - 1], "& \\ ...");
    s->count -= asks;
    return asks;
}

/* A closing brace also ends whatever was left open within it. */
static void match_brackets(token *list, int count) {
    static const char *const pairs[][2] = {{"(", ")"}, {"[", "]"}, {"{", "}"}, {"(/", "/)"}};
    int *open = must_have(malloc(sizeof *open * count)), depth = 0;
    for (int i = 0; i < count; i++) {
        while (is_sign(&list[i], "}") && depth && !is_sign(&list[open[depth - 1]], "{"))
            depth--;
        for (int k = 0; k < COUNT_OF(pairs); k++)
            if (is_sign(&list[i], pairs[k][0])) {
                open[depth++] = i;
            } else if (is_sign(&list[i], pairs[k][1]) && depth &&
                       is_sign(&list[open[depth - 1]], pairs[k][0])) {
                depth--;
                list[open[depth]].span = i - open[depth];
            }
    }
    free(open);
}

bool tokens_of_lines(token_range *tokens, const line *lines, int count, arena *memory, fault *why) {
    scanner s = {must_have(malloc(sizeof *s.list)), 1, false, memory};
    bool continues = false;
    s.list[0] = (token){.text = "", .raw = "", .line = lines};
    for (int i = 0; i < count; i++)
        continues = scan_line(&s, &lines[i], continues || lines[i].joined);
    token *list = must_have(ARENA_NEW(memory, token, s.count + 1));
    memcpy(list, s.list, sizeof *list * s.count);
    free(s.list);
    list[s.count] =
        (token){.text = "", .raw = "", .line = list[s.count - 1].line, .spaced = true, .starts_line = true};
    match_brackets(list, s.count);
    *tokens = (token_range){list + 1, list + s.count};
    for (const token *t = tokens->first; t < tokens->end; t++)
        if (t->kind == TOKEN_NUMBER && strlen(t->text) > MAX_NUMBER_CHARACTERS)
            return REFUSE(why, "line %d: a number has %zu characters, and the limit is %d", t->line->number,
                          strlen(t->text), MAX_NUMBER_CHARACTERS);
    return tokens->end - tokens->first <= MAX_TOKENS ||
           REFUSE(why, "the file has more than %d words and signs, which is the limit", MAX_TOKENS);
}

const token *tokens_find(token_range r, const char *signs) {
    const token *t = r.first;
    while (t < r.end && !is_sign_of(t, signs))
        t = token_after(t);
    return t < r.end ? t : r.end;
}

const char *token_last_name(const token *t) {
    const char *at = t->text + strlen(t->text);
    while (at > t->text && !strchr(".:>%", at[-1]))
        at--;
    return at;
}

bool token_has_digits(const token *t, int digits) {
    return (t->kind == TOKEN_NUMBER || (t->kind == TOKEN_STRING && part_is_valid(t->text))) &&
           part_digits(t->text) >= digits;
}
