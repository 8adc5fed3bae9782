#include "clients/commands/manual.h"

#include <stdlib.h>

static const char PURPOSE[] = "find, check and export splitting schemes";
static const char STATUSES[] =
    "0 done, 1 nothing found or check failed, 2 bad request, 3 archive or daemon fault.";

void manual_print_overview(FILE *out) {
    fprintf(out, "splitopt: %s\n\nUsage: splitopt COMMAND [ARGUMENTS] [OPTIONS]\n\n", PURPOSE);
    for (const command *c = commands; c->name; c++)
        fprintf(out, "  %-12s%s\n", c->name, c->summary);
    fprintf(out,
            "\n\"splitopt COMMAND --help\" gives options and examples. To begin:\n"
            "  splitopt search --order 5 --stages 8 --symmetry palindromic\n\nExit status: %s\n",
            STATUSES);
}

void manual_print_command(const command *c) {
    const option_set set = command_options(c);
    printf("Usage: splitopt %s%s%s [OPTIONS]\n\n%c%s.\n", c->name, *c->arguments ? " " : "", c->arguments,
           c->summary[0] - 'a' + 'A', c->summary + 1);
    if (c->details)
        puts(c->details);
    puts("\nOptions:");
    options_print_help(stdout, &set);
    fputs("\nExamples:\n  ", stdout);
    for (const char *at = c->examples; *at; at++)
        fputs(*at == '\n' ? "\n  " : (const char[]){*at, '\0'}, stdout);
    putchar('\n');
}

static void print_roff(const char *text) {
    fputs("\\&", stdout);
    for (; *text; text++) {
        if (*text == '-')
            fputs("\\-", stdout);
        else if (*text == '\'')
            fputs("\\(aq", stdout);
        else if (*text == '\n')
            fputs("\n\\&", stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void print_roff_options(const option_set *set) {
    char flag[OPTION_NAME_SIZE];
    for (const option *o = options_next(set, NULL); o; o = options_next(set, o)) {
        char *usage = option_usage(o), *head = format_text("%s %s", option_flag(flag, o->key), usage);
        fputs(".TP\n.B\n", stdout);
        print_roff(head);
        print_roff(o->help);
        free(head);
        free(usage);
    }
}

static void print_roff_frame(const char *program, const char *purpose, const char *synopsis) {
    printf(".TH %s 1 \"\" \"splitopt %s\"\n.SH NAME\n%s \\- %s\n.SH SYNOPSIS\n.B %s\n%s\n", program,
           SPLITOPT_VERSION, program, purpose, program, synopsis);
}

static void print_client_page(void) {
    print_roff_frame("splitopt", PURPOSE, "COMMAND [ARGUMENTS] [OPTIONS]\n.SH COMMANDS");
    for (const command *c = commands; c->name; c++) {
        const option_set set = command_options(c);
        printf(".SS %s %s\n%c%s.\n", c->name, c->arguments, c->summary[0] - 'a' + 'A', c->summary + 1);
        if (c->details)
            print_roff(c->details);
        print_roff_options(&set);
        puts(".PP\n.EX");
        print_roff(c->examples);
        puts(".EE");
    }
    printf(".SH EXIT STATUS\n%s\n.SH SEE ALSO\n.BR splitoptd (1)\n", STATUSES);
}

static void print_daemon_page(void) {
    print_roff_frame("splitoptd", "serve one splitopt archive", "[OPTIONS]");
    puts(".SH DESCRIPTION\nTakes JSON\\-RPC requests on a Unix socket, runs the queued searches, and records "
         "what they find.\n"
         "SIGTERM stops it; unfinished jobs go on when it is started again.\n.SH OPTIONS");
    print_roff_options(&(option_set){.groups = GROUP_PLACE | GROUP_DAEMON});
    printf(".SH EXIT STATUS\n%s\n.SH SEE ALSO\n.BR splitopt (1)\n", STATUSES);
}

static void print_command_completion(const command *c) {
    const option_set set = command_options(c);
    char flag[OPTION_NAME_SIZE];
    printf("    %s)\n        case $previous in\n", c->name);
    for (const option *o = options_next(&set, NULL); o; o = options_next(&set, o)) {
        if (!o->choices)
            continue;
        printf("        %s) words='", option_flag(flag, o->key));
        for (int i = 0; o->choices[i]; i++)
            printf("%s ", o->choices[i]);
        puts("' ;;");
    }
    if (!strcmp(c->name, "pair"))
        puts("        pair) words='embedded milne adjoint' ;;");
    fputs("        --preset | presets) words=$(\"$1\" presets | cut -d' ' -f1) ;;\n        *) [[ $current == "
          "-* ]] && words='--help",
          stdout);
    for (const option *o = options_next(&set, NULL); o; o = options_next(&set, o))
        printf(" %s", option_flag(flag, o->key));
    puts("' ;;\n        esac ;;");
}

static void print_completion(void) {
    puts("# shellcheck shell=bash\n_splitopt() {\n    local current=$2 previous=$3 words=''\n    case "
         "${COMP_WORDS[1]} in");
    for (const command *c = commands; c->name; c++)
        print_command_completion(c);
    fputs("    esac\n    ((COMP_CWORD == 1)) && words='", stdout);
    for (const command *c = commands; c->name; c++)
        printf("%s ", c->name);
    puts("'\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n}\ncomplete -o default -F "
         "_splitopt splitopt");
}

bool manual_print_file(const char *name) {
    static const char *const names[] = {"splitopt.1", "splitoptd.1", "splitopt.bash", NULL};
    static void (*const printers[])(void) = {print_client_page, print_daemon_page, print_completion};
    const int index = choice_index(names, name);
    if (index >= 0)
        printers[index]();
    return index >= 0;
}
