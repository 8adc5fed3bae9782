/* A length of time, for reading. */
#pragma once

enum { DURATION_TEXT_SIZE = 32 };

/* Such as 1.5s, 12m05s or 8h00m. Returns `text`. */
const char *duration_text(char text[DURATION_TEXT_SIZE], double seconds);
