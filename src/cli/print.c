#include "cli/print.h"

#include "cli/progress.h"
#include "input/text.h"

#include <stdio.h>
#include <string.h>

#define COLUMN_WIDTH 23
#define NAME_WIDTH 18

static printer begin(printer p) {
    progress_make_way(true);
    p.stream = stdout;
    bool header = p.format == FORMAT_CSV || (p.format == FORMAT_TEXT && !p.record);
    for (const char *const *name = p.names; header && *name; name++) {
        if (p.format == FORMAT_CSV)
            printf("%s%s", *name, name[1] ? "," : "\n");
        else
            printf("%s%*s%s", name == p.names ? "#" : " ", COLUMN_WIDTH - (name == p.names), *name,
                   name[1] ? "" : "\n");
    }
    if (p.format == FORMAT_JSON && !p.record) putchar('[');
    return p;
}

printer print_rows(const settings *s, const char *const *names) {
    return begin((printer){.format = (int)settings_number(s, "format"), .names = names});
}

printer print_record(const settings *s, const char *const *names) {
    return begin((printer){.format = (int)settings_number(s, "format"), .names = names, .record = true});
}

/* In ASCII, so that no reader can mistake the encoding. JSON's escapes are the units of UTF-16. */
static void put_json_string(FILE *out, const char *text) {
    putc('"', out);
    while (*text) {
        uint32_t c = text_take_character(&text);
        if (c > 0xffff)
            fprintf(out, "\\u%04x\\u%04x", 0xd800 + ((c - 0x10000) >> 10), 0xdc00 + (c & 0x3ff));
        else if (c < ' ' || c > '~' || c == '"' || c == '\\')
            fprintf(out, "\\u%04x", c);
        else
            putc((int)c, out);
    }
    putc('"', out);
}

/* `length` is that of the value to come. */
static void before(const printer *p, size_t length) {
    static const char blanks[COLUMN_WIDTH + 2] = "                        ";
    const char *name = p->names[p->column];
    if (p->format == FORMAT_JSON) {
        fputs(p->column ? ", " : p->record ? "{" : p->rows ? ",\n{" : "\n{", p->stream);
        put_json_string(p->stream, name);
        fputs(": ", p->stream);
    } else if (p->format == FORMAT_CSV)
        fputs(p->column ? "," : "", p->stream);
    else if (p->record)
        fprintf(p->stream, "%-*s ", NAME_WIDTH, name);
    else
        fwrite(blanks, 1, (p->column > 0) + (length < COLUMN_WIDTH ? COLUMN_WIDTH - length : 0), p->stream);
}

static void after(printer *p) {
    bool last = !p->names[++p->column];
    if (p->format == FORMAT_JSON ? last : last || (p->record && p->format == FORMAT_TEXT))
        putc(p->format == FORMAT_JSON ? '}' : '\n', p->stream);
    if (last) p->column = 0;
    p->rows += last;
}

void print_digits(printer *p, const char *number) {
    before(p, strlen(number));
    fputs(number, p->stream);
    after(p);
}

static number_text spell(const printer *p, double value) {
    return p->format == FORMAT_JSON && !isfinite(value) ? (number_text){"null"} : number_show(value);
}

/* Spelling is slow, and a column often repeats its value. */
void print_number(printer *p, double value) {
    size_t slot = (size_t)p->column % COUNT(p->last);
    if (!*p->last[slot].text.text || value != p->last[slot].value) p->last[slot].text = spell(p, value);
    p->last[slot].value = value;
    print_digits(p, p->last[slot].text.text);
}

static void put_text(FILE *out, int format, const char *text) {
    bool quoted = format == FORMAT_CSV && strpbrk(text, ",\"\n");
    if (quoted) putc('"', out);
    for (const char *c = text; *c; c++) {
        if (format == FORMAT_TEXT && *c == '\n')
            fprintf(out, "\n%*s", NAME_WIDTH + 1, "");
        else
            fprintf(out, quoted && *c == '"' ? "\"%c" : "%c", *c);
    }
    if (quoted) putc('"', out);
}

void print_word(printer *p, const char *text) {
    before(p, strlen(text));
    if (p->format == FORMAT_JSON)
        put_json_string(p->stream, text);
    else
        put_text(p->stream, p->format, text);
    after(p);
}

void print_numbers(printer *p, const double *values, size_t count) {
    bool json = p->format == FORMAT_JSON;
    before(p, 0);
    fputs(json ? "[" : "", p->stream);
    for (size_t i = 0; i < count; i++)
        fprintf(p->stream, "%s%s", !i ? "" : json ? ", " : " ", spell(p, values[i]).text);
    fputs(json ? "]" : "", p->stream);
    after(p);
}

void print_value(printer *p, const output *o, double value, const char *digits) {
    if (digits)
        print_digits(p, digits);
    else if (output_word(o, value))
        print_word(p, output_word(o, value));
    else
        print_number(p, value);
}

void print_output(printer *p, const record *r, const record_part *part, size_t item) {
    const output *o = part->output;
    size_t count;
    const double *values = record_row_values(r, part, item, &count);
    if (o->extent == PER_BODY || o->extent == PER_NODE)
        print_numbers(p, values, count);
    else
        print_value(p, o, *values, r->digits ? r->digits[part - r->shape->parts] : NULL);
}

void print_end(printer *p) {
    if (p->format == FORMAT_JSON) puts(p->record ? "" : "\n]");
}
