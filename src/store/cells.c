/* Moving cells in and out of a sweep file. */
#include "store/hdf.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static bool is_status(const store *s, const record_part *part) {
    return part->offset == s->layout.shape.status;
}

static const record_part *status_part(const store *s) {
    const record_part *part = s->layout.shape.parts;
    while (!is_status(s, part)) part++;
    return part;
}

/* A run of cells is at most three blocks: the end of a row, whole rows, and the start of a row. */
static bool transfer(const store *s, const record_part *part, size_t first, size_t count, double *values,
                     bool writing) {
    hid_t dataset = s->datasets[part - s->layout.shape.parts], in_file = H5Dget_space(dataset);
    hsize_t whole[3];
    size_t width = s->layout.axes[0].size;
    int rank = hdf_dimensions(&s->layout, part, whole), no_rows = layout_rank(&s->layout) == 1;
    bool good = true;
    while (count && good) {
        hsize_t start[3] = {first / width, first % width, 0}, size[3] = {1, width - start[1], part->length};
        if (count < size[1]) size[1] = count;
        if (size[1] == width) size[0] = count / width;
        hid_t in_memory = H5Screate_simple(rank, size + no_rows, NULL);
        good =
            H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start + no_rows, NULL, size + no_rows, NULL) >= 0 &&
            (writing ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)
                     : H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)) >= 0;
        hdf_close(in_memory);
        first += size[0] * size[1];
        count -= size[0] * size[1];
        values += size[0] * size[1] * part->length;
    }
    hdf_close(in_file);
    return good;
}

drift_code store_read(store *s, const output *which, size_t first, size_t count, double *values,
                      drift_error *error) {
    const record_part *part = record_shape_find(&s->layout.shape, output_stored_name(which));
    bool good = part && transfer(s, part, first, count, values, false);
    for (size_t i = 0; good && is_status(s, part) && i < count; i++)
        good = values[i] >= 0 && values[i] <= DRIFT_FAILED;
    return good ? DRIFT_OK
                : BAD_INPUT(error, "%s is damaged: its '%s' cannot be read", s->path,
                            output_stored_name(which));
}

drift_code store_read_statuses(store *s, unsigned char *statuses, size_t counts[DRIFT_FAILED + 1],
                               drift_error *error) {
    enum { CHUNK = 8192 };
    double values[CHUNK];
    size_t cells = layout_cells(&s->layout);
    memset(counts, 0, (DRIFT_FAILED + 1) * sizeof *counts);
    for (size_t first = 0; first < cells; first += CHUNK) {
        size_t count = cells - first < CHUNK ? cells - first : CHUNK;
        TRY(store_read(s, status_part(s)->output, first, count, values, error));
        for (size_t i = 0; i < count; i++) {
            counts[(int)values[i]]++;
            if (statuses) statuses[first + i] = (unsigned char)values[i];
        }
    }
    return DRIFT_OK;
}

drift_code store_read_records(store *s, size_t first, size_t count, double *records, drift_error *error) {
    const record_shape *shape = &s->layout.shape;
    for (const record_part *part = shape->parts; part < shape->parts + shape->count; part++) {
        if (!RESERVE(s->scratch, s->scratch_capacity, count * part->length)) return NO_MEMORY(error);
        TRY(store_read(s, part->output, first, count, s->scratch, error));
        for (size_t i = 0; i < count; i++)
            memcpy(records + i * shape->size + part->offset, s->scratch + i * part->length,
                   part->length * sizeof *records);
    }
    return DRIFT_OK;
}

/* Writes one part of the records, or its blank value if they are NULL. */
static drift_code write_part(store *s, const record_part *part, size_t first, size_t count,
                             const double *records, drift_error *error) {
    if (!RESERVE(s->scratch, s->scratch_capacity, count * part->length)) return NO_MEMORY(error);
    double blank = output_blank(part->output);
    for (size_t i = 0; !records && i < count * part->length; i++) s->scratch[i] = blank;
    for (size_t i = 0; records && i < count; i++)
        memcpy(s->scratch + i * part->length, records + i * s->layout.shape.size + part->offset,
               part->length * sizeof *records);
    errno = 0;
    return transfer(s, part, first, count, s->scratch, true) ? DRIFT_OK : hdf_write_failed(s->path, error);
}

/* The status goes first. A cell's profile is left as it is, and is first written with its results. */
drift_code store_make_pending(store *s, size_t first, size_t count, drift_error *error) {
    const record_shape *shape = &s->layout.shape;
    TRY(store_guard_check(&s->guard, error));
    TRY(write_part(s, status_part(s), first, count, NULL, error));
    for (const record_part *part = shape->parts; part < shape->parts + shape->count; part++)
        if (!is_status(s, part) && part->output->extent != PER_NODE)
            TRY(write_part(s, part, first, count, NULL, error));
    return DRIFT_OK;
}

drift_code store_write(store *s, size_t first, size_t count, const double *records, drift_error *error) {
    const record_shape *shape = &s->layout.shape;
    TRY(store_guard_check(&s->guard, error));
    for (const record_part *part = shape->parts; part < shape->parts + shape->count; part++)
        if (!is_status(s, part)) TRY(write_part(s, part, first, count, records, error));
    if (fdatasync(s->descriptor)) return hdf_write_failed(s->path, error);
    TRY(store_guard_check(&s->guard, error));
    return write_part(s, status_part(s), first, count, records, error);
}
