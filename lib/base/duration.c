#include "lib/base/duration.h"

#include <math.h>
#include <stdio.h>

const char *duration_text(char text[DURATION_TEXT_SIZE], double seconds) {
    const int whole = (int)fmin(seconds, 1e9);
    if (seconds < 60)
        snprintf(text, DURATION_TEXT_SIZE, "%.*fs", seconds < 1 ? 3 : 1, seconds);
    else if (seconds < 3600)
        snprintf(text, DURATION_TEXT_SIZE, "%dm%02ds", whole / 60, whole % 60);
    else
        snprintf(text, DURATION_TEXT_SIZE, "%dh%02dm", whole / 3600, whole / 60 % 60);
    return text;
}
