#include "core/scheme/table.h"
#include "core/search/plan.h"
#include "lib/options/options.h"

/* Counts stay exact in JSON readers that have only doubles. */
#define MAX_COUNT 9007199254740991.0
#define YEAR (365.0 * 86400)

const option shared_options[] = {
    {"kind", GROUP_KIND | GROUP_FILTER, OPTION_CHOICE, NULL, "schemes (default), or a kind of pair",
     .choices = entry_kind_names},
    {"start_from", GROUP_START, OPTION_SCHEME, "REF",
     "search around this scheme too; its class is the default"},
    {"warm", GROUP_START, OPTION_FLAG, NULL,
     "build on the archive's finds in this class and those that it contains; with --no-warm, the jobs of a "
     "range do not build on each other"},
    {"after", GROUP_START, OPTION_INTEGER, "JOB", "begin once that job has ended, and build on its finds", 1,
     MAX_COUNT},
    {"controller", GROUP_EMBEDDED, OPTION_SCHEME, "REF", "embedded pairs: the scheme of higher order"},
    {"extra", GROUP_EMBEDDED | GROUP_FILTER, OPTION_SWEEP, "N",
     "embedded pairs: the worker's flows after the shared ones", 1, MAX_CLASS_FLOWS},
    {"gamma", GROUP_MILNE, OPTION_COMPLEX, "G",
     "Milne pairs: the ratio of the leading errors, such as 10 or -8.6+7.2i", -1e6, 1e6},
    {"scheme", GROUP_ADJOINT | GROUP_IMPORT, OPTION_SCHEME, "REF", "adjoint pairs: the scheme, of odd order"},

    {"starts", GROUP_BUDGET, OPTION_INTEGER, "N", "stop after N starts", 1, MAX_COUNT},
    {"time", GROUP_BUDGET, OPTION_DURATION, "T", "stop after this long, such as 30s, 20m or 8h", 1e-3, YEAR},
    {"until_lem", GROUP_BUDGET, OPTION_REAL, "X", "stop once the objective is at most X", 1e-30, 1e30},
    {"until_exhausted", GROUP_BUDGET, OPTION_FLAG, NULL, "stop once new schemes have long ceased to appear"},

    {"seed", GROUP_RUN, OPTION_INTEGER, "N",
     "seed of the starts (default: drawn at random; 0 with --shard or --continue)", 0, 9223372036854775807.0},
    {"threads", GROUP_RUN | GROUP_DAEMON, OPTION_INTEGER, "N", "use at most N cores (default: all)", 1, 1000},
    {"method", GROUP_RUN, OPTION_CHOICE, NULL,
     "homotopy lists all solutions of a small class; slsqp is the paper's plain multistart, as a baseline",
     .choices = method_names},
    {"kernel", GROUP_RUN, OPTION_CHOICE, NULL, "instruction set (default: the widest that the CPU has)",
     .choices = simd_names},
    {"shard", GROUP_RUN, OPTION_SHARD, "I/N", "run share I of N of the starts; count from 0 or from 1", 1,
     1e6},
    {"name", GROUP_RUN | GROUP_IMPORT, OPTION_TEXT, "TEXT", "a name to know it by", 1, 200},
    {"priority", GROUP_RUN, OPTION_INTEGER, "N", "higher runs first (default 0)", -1000, 1000},
    {"continue", GROUP_RUN, OPTION_FLAG, NULL,
     "go on with the job of this class, seed and shard, if the archive has one"},

    {"job", GROUP_JOB | GROUP_FILTER, OPTION_INTEGER, "JOB", "only what this job found", 1, MAX_COUNT},
    {"pareto", GROUP_FILTER, OPTION_FLAG, NULL,
     "only those that no other beats in flows, LEM and sum of moduli"},
    {"limit", GROUP_FILTER, OPTION_INTEGER, "N",
     "at most N entries (0 for all; default 20, and all of the catalogue)", 0, MAX_COUNT},
    {"ref", GROUP_ENTRY, OPTION_SCHEME, "REF", "an id or a name"},
    {"digits", GROUP_DIGITS, OPTION_INTEGER, "N", "refine to N significant digits", 1, MAX_DIGITS},
    {"source", GROUP_IMPORT, OPTION_TEXT, "TEXT", "where the table comes from", 1, 1000},
    {"name", GROUP_RECALL, OPTION_TEXT, "TEXT", "the name of a tuning or a metric", 1, 200},
    {"tuning", GROUP_TUNING, OPTION_OBJECT, NULL, "the result of a tuning, whose winner has its id"},
    {"tuning", GROUP_REFERENCES, OPTION_INTEGER, "ID", "the tuning that they belong to", 1, MAX_COUNT},
    {"answers", GROUP_REFERENCES, OPTION_OBJECT, NULL, "a list of numbers under the number of each case"},
    {"text", GROUP_STAGE, OPTION_TEXT, "TEXT", "the next piece of a long tuning's JSON", 1, 1 << 21},
    {"if_idle", GROUP_SHUTDOWN, OPTION_FLAG, NULL, "stop only if no job is queued or running"},

    {"db", GROUP_PLACE, OPTION_PATH, "FILE",
     "the archive (default $SPLITOPT_DB, else $XDG_DATA_HOME/splitopt/archive.db)"},
    {"socket", GROUP_PLACE, OPTION_PATH, "FILE",
     "the daemon's socket (default: the archive's path plus .sock)"},

    {"config", GROUP_DAEMON, OPTION_PATH, "FILE", "settings (default $XDG_CONFIG_HOME/splitopt/daemon.ini)"},
    {"nice", GROUP_DAEMON, OPTION_INTEGER, "N", "niceness of the workers (default 10)", 0, 19},
    {"idle_exit", GROUP_DAEMON, OPTION_DURATION, "T",
     "stop after this long without jobs or clients (default: never; 10m if detached)", 1e-3, YEAR},
    {"log", GROUP_DAEMON, OPTION_PATH, "FILE",
     "log here (default: standard error; the archive's path plus .log if detached)"},
    {"log_limit", GROUP_DAEMON, OPTION_INTEGER, "BYTES",
     "at this size the log moves to FILE.1 (default 1048576)", 1000, MAX_COUNT},
    {"detached", GROUP_DAEMON, OPTION_FLAG, NULL,
     "as a client starts it: quiet, and content if a daemon runs already"},
    {NULL},
};
