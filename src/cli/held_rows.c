#include "cli/held_rows.h"

#include "base/parallel.h"

#include <stdlib.h>
#include <string.h>

#define ROWS_IN_PIECE 128
#define MAX_PIECES 128

static bool hold_digits(held_rows *h, const char *digits, held_value *held) {
    size_t size = strlen(digits) + 1;
    if (!RESERVE(h->texts, h->text_capacity, h->text_size + size)) return false;
    memcpy(h->texts + h->text_size, digits, size);
    held->digits = h->text_size + 1;
    h->text_size += size;
    return true;
}

drift_code held_rows_add(held_rows *h, const record *r, size_t item, drift_error *error) {
    if (!RESERVE(h->values, h->capacity, (h->count + 1) * h->columns)) return NO_MEMORY(error);
    held_value *row = h->values + h->count * h->columns;
    for (size_t k = 0, length; k < h->columns; k++) {
        row[k] = (held_value){*record_row_values(r, &r->shape->parts[k], item, &length), 0};
        if (r->digits && r->digits[k] && !hold_digits(h, r->digits[k], &row[k])) return NO_MEMORY(error);
    }
    return ++h->count < (size_t)MAX_PIECES * ROWS_IN_PIECE ? DRIFT_OK : held_rows_print(h, error);
}

typedef struct {
    const held_rows *rows;
    struct {
        char *text;
        size_t size;
    } pieces[MAX_PIECES];
} spelling;

static drift_code spell_piece(void *data, const work_piece *piece, drift_error *error) {
    spelling *s = data;
    const held_rows *h = s->rows;
    size_t index = piece->first / ROWS_IN_PIECE;
    printer own = *h->printer;
    own.rows += piece->first;
    if (!(own.stream = open_memstream(&s->pieces[index].text, &s->pieces[index].size)))
        return NO_MEMORY(error);
    for (size_t i = piece->first * h->columns; i < piece->end * h->columns; i++) {
        held_value held = h->values[i];
        print_value(&own, h->shape->parts[own.column].output, held.value,
                    held.digits ? h->texts + held.digits - 1 : NULL);
    }
    bool failed = ferror(own.stream);
    return fclose(own.stream) || failed ? NO_MEMORY(error) : DRIFT_OK;
}

drift_code held_rows_print(held_rows *h, drift_error *error) {
    spelling s = {.rows = h};
    watch unstopped = {.threads = watch_threads(h->watch)};
    drift_code code = parallel_for(&unstopped, h->count, ROWS_IN_PIECE, spell_piece, &s, error);
    for (size_t k = 0; k * ROWS_IN_PIECE < h->count; k++) {
        if (!code) fwrite(s.pieces[k].text, 1, s.pieces[k].size, h->printer->stream);
        free(s.pieces[k].text);
    }
    h->printer->rows += h->count;
    h->count = h->text_size = 0;
    return code;
}

void held_rows_clear(held_rows *h) {
    free(h->values);
    free(h->texts);
}
