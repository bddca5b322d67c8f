#include "input/cells/punctuation.h"

#include "input/cells/cell.h"

#include <string.h>

#define DIGITS "0123456789"
#define IN_NUMBERS DIGITS "+-.,eEdD"
#define DELIMITERS ",;|\t"
#define MAX_MARKS 100 /* a line with this many # in its cells has no comment, so the search ends */

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* As strspn, but no further than `end`. */
static size_t span(const char *start, const char *end, const char *set) {
    const char *c = start;
    while (c < end && strchr(set, *c)) c++;
    return (size_t)(c - start);
}

/* By the marks alone: a semicolon or a bar, else a comma unless it may be a decimal one, else a tab. */
static char likeliest_separator(const char *line) {
    bool quoted = false, comma = false, tab = false, space = false, plainly_parts = false;
    for (const char *c = line; *c; c++) {
        quoted ^= *c == '"';
        if (quoted) continue;
        if (*c == ';' || *c == '|') return *c;
        tab |= *c == '\t';
        comma |= *c == ',';
        space |= *c == ' ';
        plainly_parts |= *c == ',' && (!is_digit(c[1]) || (c > line && !is_digit(c[-1])));
    }
    /* Between tabs or spaces, commas that all stand between digits are decimal ones. */
    if (comma && (plainly_parts || !(tab || space) || strchr(line, '.'))) return ',';
    return tab ? '\t' : ' ';
}

/* Whether the text from `start` to `end` is one number, perhaps between spaces. */
static bool holds_number(const char *start, const char *end) {
    bool digit = false;
    while (start < end && *start == ' ') start++;
    while (start < end && end[-1] == ' ') end--;
    for (; start < end; start++) {
        if (!strchr("+-.eEdD" DIGITS, *start)) return false;
        digit |= is_digit(*start);
    }
    return digit;
}

/* Whether a cell holds two numbers in a row, with one of `marks` between them. */
static bool joins_numbers(const char *start, const char *end, const char *marks) {
    bool after_number = false;
    for (const char *c = start; c <= end; c++) {
        if (c < end && (!strchr(marks, *c) || (*c == ' ' && c == start))) continue;
        bool number = holds_number(start, c);
        if (number && after_number) return true;
        after_number = number;
        for (start = c + 1; start < end && *start == ' ';) c = start++;
    }
    return false;
}

/* A sign that the line was cut at the wrong separator. One number may hold commas, or a space before each
 * three digits; and a text may hold anything between spaces. */
static bool is_several_cells(const char *start, const char *end) {
    while (start < end && *start == ' ') start++;
    while (start < end && end[-1] == ' ') end--;
    size_t length = (size_t)(end - start), number = span(start, end, IN_NUMBERS);
    if (length > 1 && strchr(",;", end[-1]) && holds_number(start, end - 1)) return true;
    if (*start == '"' || number >= length) return false;
    bool thousands = number <= 4 && start[number] == ' ' && strspn(start + number + 1, DIGITS) == 3 &&
                     !memchr(start, '.', number);
    bool only_numbers = span(start, end, IN_NUMBERS " ") == length;
    return !thousands && joins_numbers(start, end, only_numbers ? DELIMITERS " " : DELIMITERS);
}

typedef struct {
    int cells, numbers;
    bool misfit;
} trial;

static trial try_separator(const char *line, char separator) {
    trial t = {0};
    bool quoted = false;
    for (const char *c = line, *start = line;; c++) {
        quoted ^= *c == '"';
        if (*c && (quoted || (*c != separator && (separator != ' ' || *c != '\t')))) continue;
        const char *text = start + span(start, c, " \""), *after = text + span(text, c, IN_NUMBERS);
        t.cells += separator != ' ' || c > start;
        t.numbers += span(text, after, "+-.,") < (size_t)(after - text) &&
                     is_digit(text[span(text, after, "+-.,")]) && after + span(after, c, " \"") == c;
        t.misfit |= is_several_cells(start, c);
        start = c + 1;
        if (!*c) return t;
    }
}

/* How well a separator fits, from worst to best. */
typedef enum { PARTS_NOTHING, JOINS_NUMBERS, GIVES_WORDS, GIVES_A_ROW, GIVES_THE_WIDTH } fitness;

