/* The options that only the splitopt command has, and the tables that it takes from the library. */
#include "lib/tuning/options.h"
#include "clients/commands/commands.h"
#include "clients/problems/problems.h"
#include "lib/catalogue/recommend.h"
#include "lib/circuit/regrouping.h"
#include "lib/export/export.h"
#include "lib/reader/reader.h"
#include "lib/testbed/settings.h"
#include "lib/testbed/source.h"

static const char *const list_formats[] = {"text", "json", "csv", NULL};
static const char *const condition_formats[] = {"text", "latex", "sympy", "maple", "json", NULL};

static const option client_options[] = {
    {"preset", GROUP_SUBMIT | GROUP_SLURM, OPTION_TEXT, "NAME",
     "a ready request; \"splitopt presets\" lists them", 1, 200},
    {"dry_run", GROUP_SUBMIT, OPTION_FLAG, NULL,
     "show the pattern, unknowns and conditions, and run nothing"},
    {"quiet", GROUP_SUBMIT | GROUP_TUNE, OPTION_FLAG, NULL, "show no progress"},
    {"all", GROUP_ALL, OPTION_FLAG, NULL, "every job that this applies to"},

    {"catalogue", GROUP_LIST | GROUP_TRIAL | GROUP_REPORT, OPTION_FLAG, NULL,
     "take the schemes shipped with splitopt, not the archive's"},
    {"published", GROUP_LIST, OPTION_FLAG, NULL, "name the published schemes that tune compares with"},
    {"tunings", GROUP_LIST, OPTION_FLAG, NULL, "list what tune has found, the newest first"},
    {"csv", GROUP_LIST, OPTION_FLAG, NULL, "print CSV"},
    {"format", GROUP_LIST, OPTION_CHOICE, NULL, "the same as --json or --csv", .choices = list_formats},

    {"name", GROUP_NAMING, OPTION_TEXT, "TEXT", "a name to use as a REF", 1, 200},
    {"source", GROUP_NAMING, OPTION_TEXT, "TEXT", "where the table comes from", 1, 1000},

    {"format", GROUP_CONDITIONS, OPTION_CHOICE, NULL, "default text", .choices = condition_formats},

    {"output", GROUP_EXPORT | GROUP_REPORT, OPTION_PATH, "FILE", "write here, not to standard output"},
    {"limit", GROUP_REPORT, OPTION_INTEGER, "N",
     "entries in the page's ranking: the best of each class in turn (default 500)", 1, 20000},

    {"problem", GROUP_EQUATION, OPTION_CHOICE, "NAME",
     "solitons, kepler, heisenberg, reaction-diffusion, time-dependent, henon-heiles, schrodinger, "
     "solar-system, random-hermitian, fermi-hubbard, comet, lennard-jones, logistic-regression or "
     "lattice-field",
     .choices = problem_names},
    {"matrices", GROUP_EQUATION, OPTION_MATRICES, "A.mtx B.mtx ...",
     "u' = (A + B + ...)u, from Matrix Market, .npy or .npz files"},
    {"hamiltonian", GROUP_EQUATION, OPTION_FLAG, NULL, "with --matrices: iu' = (A + B + ...)u"},
    {"factors", GROUP_EQUATION, OPTION_TEXT, "F1,F2,...",
     "with --matrices: a formula in t for each, such as \"1, cos(2*t)\"", 1, 4000},
    {"pauli", GROUP_EQUATION | GROUP_ESTIMATE, OPTION_PATH, "FILE",
     "a Hamiltonian as a sum of Pauli strings"},
    {"state", GROUP_EQUATION, OPTION_REPEATED, "BITS|FILE.npy",
     "with --pauli: start from this state, with qubit 0 last; may be repeated (default: random states)"},
    {"observable", GROUP_EQUATION, OPTION_PATH, "FILE",
     "with --pauli: the error is that of this Pauli sum's expectation"},
    {"imaginary_time", GROUP_EQUATION, OPTION_FLAG, NULL,
     "with --pauli: apply exp(-tH), and keep the norm at 1"},
    {"grouping", GROUP_TUNE, OPTION_CHOICE, NULL, "with --pauli: try only this way to group the terms",
     .choices = grouping_names},
    {"patch", GROUP_TUNE | GROUP_ESTIMATE, OPTION_INTEGER, "N",
     "with --pauli: run at most N qubits at once (default: 12, or all if they are few)", LEAST_PATCH_QUBITS,
     MAX_PATCH_QUBITS},
    {"t_end", GROUP_ESTIMATE, OPTION_REAL, "T", "give the steps for a run up to this time", 1e-6, 1e6},
    {"accuracy", GROUP_ESTIMATE, OPTION_REAL, "X", "and for this error of the state", 1e-16, 1},
    {"memory", GROUP_ESTIMATE, OPTION_INTEGER, "MIB", "what the commutators may take (default 1024)", 1,
     65536},
    {"threads", GROUP_ESTIMATE, OPTION_INTEGER, "N", "cores to use (default: all)", 1, 256},
    {"pauli", GROUP_CIRCUIT, OPTION_PATH, "FILE",
     "with --format rotations or qasm: the Hamiltonian (default: a tuning's own)"},
    {"t_end", GROUP_CIRCUIT, OPTION_REAL, "T", "with --pauli: the length of the run", 1e-6, 1e6},
    {"frequencies", GROUP_EQUATION, OPTION_PATH, "FILE|W1,W2,...",
     "a Gaussian target, by one over its standard deviations along its axes"},
    {"covariance", GROUP_EQUATION, OPTION_PATH, "FILE", "a Gaussian target, by its covariance matrix"},
    {"operators", GROUP_SERVING, OPTION_INTEGER, "N",
     "the letters that it takes: 2 (default), or one for each part", 2, MAX_OPERATORS},
    {"measure", GROUP_SERVING, OPTION_CHOICE, "M",
     "state (default); or invariant or acceptance, for which it prints the energy", .choices = measure_names},
    {"model", GROUP_MODEL, OPTION_PATH, "COMMAND",
     "a program that reads lines of flows, and answers each with its final state or its invariants"},
    {"cases", GROUP_MODEL, OPTION_INTEGER, "N", "how many cases the model has (default 1)", 1, MAX_CASES},
    {"model_gradient", GROUP_MODEL, OPTION_FLAG, NULL, "the model takes G, the flow of [B,[A,B]]"},
    {"model_timeout", GROUP_MODEL, OPTION_DURATION, "T",
     "how long one answer may take (default: half of --time, and at least 5s)", 1e-3, 1e7},
    {"threads", GROUP_MODEL, OPTION_INTEGER, "N", "copies of the model, and cores to use (default: all)", 1,
     256},
    {"h", GROUP_TRIAL, OPTION_REAL, "X", "the first step size", 1e-6, 100},
    {"halvings", GROUP_TRIAL, OPTION_INTEGER, "N", "halve the step N times (default 4)", 0, 20},
    {"t_end", GROUP_EQUATION, OPTION_REAL, "T", "integrate up to this time", 1e-6, 1e6},
    {"tolerance", GROUP_TRIAL, OPTION_REAL, "X", "take adaptive steps, each with an estimated error below X",
     1e-14, 1},
    {"accuracy", GROUP_TRIAL, OPTION_REAL, "X",
     "compare the costs of reaching this global error (default 1e-8)", 1e-300, 1e300},
    {"cost", GROUP_TRIAL, OPTION_TEXT, "A=X,B=Y,...",
     "the price of a flow of A, B or C, and of a gradient G (default 1 each)", 1, 200},
    {"top", GROUP_TRIAL, OPTION_INTEGER, "N", "compare the N best schemes that match the class options", 1,
     50},
    {"references", GROUP_TUNE, OPTION_PATH, "FILE", "the exact answers, a line for each case from 0 on"},
    {"plot", GROUP_TRIAL | GROUP_TUNE, OPTION_PATH, "FILE", "draw work-precision curves as SVG"},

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

const option *const command_option_tables[] = {
    reader_options, export_options, recommend_options, tuning_options, measure_options, client_options, NULL};
