#include "daemon/place.h"

#include <stdlib.h>

#include "lib/base/system.h"

bool place_init(place *p, const json_t *options, fault *why) {
    const char *given = get_text(options, "db", environment("SPLITOPT_DB")),
               *socket_path = get_text(options, "socket", NULL);
    char *path = given ? format_text("%s", given) : user_file("XDG_DATA_HOME", ".local/share", "archive.db");
    *p = (place){.archive = path ? absolute_path(path) : NULL,
                 .socket = socket_path ? absolute_path(socket_path) : NULL,
                 .archive_given = has_field(options, "db")};
    free(path);
    if (!p->archive)
        return REFUSE(why, "HOME is not set, so there is no default archive; pass --db FILE");
    if (p->socket && strlen(p->socket) > MAX_SOCKET_PATH)
        return REFUSE(
            why, "the socket path is too long: %zu bytes, where the limit is %d. Pass a shorter --socket",
            strlen(p->socket), MAX_SOCKET_PATH);
    return true;
}

void place_copy(place *p, const place *from) {
    *p = (place){format_text("%s", from->archive), from->socket ? format_text("%s", from->socket) : NULL,
                 from->archive_given};
}

void place_clear(place *p) {
    free(p->archive);
    free(p->socket);
    *p = (place){0};
}
