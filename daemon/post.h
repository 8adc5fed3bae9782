/* The lock file and the socket beside an archive, which make a process the one that clients turn to.
 *
 * The holder of the lock on ARCHIVE.lock writes its socket's path, a zero byte and the archive's path into
 * it, so clients find the daemon from the archive's path alone. A holder with no socket leaves the first part
 * empty. */
#pragma once

#include "daemon/place.h"

typedef struct {
    int lock; /* or -1 */
    char *socket_path;
    struct stat socket_file;
} post;

/* Refuses a file that is no archive, makes the folder, and takes the lock. On failure, *busy says that
 * another process holds it. post_leave is safe either way. */
bool post_take(post *held, const place *p, bool *busy, fault *why);

/* Clears a stale socket, and binds one that only this user can reach. Returns its descriptor, or -1. */
int post_listen(post *held, const place *p, fault *why);

/* Tells clients that the holder will not answer, and that they should wait until it has gone. */
void post_announce_silence(const post *held, const place *p);

/* Whether the paths still lead to this lock and this socket. */
bool post_is_intact(const post *held, const place *p);

/* Makes what is missing anew. Returns the descriptor of a new socket, or -1. */
int post_renew(post *held, const place *p, fault *why);

/* While the socket is open: removes its file, unless another has taken its place. */
void post_remove_socket(const post *held);
void post_leave(post *held);

/* Where a daemon may be listening. The caller frees it. */
char *post_find_socket(const place *p);
bool post_is_silent(const place *p);

/* A connected socket whose peer is this user, or -1. */
int socket_connect(const char *path);

/* The process at the other end if it is this user's, or else -1. It is 0 for one that cannot be seen. */
pid_t socket_peer(int descriptor);
