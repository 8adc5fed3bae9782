/* The coordinates in which a candidate is fitted: those of its own manifold, or for an assembly those of its
 * blocks' manifolds, one after the other. */
#pragma once

#include "core/tune/assembly.h"
#include "core/tune/manifold.h"

typedef struct {
    int count, size;
    manifold manifolds[BLOCKS];
    assembly given; /* zeroed if the scheme is fitted as a whole */
    structure known;
} chart;

/* The chart must be zeroed. Each sets the point, and is false if that is at no regular solution. chart_clear
 * is safe either way. */
bool chart_of_entry(chart *c, double *point, const entry *e, bool has_free_processor);
bool chart_of_assembly(chart *c, double *point, const assembly *a, const structure *known);
void chart_clear(chart *c);

bool chart_has_room_for_higher_order(const chart *c);

/* As manifold_directions and manifold_restore. */
int chart_directions(double *directions, chart *c, const double *point, const entry *e);
bool chart_restore(chart *c, double *point, entry *e, assembly *a);
