#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/shell/gather.h"
#include "clients/shell/output.h"
#include "clients/shell/print.h"
#include "clients/slurm/slurm.h"
#include "lib/base/embedded.h"
#include "lib/base/text.h"
#include "lib/request/request.h"
#include "sql/archive.h"

extern const embedded_file embedded_scripts[];

enum { DEFAULT_TASKS = 4, DEFAULT_CHECKPOINT = 300, MARGIN_SECONDS = 300, MAX_ARGUMENTS = 16 };

/* Several times what docs/benchmarks.md leads one to expect of the largest shards. */
enum { MERGE_SECONDS = 1800, MERGE_SECONDS_PER_TASK = 5 };

typedef struct {
    const json_t *options, *request;
    char *program, *folder, *scripts[2];
    const char *archive;
} array_job;

static const char *const SCRIPT_NAMES[] = {"task.sh", "merge.sh"};

static void write_quoted(FILE *out, const char *text) {
    fputc('\'', out);
    for (; *text; text++)
        fputs(*text == '\'' ? "'\\''" : (const char[]){*text, '\0'}, out);
    fputc('\'', out);
}

static void write_variable(FILE *out, const char *name, const char *value) {
    fprintf(out, "%s=", name);
    write_quoted(out, value);
    fputc('\n', out);
}

static void write_argument(FILE *out, const option *o, const char *value) {
    char flag[OPTION_NAME_SIZE];
    char *argument = format_text("%s=%s", option_flag(flag, o->key), value);
    fputs("\n    ", out);
    write_quoted(out, argument);
    free(argument);
}

/* A scheme and a metric become variables, which the task writes into files. */
static void write_request(FILE *out, const json_t *request) {
    const option_set set = {.groups = GROUP_REQUEST};
    char *given = NULL;
    char *measured = NULL;
    fputs("request=(", out);
    for (const option *o = options_next(&set, NULL); o; o = options_next(&set, o)) {
        if (!has_field(request, o->key))
            continue;
        char *value = option_text(json_object_get(request, o->key), o);
        if (o->type == OPTION_SCHEME) {
            write_argument(out, o, "./given.json");
            free(given);
            given = value;
        } else if (o->type == OPTION_METRIC) {
            write_argument(out, o, "./metric.json");
            free(measured);
            measured = value;
        } else {
            write_argument(out, o, value);
            free(value);
        }
    }
    fputs("\n)\n", out);
    write_variable(out, "given", given ? given : "");
    write_variable(out, "metric", measured ? measured : "");
    free(given);
    free(measured);
}

/* Only numbers go into #SBATCH lines, which have no reliable quoting. */
static char *script(const array_job *job, int which) {
    const int tasks = get_int(job->options, "tasks", DEFAULT_TASKS);
    const bool timed = has_field(job->options, "time") || !has_field(job->request, "starts");
    const double limit = get_real(job->options, "time_limit",
                                  timed ? get_real(job->request, "time", NAN) + MARGIN_SECONDS : NAN);
    char *text = NULL;
    size_t size;
    FILE *out = must_have(open_memstream(&text, &size));
    fprintf(out, "#!/bin/bash\n#SBATCH --job-name=splitopt%s\n", which ? "-merge" : "");
    if (which == 0) {
        fprintf(out,
                "#SBATCH --array=0-%d\n#SBATCH --cpus-per-task=%d\n#SBATCH --requeue\n#SBATCH "
                "--open-mode=append\n"
                "#SBATCH --output=task-%%a.log\n",
                tasks - 1, get_int(job->options, "cpus", 1));
        if (isfinite(limit))
            fprintf(out, "#SBATCH --time=%.0f\n", ceil(limit / 60));
        fprintf(out, "tasks=%d\ncheckpoint=%.0f\n", tasks,
                get_real(job->options, "checkpoint", DEFAULT_CHECKPOINT));
        write_request(out, job->request);
    } else {
        fprintf(
            out, "#SBATCH --output=merge.log\n#SBATCH --time=%.0f\n",
            ceil(get_real(job->options, "merge_time_limit", MERGE_SECONDS + MERGE_SECONDS_PER_TASK * tasks) /
                 60));
        write_variable(out, "archive", job->archive);
    }
    write_variable(out, "splitopt", job->program);
    write_variable(out, "folder", job->folder);
    fprintf(out, "\n%s", embedded_text(embedded_scripts, SCRIPT_NAMES[which]));
    must(fclose(out) == 0);
    return text;
}

