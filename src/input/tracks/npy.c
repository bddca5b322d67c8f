#include "input/tracks/npy.h"

#include <stdlib.h>
#include <string.h>

#define SIGNATURE "\x93NUMPY"
#define SIGNATURE_SIZE 6
#define MAX_HEADER 4096 /* bytes. That of an array of plain numbers has about 120. */
#define SAVE_AGAIN "save it again with numpy.save"
#define DIGITS "0123456789"

bool npy_has_signature(const unsigned char *bytes, size_t size) {
    return size >= SIGNATURE_SIZE && !memcmp(bytes, SIGNATURE, SIGNATURE_SIZE);
}

/* The text of a key's value, which is empty if the key is not there. */
static const char *value_of(const char *dict, const char *key) {
    const char *at = strstr(dict, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static drift_code read_type(const char *descr, number_type *type, drift_error *error) {
    static const uint16_t one = 1;
    bool little_endian = *(const unsigned char *)&one;
    char code[8];
    if (*descr == '[')
        return BAD_INPUT(error,
                         "the array has named fields; write it as CSV, or save only its places, as [sample, "
                         "body, coordinate]");
    format_text(code, sizeof code, "%.*s", (int)strcspn(descr, "'\""), descr);
    const char *kind = code + (*code && strchr("<>|=", *code));
    if (*kind == 'O')
        return BAD_INPUT(error,
                         "this holds pickled Python objects, which are not read; load it in Python, and save "
                         "the array of places alone, which idtracker.ai keeps under 'trajectories'");
    if (!is_among(kind, "f4|f8|i1|i2|i4|i8|u1|u2|u4|u8"))
        return BAD_INPUT(error,
                         "the array's type is '%s', and only float32, float64 and integers are read; convert "
                         "it with astype(float)",
                         code);
    *type = (number_type){*kind, (size_t)(kind[1] - '0'), *code == (little_endian ? '>' : '<')};
    return DRIFT_OK;
}

/* Python 2 wrote an L after each length. */
static drift_code read_shape(const char *shape, place_array *a, drift_error *error) {
    size_t lengths[3] = {0}, axes = 0;
    const char *at = shape + (*shape == '(');
    for (; strspn(at, DIGITS); axes++) {
        if (axes < 3) lengths[axes] = strtoull(at, NULL, 10);
        at += strspn(at, DIGITS);
        at += strspn(at, "L, ");
    }
    if (*shape != '(' || *at != ')')
        return BAD_INPUT(error, "the array's header gives no shape; " SAVE_AGAIN);
    if (axes != 2 && axes != 3)
        return BAD_INPUT(error, "the array has the shape %.*s; arrange it as [sample, body, coordinate]%s",
                         (int)(at - shape) + 1, shape, axes > 3 ? ", with one part of each body" : "");
    a->samples = lengths[0];
    a->bodies = axes == 3 ? lengths[1] : 1;
    a->coordinates = lengths[axes - 1];
    return array_check_shape(a, error);
}

static drift_code read_header(const char *dict, place_array *a, drift_error *error) {
    const char *order = value_of(dict, "fortran_order"), *descr = value_of(dict, "descr");
    a->fortran_order = !strncmp(order, "True", 4);
    if (!*descr || (*descr != '[' && !a->fortran_order && strncmp(order, "False", 5) != 0))
        return BAD_INPUT(error, "the array's header is not understood; " SAVE_AGAIN);
    TRY(read_type(descr, &a->type, error));
    return read_shape(value_of(dict, "shape"), a, error);
}

drift_code npy_parse(const unsigned char *bytes, size_t size, bool whole, place_array *result,
                     drift_error *error) {
    enum { VERSION = SIGNATURE_SIZE, LENGTH = VERSION + 2 };
    int version = size > VERSION ? bytes[VERSION] : 1;
    if (version < 1 || version > 3)
        return BAD_INPUT(error, "this is version %d of the .npy format, and 1 to 3 are read; " SAVE_AGAIN,
                         version);
    size_t start = LENGTH + (version == 1 ? 2 : 4), length = 0;
    for (size_t i = start; start <= size && i > LENGTH; i--) length = length << 8 | bytes[i - 1];
    if (size < start || length > size - start)
        return BAD_INPUT(error, "the file ends within the array's header; copy it again");
    char dict[MAX_HEADER] = "";
    memcpy(dict, bytes + start, length < sizeof dict ? length : sizeof dict - 1);
    *result = (place_array){.data = bytes + start + length};
    TRY(read_header(dict, result, error));
    size_t needed = result->samples * result->bodies * result->coordinates * result->type.size;
    size_t found = size - start - length;
    if (!whole || found == needed) return DRIFT_OK;
    return BAD_INPUT(error, "the array has %zu bytes of numbers, and the file holds %zu; %s", needed, found,
                     found < needed ? "it is cut short, so copy it again"
                                    : "save one array in a file of its own");
}
