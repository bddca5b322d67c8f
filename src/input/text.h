/* Text files as editors and spreadsheets save them. */
#ifndef DRIFT_INPUT_TEXT_H
#define DRIFT_INPUT_TEXT_H

#include "base/base.h"

#define LARGEST_TEXT_FILE (32 << 20) /* bytes */
#define STANDARD_INPUT "/dev/stdin"

/* UTF-8, UTF-16, UTF-32 or Windows-1252 in; UTF-8 with "\n" line ends out, which the caller frees. If
 * `contents` is not NULL, it stands for the file's. */
drift_code text_read(const char *path, const char *contents, char **text, drift_error *error);
drift_code text_decode(const char *name, const unsigned char *bytes, size_t size, char **text,
                       drift_error *error);

/* The bytes of a file or a pipe, up to a limit. `check_start` sees the first 64 kB, and may refuse the file
 * before the rest is read. The caller frees *bytes, also after a failure. */
typedef drift_code start_check(const char *path, const unsigned char *bytes, size_t size, drift_error *error);
drift_code file_read(const char *path, size_t limit, start_check *check_start, unsigned char **bytes,
                     size_t *size, drift_error *error);
/* Names a file that is known by its first bytes not to be text. */
start_check text_refuse_binary;

/* Takes one character from a UTF-8 text that is not at its end. A byte that begins no valid character is
 * taken alone, and gives the replacement character U+FFFD. */
uint32_t text_take_character(const char **text);

/* Where to find a file that is named in another, which may be NULL: beside that one, unless it exists only
 * from the working folder. The name - is standard input. The caller frees the result, which is NULL if there
 * is no memory. */
char *path_beside(const char *naming_file, const char *name);

/* These work in place. */
char *text_next_line(char **rest); /* NULL at the end */
char *text_trim(char *text);
char *text_unquote(char *text);    /* also trims, and knows curly quotes */
void text_cut_comment(char *line); /* of a setting, from a # that is outside quotes and columns' names */
/* Spells minus signs, odd spaces, full-width forms, pi and degrees in ASCII, and all letters in lower case.
 */
void text_simplify(char *text);

#endif
