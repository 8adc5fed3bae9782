/* The lines that go to a model, and those that come back. */
#pragma once

#include "lib/testbed/source.h"

/* The flows of a run as text, with the newline and without the case. It begins zeroed. */
typedef struct {
    char *text;
    size_t length, room;
    struct known_flow *known; /* the texts of recent flows */
} run_line;

void run_line_write(run_line *line, const flow_list *flows);
void run_line_clear(run_line *line);

/* Reads up to MAX_ANSWER_LENGTH numbers from a line without its newline. Returns how many, or 0 with what the
 * model did wrong in `why`. */
int answer_read(double *numbers, const char *line, fault *why);
