#include "api/held.h"

drift_code held_set(settings *s, const drift_held *held, drift_error *error) {
    if (!held->name || !!held->text + !!held->tracks + !!held->bodies != 1)
        return BAD_INPUT(error, "a table in memory needs a name and a text, and tracks need their array");
    const char *name = held->bodies                                      ? "cylinders"
                       : held->tracks || settings_get(s, "tracks")->flag ? "tracks"
                       : settings_number(s, "dimensions") == 3           ? "spheres"
                                                                         : "cylinders";
    setting *which;
    if (held->text && settings_get(s, "tracks")->flag) settings_forget(s, "tracks");
    TRY(settings_take(s, (drift_setting){name, held->name}, &which, error));
    which->held = *held;
    return DRIFT_OK;
}
