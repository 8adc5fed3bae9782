/* The table of commands, from which come dispatch, --help, the manual page and completion. */
#include <limits.h>

#include "clients/commands/commands.h"
#include "clients/report/report.h"
#include "clients/slurm/slurm.h"
#include "clients/trial/trial.h"
#include "clients/tune/tune.h"

enum { ANY = INT_MAX };

#define REQUEST (GROUP_REQUEST | GROUP_SUBMIT | GROUP_PLACE | GROUP_READING)
#define TABLE (GROUP_PLACE | GROUP_TABLE | GROUP_READING)

const command commands[] = {
    {"tune", "", command_tune,
     GROUP_PLACE | GROUP_EQUATION | GROUP_MODEL | GROUP_TUNE | GROUP_MEASURE | GROUP_CLASS | GROUP_READING, 0,
     0, "find the cheapest scheme for your own equation",
     "A model reads lines such as \"3 A 0.0125 B 0.025 A 0.025 ...\": a case, and then flows with their "
     "shares of the\n"
     "whole interval. It answers each with one line of numbers. Of the class options, the bounds always "
     "hold, and\n"
     "--complex says that the model takes complex times. With a shape, only that class is searched.",
     "splitopt tune --model 'python3 mine.py' --cases 64 --accuracy 1e-6 --cost A=0,B=1\n"
     "splitopt tune --pauli hamiltonian.txt --t-end 10 --accuracy 1e-3 --cost cx\n"
     "splitopt tune --problem lennard-jones --measure invariant --horizon 50 --accuracy 0.01 --cost A=0\n"
     "splitopt tune --covariance target.npy --measure acceptance --cost A=0\n"
     "splitopt tune --problem kepler --accuracy 1e-9 --time 20s --plot curves.svg"},
    {"estimate", "REF", command_estimate, TABLE | GROUP_ESTIMATE, 1, 1,
     "give a scheme's error and steps on a Pauli sum of any size",
     "It prints the norms of the leading error. With --t-end and --accuracy, it also gives the steps that "
     "are\n"
     "likely to be enough, and those that are sure to be.",
     "splitopt estimate pub-suzuki1990 --pauli hamiltonian.txt\n"
     "splitopt estimate o4-s7-sym --pauli hamiltonian.txt --t-end 10 --accuracy 1e-3"},
    {"recommend", "", command_recommend, GROUP_RECOMMEND, 0, 0,
     "name a scheme of the catalogue, with no model", NULL,
     "splitopt recommend --accuracy 1e-6\nsplitopt recommend --accuracy 1e-9 --rkn --processed"},
    {"search", "[FILE.ini]", command_search, REQUEST, 0, 1, "search a class, and print the best scheme",
     "Follows the job in the running daemon, or else runs it in this process. Flags override the file.\n"
     "With no budget it stops after 300000 starts or 10 seconds. Ctrl-C keeps what was found.\n"
     "A range such as --stages 7..12 gives one job for each number.",
     "splitopt search --order 5 --stages 8 --symmetry palindromic\n"
     "splitopt search --order 8 --composition 17 --time 1m --json\n"
     "splitopt search --order 6 --stages 8 --symmetry symmetric --rkn --processed\n"
     "splitopt search --preset pp-3-4-a"},
    {"pair", "embedded|milne|adjoint [REF|FILE.ini]", command_pair, REQUEST, 1, 2,
     "find a pair of schemes for adaptive steps",
     "embedded: a worker of one order less that shares its first flows with the controller.\n"
     "milne: two schemes of a class with proportional leading errors.\n"
     "adjoint: a scheme of odd order with its adjoint.\n"
     "To queue one instead, use \"splitopt submit --kind KIND\".",
     "splitopt pair embedded --controller o4-s5-pal --extra 5\n"
     "splitopt pair milne --order 2 --stages 2 --gamma 10\n"
     "splitopt pair adjoint o5-s8-pal"},
    {"submit", "[FILE.ini]", command_submit, REQUEST, 0, 1, "queue a search, and print its job id",
     "Starts the daemon if none runs. It takes the same request as search.",
     "splitopt submit --order 6 --stages 12..16 --symmetry symmetric --time 30m --name night\n"
     "splitopt submit --kind milne --order 3 --stages 4 --priority 5"},
    {"status", "[JOB]", command_status, GROUP_PLACE | GROUP_ALL, 0, 1, "show the queue, or one job",
     "For one job, it also gives the evidence on whether more searching would pay.",
     "splitopt status\nsplitopt status 3 --json"},
    {"follow", "[JOB]", command_follow, GROUP_PLACE, 0, 1, "show a job's progress until it ends",
     "JOB is an id or a name, and defaults to the latest. Ctrl-C leaves the job running.", "splitopt follow"},
    {"wait", "[JOB...]", command_wait, GROUP_PLACE | GROUP_ALL, 0, ANY,
     "wait for jobs to end, and print their results",
     "The exit status is 0 if each found something, 1 if one found nothing or was cancelled, 3 if one "
     "failed.",
     "splitopt wait 3\nsplitopt wait --all --json"},
    {"pause", "[JOB...]", command_pause, GROUP_PLACE | GROUP_ALL, 0, ANY, "stop jobs until they are resumed",
     NULL, "splitopt pause night"},
    {"resume", "[JOB...]", command_resume, GROUP_PLACE | GROUP_ALL, 0, ANY,
     "go on with paused or cancelled jobs", NULL, "splitopt resume --all"},
    {"extend", "[JOB...]", command_extend, GROUP_PLACE | GROUP_BUDGET, 0, ANY,
     "give jobs more starts or time",
     "A job goes on where it stopped. --starts and --time add to what it had.",
     "splitopt extend 3 --time 1h"},
    {"cancel", "[JOB...]", command_cancel, GROUP_PLACE | GROUP_ALL, 0, ANY,
     "end jobs, and keep what they found", NULL, "splitopt cancel 3 4"},
    {"shutdown", "", command_shutdown, GROUP_PLACE | GROUP_SHUTDOWN, 0, 0, "stop the daemon",
     "Unfinished jobs go on when it is started again.", "splitopt shutdown"},
    {"list", "", command_list, GROUP_PLACE | GROUP_CLASS | GROUP_FILTER | GROUP_LIST, 0, 0,
     "rank the archive's schemes or pairs, or list its tunings",
     "With --stages, --pattern or --composition the options name a class, so schemes are real and have two\n"
     "operators unless you say otherwise. Without those, only the options given restrict the list.",
     "splitopt list --order 5 --stages 8 --symmetry palindromic --limit 5\n"
     "splitopt list --catalogue --order 6 --pareto\nsplitopt list --kind embedded --csv\nsplitopt list "
     "--tunings"},
    {"show", "REF", command_show, TABLE | GROUP_DIGITS, 1, 1,
     "print a scheme, a pair or a tuning, to any number of digits",
     "A REF is an id, a name in the archive or the catalogue, or a file. Refined digits stay in the "
     "archive.\n"
     "A tuning is known by its name, as tuning:ID, or by the file that tune --json has written.",
     "splitopt show 7\nsplitopt show o4-m3 --digits 100 --json"},
    {"check", "FILE|REF", command_check, TABLE, 1, 1, "find a table's order, and what would repair it",
     "FILE, or - for standard input, holds JSON, columns, LaTeX, or source code in C, C++, Fortran, Python, "
     "Julia\n"
     "or MATLAB, with up to 4096 flows. No code is run. The exit status is 1 if it falls short of its "
     "order.\n"
     "It also gives the orders for RKN problems, for a small B, and as a kernel.",
     "splitopt check table.csv --order 4\nsplitopt check yoshida.f90 --weights --from-centre --order 6\n"
     "echo '1.351207 -1.702414 1.351207' | splitopt check - --weights"},
    {"certify", "REF", command_certify, TABLE, 1, 1, "prove that an exact scheme lies near",
     "Uses interval arithmetic. The exit status is 1, with the reason, when there is no proof.",
     "splitopt certify o5-s8-pal"},
    {"import", "FILE", command_import, TABLE | GROUP_NAMING, 1, 1, "add a table to the archive",
     "It reads what check reads. A table of fewer than 14 good digits is stored as the nearest exact scheme.",
     "splitopt import ruth.csv --name ruth --source 'Ruth 1983'"},
    {"conditions", "", command_conditions, GROUP_CLASS | GROUP_CONDITIONS, 0, 0,
     "print a class's order conditions as polynomials", NULL,
     "splitopt conditions --order 2 --stages 2\nsplitopt conditions --order 4 --stages 5 --symmetry "
     "symmetric --format sympy"},
    {"trial", "[REF...]", command_trial,
     GROUP_PLACE | GROUP_CLASS | GROUP_TRIAL | GROUP_MEASURE | GROUP_EQUATION | GROUP_MODEL | GROUP_READING,
     0, 50, "integrate real equations with schemes or pairs",
     "One REF gives errors and observed orders. Several, or --top, are ranked by cost at equal accuracy.",
     "splitopt trial o3-s3 --problem solitons --h 0.1 --halvings 4\n"
     "splitopt trial o5-s8-pal --problem kepler --tolerance 1e-9\n"
     "splitopt trial --catalogue --order 6 --top 5 --problem heisenberg --plot curves.svg"},
    {"model", "", command_model, GROUP_EQUATION | GROUP_SERVING, 0, 0, "run an equation as a model for tune",
     NULL, "echo '0 A 0.5 B 1 A 0.5' | splitopt model --problem kepler --t-end 0.1"},
    {"export", "REF", command_export, TABLE | GROUP_EXPORT | GROUP_CIRCUIT | GROUP_DIGITS, 1, 1,
     "write a scheme or a tuning for another program", NULL,
     "splitopt export 7 --format fortran -o scheme.f90\nsplitopt export o6-s11-sym --format odeint --prefix "
     "order6"},
    {"report", "", command_report, GROUP_PLACE | GROUP_REPORT, 0, 0, "write the archive as one web page",
     NULL, "splitopt report -o report.html"},
    {"slurm", "[FILE.ini]", command_slurm, GROUP_REQUEST | GROUP_SLURM | GROUP_PLACE | GROUP_READING, 0, 1,
     "run a search as a Slurm job array",
     "Each task runs one shard into a node-local archive, and a dependent job merges them into --db.",
     "splitopt slurm --order 10 --composition 37 --time 8h --tasks 100 --db order10.db"},
    {"merge", "ARCHIVE...", command_merge, GROUP_PLACE, 1, ANY, "join archives into the one given by --db",
     "Equal schemes become one, and their hits add up. A job that is there already adds nothing.",
     "splitopt merge shard-*.db --db all.db"},
    {"backup", "FILE", command_backup, GROUP_PLACE | GROUP_BACKUP, 1, 1,
     "copy the archive, even while jobs run", NULL, "splitopt backup monday.db"},
    {"presets", "[NAME]", command_presets, 0, 0, 1, "list the ready requests, or print one", NULL,
     "splitopt presets\nsplitopt presets y-8-6 > mine.ini"},
    {NULL},
};
