#include "cli/cli.h"
#include "flow/mp.h"
#include "path/stepper.h"
#include "sweep/sweep.h"

#include <stdio.h>
#include <string.h>

const char *help_build(void) {
    static char text[512];
    char mpi[128];
    sweep_library(mpi, sizeof mpi);
    snprintf(text, sizeof text, "compiler %s; SUNDIALS %s; MPFR %s; %s; %s", __VERSION__, stepper_version(),
             mpfr_get_version(), store_library(), mpi);
    return text;
}

static void print_key(const key *k) {
    int width = printf("  --%s %s", k->name, k->form);
    if (width > 25) printf("\n%*s", width = 25, "");
    printf("%*s%s\n", 26 - width, "", k->help);
}

void help_print(const command *only) {
    printf("usage: drift %s [FILE] [--key value | --key=value ...]\n\n", only ? only->name : "COMMAND");
    if (!only) puts("How far fluid is carried along when cylinders pass through it.\n\nCommands:");
    for (const command *c = commands; c->name; c++)
        if (!only || c == only) printf("  %-11s%s\n", c->name, c->summary);
    puts("\nKeys, with their defaults:");
    for (const key *k = keys; k->name; k++)
        if (!only || k->commands & only->bit) print_key(k);
    puts("\nFILE holds 'key = value' lines, and a flag overrides it. For status and export it is a sweep "
         "file.\n"
         "A LIST is a,b,c or linspace(first, last, count) or geomspace(first, last, count).\n"
         "sweep takes lists for dx and dy, or for separation and angle.\n\nExamples:");
    for (const command *c = commands; c->name; c++)
        if (!only || c == only) printf("  %s\n", c->example);
    puts("\nExit codes: 0 done, 1 failure, 2 bad input, 3 some result is inexact or failed,\n"
         "75 stopped: run the same command again to go on.");
}
