#include "job/placing.h"

#include "base/limits.h"
#include "input/table/table.h"
#include "input/text.h"

#include <stdlib.h>

double placing_shared_radius(const settings *s) {
    return settings_list(s, "radius").count > 1 ? 0 : settings_number(s, "radius");
}

double placing_radius(const settings *s, double of_row) {
    return of_row != 0 ? of_row : settings_number(s, "radius");
}

/* Equal stretches are how places are brought to the unit of sizes that do not name theirs. */
static bool may_change_unit(const settings *s, const table *t) {
    number_list dx = settings_list(s, "dx"), dy = settings_list(s, "dy");
    return !t->sizes_have_unit && dx.count == 1 && dy.count == 1 && fabs(*dx.values) == fabs(*dy.values) &&
           fabs(*dx.values) != 1;
}

drift_code placing_read_table(settings *s, const char *name, bool in_space, table *result, notes *remarks,
                              drift_error *error) {
    table_options how = {settings_reading_keys(s),
                         settings_given(s, "radius") ? settings_number(s, "radius") : 0, in_space};
    char *text;
    TRY(text_read(settings_text(s, name), settings_get(s, name)->held.text, &text, error));
    drift_code code = table_parse(settings_text(s, name), text, &how, result, error);
    free(text);
    TRY(code);
    for (size_t k = 0; k < result->notes.count; k++) notes_add(remarks, "%s", result->notes.text[k]);
    for (size_t i = 0; !result->has_sizes && i < result->count; i++)
        result->cylinders[i].radius = placing_shared_radius(s);
    return may_change_unit(s, result) ? DRIFT_OK : settings_take_units(s, &result->units, remarks, error);
}

void placing_note_headings(const table *t, notes *remarks) {
    const table_shape *first = t->shapes;
    for (const table_shape *own = first; own < first + t->count; own++) {
        if (own->tilt == first->tilt && own->pitch == first->pitch) continue;
        notes_add(remarks,
                  "the bodies' tilts differ, but all move together along +x, whichever way they point; for "
                  "animals that go their own ways, give their places in time with --tracks");
        return;
    }
}

bool placing_is_pair(const settings *s) {
    return settings_given(s, "separation") || settings_given(s, "angle") || settings_given(s, "dx") ||
           settings_given(s, "dy");
}

static bool either_is_flag(const settings *s, const char *const names[2]) {
    return settings_get(s, names[0])->flag || settings_get(s, names[1])->flag;
}

drift_code placing_choose_axes(settings *s, const char *axes[2], drift_error *error) {
    static const char *const ways[2][2] = {{"dx", "dy"}, {"separation", "angle"}};
    bool polar = settings_given(s, "separation") || settings_given(s, "angle");
    if (polar && (settings_given(s, "dx") || settings_given(s, "dy"))) {
        /* Flags may replace the file's way of giving the pair, but not mix with it. */
        polar = either_is_flag(s, ways[true]);
        if (polar == either_is_flag(s, ways[false]))
            return BAD_INPUT(error, "give either separation and angle, or dx and dy, not both");
        for (int k = 0; k < 2; k++) settings_forget(s, ways[!polar][k]);
    }
    const char *const *names = ways[polar];
    for (int k = 0; k < 2; k++)
        if (!settings_given(s, names[k]))
            return BAD_INPUT(error, "%s is missing: a pair needs both %s and %s", names[k], names[0],
                             names[1]);
    axes[0] = names[0];
    axes[1] = names[1];
    return DRIFT_OK;
}

drift_code placing_check(const settings *s, drift_error *error) {
    if (!settings_given(s, "angle")) return DRIFT_OK;
    double separation = settings_number(s, "separation");
    if (separation < 0) return BAD_INPUT(error, "separation = %s is negative", number_show(separation).text);
    return check_length("angle", settings_number(s, "angle"), error);
}

cplx placing_stretch(const settings *s) {
    if (!settings_given(s, "angle")) return CMPLX(settings_number(s, "dx"), settings_number(s, "dy"));
    return settings_number(s, "separation") * unit_vector(settings_number(s, "angle"));
}
