#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/server.h"
#include "lib/base/system.h"
#include "lib/options/options.h"

static const option_set OPTIONS = {.groups = GROUP_PLACE | GROUP_DAEMON};

static void print_help(void) {
    puts("Usage: splitoptd [OPTIONS]\n\n"
         "Serve one archive in the foreground: take requests on a Unix socket, run the queued searches, and\n"
         "record what they find. SIGTERM stops it; unfinished jobs go on when it is started again.\n"
         "\"splitopt submit\" starts it in the background when it is needed.\n\nOptions:");
    options_print_help(stdout, &OPTIONS);
    puts("\nExamples:\n  splitoptd --db schemes.db\n  splitoptd --threads 8 --log splitoptd.log");
}

/* Closing standard error tells the client that started the daemon that it is ready. */
static void detach(void) {
    const int nothing = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nothing >= 0) {
        dup2(nothing, STDERR_FILENO);
        close(nothing);
    }
    (void)!chdir("/");
}

static bool serve(json_t *settings, int argc, char **argv, fault *why) {
    json_t *words = json_array();
    place p = {0};
    bool busy = false;
    const bool valid = options_from_arguments(settings, words, &OPTIONS, argc - 1, argv + 1, why) &&
                       (!json_array_size(words) ||
                        REFUSE(why, "splitoptd takes options only; the archive is given with --db")) &&
                       server_settings(settings, why) && place_init(&p, settings, why);
    server *s = valid ? server_open(&p, settings, false, &busy, why) : NULL;
    json_decref(words);
    place_clear(&p);
    if (!s)
        return busy && get_flag(settings, "detached");
    if (get_flag(settings, "detached"))
        detach();
    server_run(s);
    server_free(s);
    return true;
}

int main(int argc, char **argv) {
    occupy_standard_streams();
    keep_freed_memory();
    archive_set_up();
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h")) {
            print_help();
            return 0;
        }
        if (!strcmp(argv[i], "--version"))
            return puts("splitoptd " SPLITOPT_VERSION) < 0;
    }
    json_t *settings = json_object();
    fault why;
    const bool served = serve(settings, argc, argv, &why);
    json_decref(settings);
    if (!served)
        fprintf(stderr, "splitoptd: %s\n", why.message);
    return served ? 0 : (int)why.kind;
}
