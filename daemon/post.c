#include "daemon/post.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <unistd.h>

#include "lib/base/text.h"
#include "sql/writing.h"

/* A daemon that does not accept its connections lets their backlog fill up. */
enum { CONNECT_PATIENCE_SECONDS = 2 };

static int open_lock(const place *p, int flags) {
    char *path = format_text("%s.lock", p->archive);
    const int lock = open(path, flags | O_CLOEXEC | O_NOFOLLOW, 0666);
    free(path);
    return lock;
}

/* The socket's path as the lock file has it, or NULL. The archive's path, after it, tells the archive from a
 * copy of its folder. */
static char *announced_socket(const place *p) {
    char text[MAX_SOCKET_PATH + PATH_MAX + 2] = "";
    const int lock = open_lock(p, O_RDONLY);
    const bool found = lock >= 0 && read(lock, text, sizeof text - 1) > 0 && strlen(text) + 1 < sizeof text &&
                       !strcmp(text + strlen(text) + 1, p->archive);
    if (lock >= 0)
        close(lock);
    return found ? format_text("%s", text) : NULL;
}

char *post_find_socket(const place *p) {
    char *path = p->socket ? format_text("%s", p->socket) : announced_socket(p);
    if (path && *path)
        return path;
    free(path);
    return format_text("%s.sock", p->archive);
}

bool post_is_silent(const place *p) {
    char *path = announced_socket(p);
    const bool silent = path && !*path;
    free(path);
    return silent;
}

/* On a full disk this fails, and clients then try the default path. */
static void announce(const post *held, const place *p, const char *socket_path) {
    if (ftruncate(held->lock, 0) == 0 && lseek(held->lock, 0, SEEK_SET) == 0)
        dprintf(held->lock, "%s%c%s", socket_path, 0, p->archive);
}

void post_announce_silence(const post *held, const place *p) {
    announce(held, p, "");
}

/* A lock file that another user made can still be locked. */
static int take_lock(const place *p, bool *busy, fault *why) {
    int lock = open_lock(p, O_RDWR | O_CREAT);
    if (lock < 0 && errno == EACCES) {
        lock = open_lock(p, O_RDONLY);
        /* If that fails too, the first error is the one to tell. */
        errno = EACCES;
    }
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0)
        return lock;
    *busy = lock >= 0 && errno == EWOULDBLOCK;
    if (*busy)
        fault_set(why, FAULT_SYSTEM, "a daemon is already running on %s", p->archive);
    else
        fault_set(why, FAULT_SYSTEM, "cannot lock %s.lock: %s", p->archive, strerror(errno));
    if (lock >= 0)
        close(lock);
    return -1;
}

bool post_take(post *held, const place *p, bool *busy, fault *why) {
    *held = (post){.lock = -1};
    *busy = false;
    if (!archive_fits(p->archive, why))
        return false;
    make_folders(p->archive);
    held->lock = take_lock(p, busy, why);
    if (held->lock < 0)
        return false;
    if (file_use_of(p->archive) != FILE_WRITTEN)
        return true;
    /* If the file has one name, its writer has lost its lock file or its path, and will soon see to that. */
    *busy = file_status(p->archive, "").st_nlink == 1;
    post_leave(held);
    return FAIL(why, FAULT_SYSTEM, "a daemon is already running on %s, under another name of that file",
                p->archive);
}

void post_remove_socket(const post *held) {
    if (held->socket_path)
        remove_file(held->socket_path, "", &held->socket_file);
}

void post_leave(post *held) {
    if (held->lock >= 0) {
        (void)!ftruncate(held->lock, 0);
        close(held->lock);
    }
    free(held->socket_path);
    *held = (post){.lock = -1};
}

static bool address_of(struct sockaddr_un *address, const char *path) {
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    return snprintf(address->sun_path, sizeof address->sun_path, "%s", path) <= MAX_SOCKET_PATH;
}

pid_t socket_peer(int descriptor) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    const bool ours =
        getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
    return ours ? peer.pid : -1;
}

int socket_connect(const char *path) {
    struct sockaddr_un address;
    const int descriptor = address_of(&address, path) ? socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0) : -1;
    if (descriptor < 0)
        return -1;
    const struct timeval patience = {CONNECT_PATIENCE_SECONDS}, none = {0};
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (connect(descriptor, (struct sockaddr *)&address, sizeof address) == 0) {
        setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &none, sizeof none);
        if (socket_peer(descriptor) >= 0)
            return descriptor;
        errno = EACCES;
    }
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static bool clear_stale_socket(const char *path, fault *why) {
    struct stat status;
    if (lstat(path, &status))
        return true;
    if (!S_ISSOCK(status.st_mode))
        return FAIL(why, FAULT_SYSTEM,
                    "%s is in the way of the daemon's socket, and is no socket; move it, or pass --socket",
                    path);
    const int other = socket_connect(path);
    if (other < 0 && errno == ECONNREFUSED && unlink(path) == 0)
        return true;
    if (other >= 0)
        close(other);
    return FAIL(why, FAULT_SYSTEM, "the socket %s is in use by another program", path);
}

/* On Linux, the file that bind makes takes its mode from the descriptor. */
static int bind_privately(const char *path, fault *why) {
    struct sockaddr_un address;
    const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    errno = ENAMETOOLONG;
    if (descriptor >= 0 && address_of(&address, path) && fchmod(descriptor, 0600) == 0 &&
        bind(descriptor, (struct sockaddr *)&address, sizeof address) == 0 && chmod(path, 0600) == 0 &&
        listen(descriptor, SOMAXCONN) == 0)
        return descriptor;
    fault_set(why, FAULT_SYSTEM, "cannot listen on %s: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

/* For an archive whose path is too long, or whose file system has no sockets. */
static char *spare_socket_path(const place *p) {
    char *folder = format_text("/tmp/splitopt-%u", (unsigned)geteuid()), *path = NULL;
    struct stat status;
    mkdir(folder, 0700);
    if (lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
        !(status.st_mode & 077))
        path = format_text("%s/%016llx.sock", folder, (unsigned long long)text_hash(p->archive));
    free(folder);
    return path;
}

int post_listen(post *held, const place *p, fault *why) {
    char *path = p->socket ? format_text("%s", p->socket) : format_text("%s.sock", p->archive);
    const bool is_clear = clear_stale_socket(path, why);
    int descriptor = is_clear ? bind_privately(path, why) : -1;
    char *spare = is_clear && descriptor < 0 && !p->socket ? spare_socket_path(p) : NULL;
    if (spare) {
        free(path);
        path = spare;
        descriptor = clear_stale_socket(spare, why) ? bind_privately(spare, why) : -1;
    }
    if (descriptor < 0) {
        free(path);
        return -1;
    }
    free(held->socket_path);
    held->socket_path = path;
    held->socket_file = file_status(path, "");
    announce(held, p, path);
    return descriptor;
}

static bool has_lock_file(const post *held, const place *p) {
    struct stat status;
    return fstat(held->lock, &status) == 0 && same_file(status, file_status(p->archive, ".lock"));
}

static bool has_socket_file(const post *held) {
    return same_file(held->socket_file, file_status(held->socket_path, ""));
}

bool post_is_intact(const post *held, const place *p) {
    return has_lock_file(held, p) && has_socket_file(held);
}

int post_renew(post *held, const place *p, fault *why) {
    if (!has_lock_file(held, p)) {
        const int lock = take_lock(p, &(bool){false}, why);
        if (lock < 0)
            return -1;
        close(held->lock);
        held->lock = lock;
        announce(held, p, held->socket_path);
    }
    return has_socket_file(held) ? -1 : post_listen(held, p, why);
}
