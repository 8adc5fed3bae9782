#include "lib/reader/names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/reader/document.h"

const char *const member_names[] = {"", "worker", "controller", "partner", "processor", NULL};

const role conventions[CONVENTIONS][2] = {{ROLE_A, ROLE_B},
                                          {ROLE_C, ROLE_D},
                                          {ROLE_A_HAT, ROLE_A},
                                          {ROLE_DRIFT, ROLE_KICK},
                                          {ROLE_ALPHA, ROLE_BETA}};

static const char *const ROLE_WORDS[ROLES] = {
    [ROLE_NONE] = "",
    [ROLE_A] = "a as aa ai aj ak acoef acoeff acoefs acoeffs",
    [ROLE_B] = "b bs bb bi bj bk bcoef bcoeff bcoefs bcoeffs",
    [ROLE_C] = "c cs cc ci cj ck ccoef ccoeff ccoefs ccoeffs",
    [ROLE_D] = "d ds dd di dj dk dcoef dcoeff dcoefs dcoeffs",
    [ROLE_GRADIENT] = "g gi gj gk grad grads gradient gradients",
    [ROLE_A_HAT] = "ahat",
    [ROLE_DRIFT] = "drift drifts position positions pos",
    [ROLE_KICK] = "kick kicks momentum momenta mom velocity velocities vel",
    [ROLE_ALPHA] = "alpha alphas",
    [ROLE_BETA] = "beta betas",
    [ROLE_WEIGHT] = "w ws wi wj wk weight weights gamma gammas gam omega delta",
    [ROLE_INDEX] = "i j k n no nr idx index row stage step substep sweep"};

static const char *const PART_WORDS[] = {"", "re real", "im imag imaginary"};

enum { MAX_WORDS = 12, WORD_SIZE = 24 };

typedef struct {
    char word[MAX_WORDS][WORD_SIZE];
    int count;
} words;

/* Words end at a sign, at a capital after a small letter, and between letters and digits. */
static void split(words *w, const char *name) {
    *w = (words){0};
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        const bool belongs = isalnum(*at) || *at & 0x80;
        if (!belongs || (length && ((isupper(*at) && islower(at[-1])) || !isdigit(*at) != !isdigit(at[-1]))))
            length = 0;
        if (!belongs || (!length && w->count == MAX_WORDS) || length == WORD_SIZE - 1)
            continue;
        w->count += !length;
        w->word[w->count - 1][length++] = (char)tolower(*at);
    }
}

static role role_of(const char *word) {
    for (int r = ROLE_A; r < ROLES; r++)
        if (is_one_of(word, ROLE_WORDS[r]))
            return (role)r;
    return ROLE_NONE;
}

/* Also "rea" and "aimag". */
static bool take_part(meaning *m, char *word) {
    for (int part = REAL_PART; part <= IMAGINARY_PART; part++) {
        const size_t length = strlen(word);
        char front[WORD_SIZE];
        snprintf(front, sizeof front, "%.*s", (int)length - 1, word);
        const char *letter = NULL;
        if (is_one_of(word, PART_WORDS[part]))
            letter = "";
        else if (strchr("abcg", *word) && is_one_of(word + 1, PART_WORDS[part]))
            letter = word;
        else if (strchr("abcg", word[length - 1]) && is_one_of(front, PART_WORDS[part]))
            letter = word + length - 1;
        if (letter) {
            m->part = part;
            word[0] = *letter;
            word[1] = '\0';
            return true;
        }
    }
    return false;
}

/* A letter counts before a word, as in "a (kick)", and the last letter before earlier ones. */
meaning name_meaning(const char *name) {
    meaning m = {0};
    words w;
    int chosen = -1;
    split(&w, name);
    for (int i = 0; i < w.count; i++) {
        if (!m.part && take_part(&m, w.word[i]) && !*w.word[i])
            continue;
        const role r = role_of(w.word[i]);
        if (r && (!m.role || r <= ROLE_GRADIENT || r < m.role)) {
            m.role = r;
            chosen = i;
        }
    }
    for (int i = 0; i < w.count; i++) {
        const int which = choice_index(member_names, w.word[i]);
        const role r = role_of(w.word[i]);
        const size_t length = strlen(m.rest);
        if (which > MEMBER_NONE)
            m.member = (member)which;
        else if (m.role == ROLE_A && !strcmp(w.word[i], "hat") && w.count == 2)
            m.role = ROLE_A_HAT;
        else if (i != chosen && *w.word[i] && r != ROLE_INDEX && r != ROLE_DRIFT && r != ROLE_KICK)
            snprintf(m.rest + length, sizeof m.rest - length, "%s%s", length ? "_" : "", w.word[i]);
    }
    return m;
}

bool name_is_label(const char *name) {
    const meaning m = name_meaning(name);
    return m.role && m.role != ROLE_INDEX && !m.rest[strspn(m.rest, "0123456789")];
}

int name_stem(int *index, const char *name) {
    int length = (int)strlen(name);
    const int whole = length;
    while (length && isdigit((unsigned char)name[length - 1]))
        length--;
    if (length == whole || whole - length > 4)
        return 0;
    *index = (int)strtol(name + length, NULL, 10);
    return length - (length > 1 && name[length - 1] == '_');
}
