/* Where an archive and its socket are. */
#pragma once

#include <sys/un.h>

#include "core/support/fault.h"
#include "lib/base/files.h"
#include "lib/base/json.h"

enum { MAX_SOCKET_PATH = sizeof((struct sockaddr_un){0}.sun_path) - 1 };

typedef struct {
    char *archive; /* absolute, with links resolved */
    char *socket;  /* absolute, or NULL for the default */
    bool archive_given;
} place;

/* From the options db and socket, and the environment. Changes nothing. place_clear is safe either way. */
bool place_init(place *p, const json_t *options, fault *why);
void place_copy(place *p, const place *from);
void place_clear(place *p);
