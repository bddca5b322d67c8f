/* Which marks of a line part its cells, and which start a comment. The line is as it was written. */
#ifndef DRIFT_INPUT_CELLS_PUNCTUATION_H
#define DRIFT_INPUT_CELLS_PUNCTUATION_H

#include "base/base.h"

/* One of , ; | tab and space. `expected` is the separator of the lines above, which have `width` cells, or 0.
 */
char find_separator(const char *line, char expected, int width);
/* The length of the mark that makes the whole line a comment, or 0. */
size_t comment_mark(const char *line);
/* Ends the line at a # or ! that starts a comment after its cells. */
void cut_trailing_comment(char *line);
/* A spreadsheet's broken cell starts with #, and must not pass for a comment. */
drift_code refuse_broken_cell(const char *line, drift_error *error);

#endif
