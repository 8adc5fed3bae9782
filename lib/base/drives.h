/* Formulas in the time t, which multiply the parts of a driven equation.
 *
 *     sum     = product { ("+" | "-") product }
 *     product = signed { ("*" | "/") signed }
 *     signed  = { "+" | "-" } power
 *     power   = ( number | "t" | "pi" | [ function ] "(" sum ")" ) [ ("^" | "**") signed ]
 *
 * All formulas of an equation share one list of operations, in which none stands twice. A *drive* is a place
 * in that list. */
#pragma once

#include "core/support/fault.h"

#include <complex.h>
#include <stdio.h>

/* The drive 0 is the constant 1. */
enum { NO_DRIVE = 0, MAX_DRIVE_OPERATIONS = 4096 };

typedef struct {
    struct drive_operation *operations; /* NULL until there is a formula */
    int count;
    bool is_full;
    /* Of the latest evaluation. */
    double complex *values;
    double complex time;
    int evaluated;
} drive_list;

/* It begins zeroed. */
void drives_clear(drive_list *d);

/* Each returns the end of what it has read; NULL if the text does not begin so, or if the list is full. */
const char *drives_read_sum(int *drive, drive_list *d, const char *at);
const char *drives_read_power(int *drive, drive_list *d, const char *at);

/* `sign` is * or /. */
int drives_combine(drive_list *d, int left, char sign, int right);

bool drives_depend_on_time(const drive_list *d, int drive);

/* At a real time, it fails unless the value is real and finite. */
bool drives_value(double complex *value, drive_list *d, int drive, double complex time, fault *why);

/* The same formulas with values of their own, for another thread. */
drive_list drives_copy(const drive_list *d);

/* As it could be read again. */
void drives_print(FILE *out, const drive_list *d, int drive);
