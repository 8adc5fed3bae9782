#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "clients/commands/commands.h"
#include "clients/commands/manual.h"
#include "clients/shell/print.h"
#include "core/exact/ball.h"
#include "lib/base/system.h"
#include "sql/archive.h"

static const command *find_command(const char *name, fault *why) {
    const command *nearest = commands;
    for (const command *c = commands; c->name; c++) {
        if (!strcmp(c->name, name))
            return c;
        if (spelling_distance(name, c->name) < spelling_distance(name, nearest->name))
            nearest = c;
    }
    if (*name == '-')
        fault_set(why, FAULT_REQUEST, "options follow the command, as in \"splitopt list --db FILE\"");
    else if (spelling_distance(name, nearest->name) <= 2)
        fault_set(why, FAULT_REQUEST, "unknown command \"%.60s\"; did you mean %s?", name, nearest->name);
    else
        fault_set(why, FAULT_REQUEST, "unknown command \"%.60s\"; \"splitopt --help\" lists them", name);
    return NULL;
}

static bool is_help(const char *argument) {
    return !strcmp(argument, "--help") || !strcmp(argument, "-h");
}

static bool run_command(const command *c, int argc, char **argv, fault *why) {
    const option_set set = command_options(c);
    invocation in = {
        .options = json_object(), .words = json_array(), .reads_tables = c->groups & GROUP_TABLE};
    bool done = options_from_arguments(in.options, in.words, &set, argc, argv, why);
    if (done && (word_count(&in) < c->least_words || word_count(&in) > c->most_words))
        done = REFUSE(why, "%s; the usage is: splitopt %s%s%s [OPTIONS]",
                      word_count(&in) < c->least_words ? "an argument is missing" : "too many arguments",
                      c->name, *c->arguments ? " " : "", c->arguments);
    in.json = get_flag(in.options, "json") || field_is(in.options, "format", "json");
    done = done && (!(c->groups & GROUP_PLACE) || place_init(&in.place, in.options, why)) && c->run(&in, why);
    place_clear(&in.place);
    json_decref(in.options);
    json_decref(in.words);
    return done;
}

static bool run(int argc, char **argv, fault *why) {
    const char *first = argc > 1 ? argv[1] : "";
    const bool help = !strcmp(first, "help");
    if (argc < 2 || is_help(first) || (help && argc == 2)) {
        manual_print_overview(argc < 2 ? stderr : stdout);
        return argc >= 2 || FAIL(why, FAULT_REQUEST, "%s", "");
    }
    if (!strcmp(first, "--version"))
        return puts("splitopt " SPLITOPT_VERSION) >= 0;
    if (help && manual_print_file(argv[2]))
        return true;
    const command *c = find_command(help ? argv[2] : first, why);
    if (!c)
        return false;
    for (int i = 2; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (help || is_help(argv[i])) {
            manual_print_command(c);
            return true;
        }
    return run_command(c, argc - 2, argv + 2, why);
}

int main(int argc, char **argv) {
    fault why = {FAULT_SYSTEM, "cannot write the output"};
    occupy_standard_streams();
    keep_freed_memory();
    archive_set_up();
    signal(SIGXFSZ, SIG_IGN);
    bool done = run(argc, argv, &why);
    if ((fflush(stdout) || ferror(stdout)) && done && errno != EPIPE)
        done = FAIL(&why, FAULT_SYSTEM, "cannot write the output: %s", strerror(errno));
    if (!done && *why.message) {
        fputs("splitopt: ", stderr);
        print_plain(stderr, why.message);
        fputc('\n', stderr);
    }
    ball_thread_done();
    return done ? 0 : (int)why.kind;
}
