#include "input/cells/punctuation.h"

#include "input/cells/cell.h"

#include <string.h>

#define DIGITS "0123456789"
#define DELIMITERS ",;|\t"

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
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
    size_t length = (size_t)(end - start), number = strspn(start, "+-.,eEdD" DIGITS);
    if (*start == '"' || number >= length) return false;
    bool thousands = number <= 4 && start[number] == ' ' && strspn(start + number + 1, DIGITS) == 3 &&
                     !memchr(start, '.', number);
    bool only_numbers = strspn(start, "+-.,eEdD " DIGITS) >= length;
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
        const char *text = start + strspn(start, " \t\"");
        size_t length = strspn(text, "+-.,eEdD" DIGITS);
        t.cells += separator != ' ' || c > start;
        t.numbers +=
            text < c && strcspn(text, DIGITS) < length && text + length + strspn(text + length, " \t\"") >= c;
        t.misfit |= is_several_cells(start, c);
        start = c + 1;
        if (!*c) return t;
    }
}

/* How well a separator serves: whether it parts the line; then whether no cell holds several numbers; then
 * whether there are two numbers, as in a row; and best of all, whether it gives the width of the lines above.
 */
static int grade(const char *line, char separator, bool expected, int width) {
    trial t = try_separator(line, separator);
    if (t.cells < 2) return 0;
    if (expected && t.cells == width && (separator != ' ' || !t.misfit)) return 4;
    if (t.misfit) return 1;
    return t.numbers >= 2 || (expected && separator != ' ') ? 3 : 2;
}

char find_separator(const char *line, char expected, int width) {
    char likeliest = likeliest_separator(line), best = (char)(expected ? expected : likeliest);
    /* Below words between spaces, the rows may be parted by anything, and a cell between tabs may hold a
     * space. */
    const char candidates[] = {
        (char)(expected == ' ' ? likeliest : expected), likeliest, ';', '\t', ',', ' '};
    int best_grade = 0;
    for (size_t k = 0; k < COUNT(candidates) && best_grade < 4; k++) {
        if (!candidates[k] || (k == 1 && candidates[0] == likeliest)) continue;
        bool is_expected = candidates[k] == expected || (expected == ' ' && candidates[k] == '\t');
        int own = grade(line, candidates[k], is_expected, width);
        if (own <= best_grade) continue;
        best_grade = own;
        best = candidates[k];
    }
    return best;
}

size_t comment_mark(const char *line) {
    const char *start = line + (*line == '"');
    if (*start != '#' && *start != '%' && *start != '!' && strncmp(start, "//", 2) != 0) return 0;
    return (size_t)(start - line) + strspn(start, "#%!/");
}

/* Such a mark is a part of its cell in "X#wcentroid", in "Spot #,x,y" and in "fish #1,10,2". */
static bool starts_comment(const char *line, const char *mark) {
    const char *word = mark, *start = mark;
    while (word > line && !strchr(DELIMITERS " ", word[-1])) word--;
    if (word < mark) return *mark == '#' && holds_number(word, mark);
    if (!mark[1] || mark[1] == ' ') return true;
    while (start > line && !strchr(DELIMITERS, start[-1])) start--;
    if (holds_number(start, mark)) return true;
    if (strchr(DELIMITERS, mark[1])) return false;
    const char *next = mark + strcspn(mark, DELIMITERS " ");
    for (bool in_cell = *next != ' '; in_cell && *next; next += strcspn(next, DELIMITERS)) {
        next += strspn(next, DELIMITERS " \"");
        if (looks_numeric(next)) return false;
    }
    return true;
}

void cut_trailing_comment(char *line) {
    char closing = 0;
    for (char *c = line; *c; c++) {
        if (closing) {
            if (*c == closing) closing = 0;
        } else if ((*c == '"' || *c == '\'') && (c == line || strchr(DELIMITERS " ", c[-1]))) {
            closing = *c;
        } else if ((*c == '#' || *c == '!') && starts_comment(line, c)) {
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
