#include "cli/help.h"

#include <stdio.h>
#include <string.h>

#define KEY_WIDTH 26
#define LINE_WIDTH 100

/* In the column beside the keys, with lines broken at spaces. */
static void print_wrapped(const char *text) {
    while (strlen(text) > LINE_WIDTH - KEY_WIDTH) {
        int length = LINE_WIDTH - KEY_WIDTH;
        while (length && text[length] != ' ') length--;
        if (!length) break;
        printf("%.*s\n%*s", length, text, KEY_WIDTH, "");
        text += length + 1;
    }
    puts(text);
}

static void print_key(const key *k) {
    int width = printf("  --%s %s", k->name, k->form);
    if (width >= KEY_WIDTH) putchar('\n');
    printf("%*s", width < KEY_WIDTH ? KEY_WIDTH - width : KEY_WIDTH, "");
    number_text preset = key_spell_default(k);
    char text[1024];
    snprintf(text, sizeof text, *preset.text ? "%s (%s)" : "%s%s", k->help, preset.text);
    print_wrapped(text);
}

static void print_keys(const settings *s, const command *only) {
    const char *heading = NULL; /* that is yet to be printed */
    puts("\nKeys, with their defaults in brackets.");
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (which->key->group) heading = which->key->group;
        if (only ? !key_applies(which->key, only->name, only->needs & FLOW_KEYS) : !*which->key->commands)
            continue;
        if (heading) printf("\n%s:\n", heading);
        heading = NULL;
        print_key(which->key);
    }
}

static void print_axes(const settings *s) {
    fputs("sweep takes lists for any one or two of:", stdout);
    for (const setting *which = s->all; which < s->all + s->count; which++)
        if (which->key->traits & MAY_BE_AXIS) printf(" %s", which->key->name);
    putchar('\n');
}

void help_print(const settings *s, const command *only) {
    command c;
    printf("usage: drift %s [FILE] [--key value | --key=value ...]\n\n", only ? only->name : "COMMAND");
    if (!only) puts("How far fluid is carried along when bodies pass through it.\n\nCommands:");
    for (size_t i = 0; command_at(i, &c); i++)
        if (!only || c.name == only->name) printf("  %-14s%s\n", c.name, c.summary);
    print_keys(s, only);
    puts("\nFILE holds 'key = value' lines, and a flag overrides it. For status and export it is a sweep "
         "file.\n"
         "A LIST is a,b,c or linspace(first, last, count) or geomspace(first, last, count).");
    print_axes(s);
    puts("\nExamples:");
    for (size_t i = 0; command_at(i, &c); i++)
        if (!only || c.name == only->name) printf("  %s\n", c.example);
    puts("\nExit codes: 0 done, 1 failure, 2 bad input, 3 some result is inexact or failed,\n"
         "75 stopped: run the same command again to go on.");
}