/* Runs sbatch without a shell, and returns the job's id or 0. */
static long run_sbatch(char *const *argv, fault *why) {
    char answer[256] = "";
    int ends[2], status = 0;
    pid_t child;
    posix_spawn_file_actions_t files;
    if (pipe2(ends, O_CLOEXEC))
        return FAIL(why, FAULT_SYSTEM, "cannot run sbatch: %s", strerror(errno));
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDOUT_FILENO);
    const int error = posix_spawnp(&child, argv[0], &files, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&files);
    close(ends[1]);
    FILE *output = must_have(fdopen(ends[0], "r"));
    long id = 0;
    while (fgets(answer, sizeof answer, output))
        id = strtol(answer, NULL, 10) > 0 ? strtol(answer, NULL, 10) : id;
    fclose(output);
    if (error)
        return FAIL(why, FAULT_SYSTEM, "cannot run sbatch: %s; --print shows the scripts", strerror(error));
    waitpid(child, &status, 0);
    return status == 0 && id ? id : FAIL(why, FAULT_SYSTEM, "sbatch refused the job");
}

static long submit_script(const array_job *job, int which, long after, fault *why) {
    static const char *const passed[] = {"partition", "account"};
    char *argv[MAX_ARGUMENTS] = {format_text("sbatch"), format_text("--parsable"),
                                 format_text("--chdir=%s", job->folder)};
    int count = 3;
    for (int i = 0; i < COUNT_OF(passed); i++)
        if (has_field(job->options, passed[i]))
            argv[count++] = format_text("--%s=%s", passed[i], get_text(job->options, passed[i], ""));
    if (after)
        argv[count++] = format_text("--dependency=afterany:%ld", after);
    char *path = argv[count++] = format_text("%s/%s", job->folder, SCRIPT_NAMES[which]);
    make_folders(path);
    const long id =
        write_output(path, job->scripts[which], strlen(job->scripts[which]), why) ? run_sbatch(argv, why) : 0;
    while (count)
        free(argv[--count]);
    return id;
}

static bool submit(const array_job *job, bool as_json, fault *why) {
    const long array = archive_fits(job->archive, why) ? submit_script(job, 0, 0, why) : 0,
               merge = array ? submit_script(job, 1, array, why) : 0;
    if (array && !merge)
        fault_prefix(why, "array %ld is queued, but not its merge job", array);
    if (merge && as_json) {
        json_t *answer =
            json_pack("{sIsIsOso}", "array_job", (json_int_t)array, "merge_job", (json_int_t)merge, "seed",
                      json_object_get(job->request, "seed"), "dir", lenient_string(job->folder));
        print_json(answer);
        json_decref(answer);
    } else if (merge) {
        printf("Submitted array %ld and its merge job %ld. Scripts, logs and shards are in ", array, merge);
        print_plain(stdout, job->folder);
        puts(".");
    }
    return merge != 0;
}

static void print_scripts(const array_job *job, bool as_json) {
    json_t *both = json_pack("{soso}", "task", lenient_string(job->scripts[0]), "merge",
                             lenient_string(job->scripts[1]));
    if (as_json)
        print_json(both);
    for (int which = 0; !as_json && which < 2; which++)
        printf("%s%s",
               which ? "\n# ---- merge.sh: submit it with --dependency=afterany:ARRAY_JOB_ID ----\n" : "",
               job->scripts[which]);
    json_decref(both);
}

/* Each request has a folder of its own, so that no task takes up another request's shard. */
static char *default_folder(const array_job *job) {
    json_t *identity = request_identity(job->request);
    set_integer(identity, "tasks", get_int(job->options, "tasks", DEFAULT_TASKS));
    char *text = must_have(json_dumps(identity, JSON_SORT_KEYS));
    char *folder = format_text("%s.slurm/%016llx", job->archive, (unsigned long long)text_hash(text));
    free(text);
    json_decref(identity);
    return folder;
}

bool command_slurm(invocation *in, fault *why) {
    bool is_sweep;
    json_t *requests = gather_requests(in, word_at(in, 0), &is_sweep, why);
    array_job job = {
        .options = in->options, .request = json_array_get(requests, 0), .archive = in->place.archive};
    bool done = requests && (!is_sweep || REFUSE(why, "slurm takes one class at a time, not a range")) &&
                (!has_field(job.request, "shard") ||
                 REFUSE(why, "each task gets its own --shard; give --tasks instead")) &&
                (!request_builds_on_finds(job.request) ||
                 REFUSE(why, "each task has a new archive, with no finds to build on; use --start-from REF"));
    if (done) {
        job.program = absolute_path("/proc/self/exe");
        job.folder = has_field(in->options, "dir") ? absolute_path(get_text(in->options, "dir", ""))
                                                   : default_folder(&job);
        for (int which = 0; which < 2; which++)
            job.scripts[which] = script(&job, which);
        if (get_flag(in->options, "print"))
            print_scripts(&job, in->json);
        else
            done = submit(&job, in->json, why);
    }
    free(job.program);
    free(job.folder);
    free(job.scripts[0]);
    free(job.scripts[1]);
    json_decref(requests);
    return done;
}
