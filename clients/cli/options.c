/* The options that only the splitopt command has. */
#include "clients/cli/command.h"
#include "clients/export/export.h"
#include "clients/trial/equation.h"

static const char *const list_formats[] = {"text", "json", "csv", NULL};
static const char *const condition_formats[] = {"text", "latex", "sympy", "maple", "json", NULL};

const option client_options[] = {
    {"preset", GROUP_SUBMIT | GROUP_SLURM, OPTION_TEXT, "NAME",
     "a ready request; \"splitopt presets\" lists them", 1, 200},
    {"dry_run", GROUP_SUBMIT, OPTION_FLAG, NULL,
     "show the pattern, unknowns and conditions, and run nothing"},
    {"quiet", GROUP_SUBMIT, OPTION_FLAG, NULL, "show no progress"},
    {"all", GROUP_ALL, OPTION_FLAG, NULL, "every job that this applies to"},

    {"catalogue", GROUP_LIST | GROUP_TRIAL | GROUP_REPORT, OPTION_FLAG, NULL,
     "take the schemes shipped with splitopt, not the archive's"},
    {"csv", GROUP_LIST, OPTION_FLAG, NULL, "print CSV"},
    {"format", GROUP_LIST, OPTION_CHOICE, NULL, "the same as --json or --csv", .choices = list_formats},

    {"order", GROUP_TABLE, OPTION_INTEGER, "P", "the order that the table should have", 1, MAX_ORDER},
    {"rkn", GROUP_TABLE, OPTION_FLAG, NULL, "it need have that order only where A is a drift and B a kick"},
    {"gradients", GROUP_TABLE, OPTION_INTEGER, "N",
     "the same, and N of its kicks have a gradient, in a column g", 0, MAX_FLOWS},
    {"generalized_order", GROUP_TABLE, OPTION_ORDERS, "R1,R2,...",
     "the generalized order that it should have for a small B", 1, MAX_GENERALIZED_ORDER},
    {"epsilon", GROUP_TABLE, OPTION_REAL, "X", "with that: the size of B in the effective LEM (default 1e-3)",
     1e-9, 1},
    {"processed", GROUP_TABLE, OPTION_FLAG, NULL,
     "it is a kernel, and need have that order only with a processor"},
    {"flat", GROUP_TABLE, OPTION_FLAG, NULL, "the file is one list a1, b1, a2, b2, ..."},
    {"weights", GROUP_TABLE, OPTION_FLAG, NULL,
     "the file lists all weights of a composition of Strang steps"},
    {"operators", GROUP_TABLE, OPTION_INTEGER, "2|3", "with --flat or --weights: the number of operators", 2,
     MAX_OPERATORS},
    {"pattern", GROUP_TABLE, OPTION_TEXT, "WORD",
     "with --flat: the operator of each entry; with --weights: one Strang step", 1, MAX_FLOWS},
    {"name", GROUP_NAMING, OPTION_TEXT, "TEXT", "a name to use as a REF", 1, 200},
    {"source", GROUP_NAMING, OPTION_TEXT, "TEXT", "where the table comes from", 1, 1000},

    {"format", GROUP_CONDITIONS, OPTION_CHOICE, NULL, "default text", .choices = condition_formats},

    {"format", GROUP_EXPORT, OPTION_CHOICE, "F",
     "json (default), csv, latex, c, fortran, python, julia, odeint, sundials, sundials-sprk, pythos, qiskit "
     "or sweep",
     .choices = export_format_names},
    {"prefix", GROUP_EXPORT, OPTION_TEXT, "ID", "the identifier in generated code (default scheme)", 1, 40},
    {"output", GROUP_EXPORT | GROUP_REPORT, OPTION_PATH, "FILE", "write here, not to standard output"},
    {"limit", GROUP_REPORT, OPTION_INTEGER, "N",
     "entries in the page's ranking: the best of each class in turn (default 500)", 1, 20000},

    {"problem", GROUP_TRIAL, OPTION_CHOICE, "NAME",
     "solitons, kepler, heisenberg, reaction-diffusion, time-dependent, henon-heiles, schrodinger, "
     "solar-system, random-hermitian or fermi-hubbard",
     .choices = equation_names},
    {"h", GROUP_TRIAL, OPTION_REAL, "X", "the first step size", 1e-6, 100},
    {"halvings", GROUP_TRIAL, OPTION_INTEGER, "N", "halve the step N times (default 4)", 0, 20},
    {"t_end", GROUP_TRIAL, OPTION_REAL, "T", "integrate up to this time", 1e-6, 1e6},
    {"tolerance", GROUP_TRIAL, OPTION_REAL, "X", "take adaptive steps, each with an estimated error below X",
     1e-14, 1},
    {"accuracy", GROUP_TRIAL, OPTION_REAL, "X",
     "compare the costs of reaching this global error (default 1e-8)", 1e-13, 1},
    {"cost", GROUP_TRIAL, OPTION_TEXT, "A=X,B=Y,...",
     "the price of a flow of A, B or C, and of a gradient G (default 1 each)", 1, 200},
    {"top", GROUP_TRIAL, OPTION_INTEGER, "N", "compare the N best schemes that match the class options", 1,
     50},
    {"plot", GROUP_TRIAL, OPTION_PATH, "FILE", "draw work-precision curves as SVG"},

    {"tasks", GROUP_SLURM, OPTION_INTEGER, "N", "size of the job array (default 4)", 1, 1e6},
    {"cpus", GROUP_SLURM, OPTION_INTEGER, "N", "cores for each task (default 1)", 1, 1000},
    {"dir", GROUP_SLURM, OPTION_PATH, "DIR",
     "a folder that all nodes share, for scripts, logs and shards (default one under ARCHIVE.slurm)"},
    {"checkpoint", GROUP_SLURM, OPTION_DURATION, "T",
     "copy each task's archive to that folder this often (default 5m)", 1, 86400},
    {"partition", GROUP_SLURM, OPTION_TEXT, "NAME", "passed to sbatch", 1, 200},
    {"account", GROUP_SLURM, OPTION_TEXT, "NAME", "passed to sbatch", 1, 200},
    {"time_limit", GROUP_SLURM, OPTION_DURATION, "T",
     "Slurm's limit for each task (default: --time and 5 minutes)", 1, 3e7},
    {"merge_time_limit", GROUP_SLURM, OPTION_DURATION, "T",
     "Slurm's limit for the merge job (default: 30 minutes, and 5 seconds for each task)", 1, 3e7},
    {"print", GROUP_SLURM, OPTION_FLAG, NULL, "only show the two scripts"},

    {"force", GROUP_BACKUP, OPTION_FLAG, NULL, "replace FILE if it is an archive that nothing is writing"},
    {"json", GROUP_OUTPUT, OPTION_FLAG, NULL, "print JSON"},
    {NULL},
};
