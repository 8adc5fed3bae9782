/* Layouts of several lines, which are rewritten as plain assignments and lists. Lines keep their numbers. */
#pragma once

/* The caller frees the result. */
char *layouts_plain(const char *text);