static fitness judge(const char *line, char separator, bool expected, int width) {
    trial t = try_separator(line, separator);
    if (t.cells < 2) return PARTS_NOTHING;
    if (expected && t.cells == width && (separator != ' ' || !t.misfit)) return GIVES_THE_WIDTH;
    if (t.misfit) return JOINS_NUMBERS;
    return t.numbers >= 2 || (expected && separator != ' ') ? GIVES_A_ROW : GIVES_WORDS;
}

char find_separator(const char *line, char expected, int width) {
    char likeliest = likeliest_separator(line), best = (char)(expected ? expected : likeliest);
    /* Below words between spaces, the rows may be parted by anything, and a cell between tabs may hold a
     * space. */
    const char candidates[] = {
        (char)(expected == ' ' ? likeliest : expected), likeliest, ';', '\t', ',', ' '};
    fitness best_fitness = PARTS_NOTHING;
    for (size_t k = 0; k < COUNT(candidates) && best_fitness < GIVES_THE_WIDTH; k++) {
        if (!candidates[k] || (k == 1 && candidates[0] == likeliest)) continue;
        bool is_expected = candidates[k] == expected || (expected == ' ' && candidates[k] == '\t');
        fitness own = judge(line, candidates[k], is_expected, width);
        if (own <= best_fitness) continue;
        best_fitness = own;
        best = candidates[k];
    }
    return best;
}

size_t comment_mark(const char *line) {
    const char *start = line + (*line == '"');
    if (*start != '#' && *start != '%' && *start != '!' && strncmp(start, "//", 2) != 0) return 0;
    return (size_t)(start - line) + strspn(start, "#%!/");
}

/* Whether a later cell than the one at `from` holds a number. */
static bool number_follows(const char *from) {
    for (from += strcspn(from, DELIMITERS); *from; from += strcspn(from, DELIMITERS)) {
        from += strspn(from, DELIMITERS " \"");
        if (looks_numeric(from)) return true;
    }
    return false;
}

/* Such a mark is a part of its cell in "X#wcentroid", in "Spot #,x,y" and in "fish # 1,10,2". */
static bool starts_comment(const char *line, const char *mark) {
    const char *word = mark, *start = mark;
    while (word > line && !strchr(DELIMITERS " ", word[-1])) word--;
    if (word < mark) return *mark == '#' && holds_number(word, mark);
    while (start > line && !strchr(DELIMITERS, start[-1])) start--;
    if (!mark[1] || holds_number(start, mark)) return true;
    const char *before = mark;
    while (before > line && strchr(DELIMITERS " ", before[-1])) before--;
    if (strchr(DELIMITERS, mark[1])) return before > line && is_digit(before[-1]) && !number_follows(mark);
    bool after_text = span(start, mark, IN_NUMBERS " ") < (size_t)(mark - start);
    bool one_word = mark[strcspn(mark, DELIMITERS " ")] != ' ',
         numbered = is_digit(mark[1 + (mark[1] == ' ')]);
    return !(one_word || (after_text && numbered)) || !number_follows(mark);
}

void cut_trailing_comment(char *line) {
    char closing = 0;
    int marks = 0;
    for (char *c = line; *c && marks < MAX_MARKS; c++) {
        if (closing) {
            if (*c == closing) closing = 0;
        } else if ((*c == '"' || *c == '\'') && (c == line || strchr(DELIMITERS " ", c[-1]))) {
            closing = *c;
        } else if ((*c == '#' || *c == '!') && ++marks && starts_comment(line, c)) {
            *c = 0;
            return;
        }
    }
}

drift_code refuse_broken_cell(const char *line, drift_error *error) {
    static const char *const broken[] = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    const char *mark = strchr(line, '#');
    if (!mark) return DRIFT_OK;
    for (size_t k = 0; k < COUNT(broken); k++)
        if (!strncmp(mark, broken[k], strlen(broken[k])))
            return BAD_INPUT(error, "%s is a spreadsheet's error, not a number", broken[k]);
    /* A number too wide for its column, or an error in another language; but not a colour such as #FF0000. */
    size_t marks = strspn(mark, "#"), word = strspn(mark + marks, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?");
    const char *after = mark + marks + word;
    bool is_colour = word == 6 && strspn(mark + 1, "ABCDEF0") == 6;
    if (*after && strchr(",;\t", *after) && (word > 1 || marks > 2) && !is_colour && looks_numeric(after + 1))
        return BAD_INPUT(error, "%.*s is a spreadsheet's error, not a number",
                         (int)fmin((double)(marks + word), 20), mark);
    return DRIFT_OK;
}
