/* The file's history: a line for each run. */
#include "store/hdf.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

drift_code store_read_history(store *s, char **text, drift_error *error) {
    hid_t attribute = H5Aopen(s->file, "history", H5P_DEFAULT);
    *text = hdf_read_text(attribute);
    hdf_close(attribute);
    return *text ? DRIFT_OK : BAD_INPUT(error, "%s is damaged: its 'history' cannot be read", s->path);
}

/* In place, unless another program has saved the history at another size. */
static bool write_history(store *s, const char text[HISTORY_SIZE]) {
    hid_t attribute = H5Aopen(s->file, "history", H5P_DEFAULT), type = H5Aget_type(attribute);
    bool in_place = hdf_attribute_length(attribute) == 1 && H5Tget_size(type) == HISTORY_SIZE;
    bool good = !in_place || H5Awrite(attribute, type, text) >= 0;
    hdf_close(type);
    good &= hdf_close(attribute);
    return good && (in_place || (H5Adelete(s->file, "history") >= 0 &&
                                 hdf_add_text(s->file, "history", text, HISTORY_SIZE)));
}

drift_code store_add_history(store *s, const char *line, drift_error *error) {
    char *text;
    TRY(store_guard_check(&s->guard, error));
    TRY(store_read_history(s, &text, error));
    while (strlen(text) + strlen(line) + 2 >
           HISTORY_SIZE) { /* when it is full, the oldest but the first go */
        char *second = strchr(text, '\n'), *third = second ? strchr(second + 1, '\n') : NULL;
        if (third)
            memmove(second, third, strlen(third) + 1);
        else
            *text = 0;
    }
    char padded[HISTORY_SIZE] = "";
    snprintf(padded, sizeof padded, "%s%s%s", text, *text ? "\n" : "", line);
    free(text);
    bool good = write_history(s, padded);
    return good ? DRIFT_OK : hdf_write_failed(s->path, error);
}
