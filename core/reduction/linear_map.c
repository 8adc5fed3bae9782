#include "core/reduction/linear_map.h"

#include <stdlib.h>
#include <string.h>

void linear_map_add(linear_map *map, map_entry term, arena *memory) {
    if (term.numerator == 0)
        return;
    if (map->count == map->capacity) {
        map_entry *grown = ARENA_NEW(memory, map_entry, 2 * map->capacity + 64);
        if (!grown)
            return;
        if (map->count)
            memcpy(grown, map->entries, sizeof *grown * map->count);
        map->entries = grown;
        map->capacity = 2 * map->capacity + 64;
    }
    map->entries[map->count++] = term;
}

static int by_position(const void *x, const void *y) {
    const map_entry *a = x, *b = y;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

void linear_map_sort(linear_map *map) {
    if (map->count)
        qsort(map->entries, (size_t)map->count, sizeof *map->entries, by_position);
}
