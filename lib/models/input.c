#include "lib/models/input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/base/files.h"
#include "lib/base/memory.h"
#include "lib/base/text.h"

bool input_read(input_file *file, const char *path, size_t limit, fault *why) {
    *file = (input_file){.path = path, .copy = -1};
    file->bytes = file_read(path, &file->size, limit, why);
    if (!file->bytes)
        fault_prefix(why, "%s", path);
    return file->bytes;
}

void input_clear(input_file *file) {
    if (file->copy >= 0)
        close(file->copy);
    free(file->bytes);
}

char *input_share(input_file *file, fault *why) {
    ssize_t part = 1;
    size_t written = 0;
    file->copy = memfd_create("equation", MFD_CLOEXEC);
    for (; file->copy >= 0 && written < file->size && part > 0; written += (size_t)part)
        part = write(file->copy, file->bytes + written, file->size - written);
    if (file->copy < 0 || part <= 0) {
        fault_set(why, FAULT_SYSTEM, "cannot keep a copy of %s: %s", file->path, strerror(errno));
        return NULL;
    }
    char *process = absolute_path("/proc/self"), *path = format_text("%s/fd/%d", process, file->copy);
    free(process);
    return path;
}

bool input_is_fleeting(const input_file *file) {
    return !strcmp(file->path, "-") || !strncmp(file->path, "/dev/", strlen("/dev/")) ||
           !S_ISREG(file_status(file->path, "").st_mode);
}

bool path_is_standard_input(const char *path) {
    struct stat input;
    return !strcmp(path, "-") || (!fstat(STDIN_FILENO, &input) && same_file(input, file_status(path, "")));
}
