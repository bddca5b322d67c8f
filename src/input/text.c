#include "input/text.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define NOT_A_CHARACTER UINT32_MAX

typedef struct {
    const unsigned char *next, *end;
    int width; /* of a code unit; 0 for Windows-1252 */
    bool big_endian;
} decoder;

static uint32_t next_unit(decoder *d) {
    if (d->end - d->next < d->width) {
        d->next = d->end;
        return NOT_A_CHARACTER;
    }
    uint32_t unit = 0;
    for (int i = 0; i < d->width; i++)
        unit |= (uint32_t)*d->next++ << 8 * (d->big_endian ? d->width - 1 - i : i);
    return unit;
}

static uint32_t next_character(decoder *d) {
    static const uint16_t windows[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                         0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
                                         0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                         0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    if (d->width == 0) {
        uint32_t byte = *d->next++;
        return byte >= 0x80 && byte < 0xa0 ? windows[byte - 0x80] : byte;
    }
    uint32_t c = next_unit(d);
    if (d->width == 2 && c >= 0xd800 && c < 0xdc00) {
        uint32_t low = next_unit(d);
        return low >= 0xdc00 && low < 0xe000 ? 0x10000 + ((c - 0xd800) << 10) + (low - 0xdc00)
                                             : NOT_A_CHARACTER;
    }
    if (d->width > 1 || c < 0x80) return c;
    if (c < 0xc2 || c > 0xf4) return NOT_A_CHARACTER;
    int more = c < 0xe0 ? 1 : c < 0xf0 ? 2 : 3;
    for (c &= 0x3FU >> more; more > 0; more--) {
        if (d->next == d->end || (*d->next & 0xc0) != 0x80) return NOT_A_CHARACTER;
        c = c << 6 | (*d->next++ & 0x3FU);
    }
    return c;
}

/* Passes over printable ASCII, which is nearly all of a large file, and returns its length. */
static size_t skip_printable(decoder *d) {
    const unsigned char *start = d->next, *c = start;
    while (d->width <= 1 && c < d->end && *c >= ' ' && *c < 0x80) c++;
    d->next = c;
    return (size_t)(c - start);
}

/* By the byte-order mark; without one, by where the zeros are, and then by whether it is valid UTF-8. */
static decoder detect(const unsigned char *bytes, size_t size) {
    decoder d = {bytes, bytes + size, 1, false};
    for (int width = 4; width >= 2; width -= 2)
        for (int big = 0; big < 2; big++) {
            decoder wide = {bytes, bytes + size, width, big}, peek = wide;
            uint32_t first = next_unit(&peek);
            if (first == 0xfeff || (first > 0 && first < 0x80)) return wide;
        }
    for (decoder peek = d; peek.next < peek.end;)
        if (!skip_printable(&peek) && next_character(&peek) == NOT_A_CHARACTER) d.width = 0;
    if (d.width == 0 && size >= 3 && !memcmp(bytes, "\xef\xbb\xbf", 3)) d.next += 3;
    return d;
}

static char *put_utf8(char *out, uint32_t c) {
    int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    *out++ = (char)(more ? (0xFF80U >> more & 0xff) | c >> 6 * more : c);
    while (more-- > 0) *out++ = (char)(0x80 | (c >> 6 * more & 0x3f));
    return out;
}

uint32_t text_take_character(const char **text) {
    const unsigned char *start = (const unsigned char *)*text;
    decoder d = {start, start + strnlen(*text, 4), 1, false};
    uint32_t c = next_character(&d);
    char shortest[4];
    bool valid =
        c <= 0x10ffff && (c < 0xd800 || c > 0xdfff) && put_utf8(shortest, c) - shortest == d.next - start;
    *text += valid ? d.next - start : 1;
    return valid ? c : 0xfffd;
}

drift_code text_decode(const char *name, const unsigned char *bytes, size_t size, char **text,
                       drift_error *error) {
    char *out = *text = malloc(3 * size + 1);
    if (!out) return NO_MEMORY(error);
    uint32_t before = 0;
    long line = 1;
    for (decoder d = detect(bytes, size); d.next < d.end;) {
        size_t printable = skip_printable(&d);
        if (printable) {
            out = (char *)memcpy(out, d.next - printable, printable) + printable;
            before = 0;
            continue;
        }
        uint32_t c = next_character(&d);
        bool ends_line = c == '\r' || c == '\n' || c == 0x2028, second_half = c == '\n' && before == '\r';
        before = c;
        if (second_half || c == 0xfeff || c == 0x200b || (c == 0x1a && d.end - d.next <= 2)) continue;
        if (c > 0x10ffff || (c < ' ' && !ends_line && c != '\t' && c != '\f')) {
            free(*text);
            *text = NULL;
            return BAD_INPUT(error, "%s:%ld: this is not text: it holds a control character or a broken one",
                             name, line);
        }
        line += ends_line;
        out = put_utf8(out, ends_line ? '\n' : c);
    }
    *out = 0;
    return DRIFT_OK;
}

drift_code text_refuse_binary(const char *path, const unsigned char *bytes, size_t size, drift_error *error) {
    static const struct {
        const char *start, *what;
    } kinds[] = {{"\x89HDF", "an HDF5 file, not text; a sweep's file goes after --output"},
                 {"PK\3\4", "a spreadsheet or a compressed archive, not text; save it as CSV, or unzip it"},
                 {"\xd0\xcf\x11\xe0", "a spreadsheet, not text; save it as CSV"},
                 {"\x1f\x8b", "compressed with gzip; unpack it with gunzip"},
                 {"BZh", "compressed with bzip2; unpack it with bunzip2"},
                 {"\3757zXZ", "compressed with xz; unpack it with unxz"},
                 {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it with unzstd"},
                 {"\x04\x22\x4d\x18", "compressed with lz4; unpack it with unlz4"},
                 {"7z\xbc\xaf", "compressed with 7-Zip; unpack it with 7z x"},
                 {"\x93NUMPY", "a NumPy array, not text; write it with numpy.savetxt"},
                 {"MATLAB 5.0 MAT", "a MATLAB file, not text; write it with writematrix"}};
    for (size_t k = 0; k < COUNT(kinds); k++)
        if (size >= strlen(kinds[k].start) && !memcmp(bytes, kinds[k].start, strlen(kinds[k].start)))
            return BAD_INPUT(error, "%s is %s", path, kinds[k].what);
    return DRIFT_OK;
}

drift_code file_read(const char *path, size_t limit, start_check *check_start, unsigned char **bytes,
                     size_t *size, drift_error *error) {
    enum { BLOCK = 65536 };
    *bytes = NULL;
    *size = 0;
    FILE *file = fopen(path, "rb");
    if (!file) return BAD_INPUT(error, "cannot read %s: %s", path, strerror(errno));
    struct stat status;
    bool too_large =
        !fstat(fileno(file), &status) && S_ISREG(status.st_mode) && (size_t)status.st_size > limit;
    size_t capacity = 0;
    drift_code code = DRIFT_OK;
    while (!code && !feof(file)) {
        if (!RESERVE(*bytes, capacity, *size + BLOCK)) {
            code = NO_MEMORY(error);
            break;
        }
        bool is_first = !*size;
        *size += fread(*bytes + *size, 1, BLOCK, file);
        if (ferror(file))
            code = BAD_INPUT(error, "cannot read %s: %s", path, strerror(errno));
        else if (is_first)
            code = check_start(path, *bytes, *size, error);
        if (!code && (too_large || *size > limit))
            code = BAD_INPUT(error, "%s is larger than the limit of %zu MB", path, limit >> 20);
    }
    fclose(file);
    return code;
}

drift_code text_read(const char *path, const char *contents, char **text, drift_error *error) {
    if (contents) return text_decode(path, (const unsigned char *)contents, strlen(contents), text, error);
    unsigned char *bytes;
    size_t size;
    drift_code code = file_read(path, LARGEST_TEXT_FILE, text_refuse_binary, &bytes, &size, error);
    if (!code) code = text_decode(path, bytes, size, text, error);
    free(bytes);
    return code;
}

char *path_beside(const char *naming_file, const char *name) {
    if (!strcmp(name, "-") && access(name, F_OK) != 0) return strdup(STANDARD_INPUT);
    const char *slash = naming_file && *name != '/' ? strrchr(naming_file, '/') : NULL;
    size_t folder = slash ? (size_t)(slash - naming_file) + 1 : 0, size = folder + strlen(name) + 1;
    char *path = malloc(size);
    if (!path) return NULL;
    format_text(path, size, "%.*s%s", (int)folder, slash ? naming_file : "", name);
    if (access(path, F_OK) != 0 && access(name, F_OK) == 0) format_text(path, size, "%s", name);
    return path;
}

char *text_next_line(char **rest) {
    char *line = *rest;
    if (!*line) return NULL;
    *rest += strcspn(line, "\n");
    if (**rest) *(*rest)++ = 0;
    return line;
}

/* The length of whichever of the strings starts the text, or ends it if it is `size` long; else 0. */
static size_t match(const char *text, size_t size, bool at_end, const char *const *strings) {
    char edge = text[at_end && size ? size - 1 : 0];
    if (edge > '\'' && edge < 0x7f)
        return 0; /* no space, quote or minus sign that is looked for has such a byte */
    for (; *strings; strings++) {
        size_t n = strlen(*strings);
        if (at_end ? n <= size && !memcmp(text + size - n, *strings, n) : !strncmp(text, *strings, n))
            return n;
    }
    return 0;
}

static const char *const spaces[] = {" ", "\t", "\f", "\u00a0", "\u2009", "\u202f", "\u3000", NULL};
static const char *const quotes[][4] = {{"\"", "\u201c", "\u201d", NULL}, {"'", "\u2018", "\u2019", NULL}};

char *text_trim(char *text) {
    size_t n, size;
    while ((n = match(text, 0, false, spaces))) text += n;
    for (size = strlen(text); (n = match(text, size, true, spaces));) size -= n;
    text[size] = 0;
    return text;
}

char *text_unquote(char *text) {
    text = text_trim(text);
    size_t size = strlen(text);
    for (size_t kind = 0; kind < COUNT(quotes); kind++) {
        size_t open = match(text, 0, false, quotes[kind]),
               close = match(text + open, size - open, true, quotes[kind]);
        if (!open || !close) continue;
        text[size - close] = 0;
        return text + open;
    }
    return text;
}

static bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* As in "columns = x:X#wcentroid". */
static bool is_in_column_name(const char *line, const char *mark) {
    return memchr(line, ':', (size_t)(mark - line)) && strstr(line, "olumns") && is_letter(mark[-1]) &&
           is_letter(mark[1]);
}

void text_cut_comment(char *line) {
    const char *const *closing = NULL;
    for (char *c = line; *c; c++) {
        if (closing) {
            if (match(c, 0, false, closing)) closing = NULL;
        } else if (*c == '#' && !is_in_column_name(line, c)) {
            *c = 0;
            return;
        } else if (c == line || strchr("= \t,;", c[-1])) { /* an apostrophe within a word opens nothing */
            for (size_t kind = 0; kind < COUNT(quotes); kind++)
                if (match(c, 0, false, quotes[kind])) closing = quotes[kind];
        }
    }
}

void text_simplify(char *text) {
    static const char *const minuses[] = {"\u2212", "\u2013", "\u2010", "\u2011", "\u2012", "\uff0d", NULL};
    static const char *const pis[] = {"\u03c0", "\u03a0", NULL}, *const degrees[] = {"\u00b0", "\u00ba",
                                                                                     NULL};
    static const struct {
        const char *const *from;
        const char *to; /* never longer */
    } spellings[] = {{spaces, " "}, {minuses, "-"}, {pis, "pi"}, {degrees, "^"}};
    char *out = text;
    while (*text) {
        size_t n = 0, k = 0;
        bool plain = *text > ' ' && *text < 0x7f;
        while (!plain && k < COUNT(spellings) && !(n = match(text, 0, false, spellings[k].from))) k++;
        if (n) {
            for (const char *to = spellings[k].to; *to;) *out++ = *to++;
            text += n;
        } else {
            const char *next = text;
            uint32_t c = plain ? 0 : text_take_character(&next);
            bool full_width = c > 0xff00 && c <= 0xff5e; /* East Asian keyboards' copies of ASCII */
            int letter = full_width ? (int)(c - 0xfee0) : *text;
            *out++ = (char)(letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
            text += full_width ? 3 : 1;
        }
    }
    *out = 0;
}
