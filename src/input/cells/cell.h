/* What the text of one cell looks like. It is in lower case, with its minus signs and spaces in ASCII. */
#ifndef DRIFT_INPUT_CELLS_CELL_H
#define DRIFT_INPUT_CELLS_CELL_H

#include "base/base.h"

/* It starts as a number does. */
bool looks_numeric(const char *cell);
/* It has only the characters that a number has. */
bool is_plain_number(const char *cell);
bool is_whole_number(const char *cell);
/* Empty, or only the dashes or dots that a printed table has for no value. */
bool is_blank(const char *cell);
/* Blank, nan, NA, or the like. */
bool is_missing(const char *cell);
/* Missing, or infinite: trackers write either for an animal that they have lost. */
bool is_lost(const char *cell);
/* A number, or what stands where a program failed to write one: NA, ****, np.float64(2.0). */
bool looks_like_datum(const char *cell);
/* Whether the word is one of those between the bars of `words`. */
bool is_among(const char *word, const char *words);

/* The number, with either decimal mark, or NaN. This is for comparing cells: a value that enters a result is
 * read by numerals.h, which is stricter. */
double cell_value(const char *cell);
/* Whether two cells have the same text or the same number, as 1 and 1.0 do. */
bool cells_agree(const char *a, const char *b);

#endif
