#include "core/scheme/structure.h"
#include "lib/reader/reader.h"

const option reader_options[] = {
    {"order", GROUP_TABLE, OPTION_INTEGER, "P", "the order that the table should have", 1, MAX_ORDER},
    {"rkn", GROUP_TABLE, OPTION_FLAG, NULL, "it need have that order only where A is a drift and B a kick"},
    {"vanishing", GROUP_TABLE, OPTION_COMMUTATORS, "[X,Y]",
     "or only where this nested commutator is zero; may be repeated"},
    {"gradients", GROUP_TABLE, OPTION_INTEGER, "N",
     "as --rkn, and N of its kicks have a gradient, in a column g", 0, MAX_CLASS_FLOWS},
    {"generalized_order", GROUP_TABLE, OPTION_ORDERS, "R1,R2,...",
     "the generalized order that it should have for a small B", 1, MAX_GENERALIZED_ORDER},
    {"small", GROUP_TABLE, OPTION_LETTERS, "B,C,...",
     "with that: the operators that are small (default: all but A)"},
    {"epsilon", GROUP_TABLE, OPTION_REAL, "X", "with that: the size of B in the effective LEM (default 1e-3)",
     1e-9, 1},
    {"processed", GROUP_TABLE, OPTION_FLAG, NULL,
     "it is a kernel, and need have that order only with a processor"},
    {"flat", GROUP_READING, OPTION_FLAG, NULL, "the file is one list a1, b1, a2, b2, ..."},
    {"weights", GROUP_READING, OPTION_FLAG, NULL,
     "the file lists the weights of a composition of Strang steps"},
    {"sweeps", GROUP_READING, OPTION_FLAG, NULL, "the file lists the times of forward and backward sweeps"},
    {"half", GROUP_READING, OPTION_FLAG, NULL,
     "the file gives a symmetric scheme from its start to its centre"},
    {"from_centre", GROUP_READING, OPTION_FLAG, NULL, "the file gives it from its centre outwards"},
    {"b_first", GROUP_READING, OPTION_FLAG, NULL, "in the file, B acts before A"},
    {"table", GROUP_READING, OPTION_TEXT, "N|NAME|X,Y",
     "which of the file's tables to read, or which lists as A and B", 1, 200},
    {"operators", GROUP_TABLE, OPTION_INTEGER, "N", "with --flat or --weights: the number of operators", 2,
     MAX_OPERATORS},
    {"pattern", GROUP_TABLE, OPTION_TEXT, "WORD",
     "with --flat: the operator of each entry; with --weights: one Strang step", 1, MAX_CLASS_FLOWS},
    {NULL},
};

bool reader_refuse_options(const json_t *options, const char *ref, fault *why) {
    const option_set set = {GROUP_TABLE | GROUP_READING, (const option *const[]){reader_options, NULL}};
    const option *given = options_first_given(options, &set);
    char flag[OPTION_NAME_SIZE];
    return !given || REFUSE(why, "%s describes a table in a file, and %s is no file",
                            option_flag(flag, given->key), ref);
}
