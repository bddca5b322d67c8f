/* The public functions that make or describe any measurement by its name, and list the keys. */
#include "api/measure.h"
#include "api/record.h"
#include "catalogue/catalogue.h"

typedef struct {
    measure_run run;
    drift_record *kept;
    const settings *settings;
} keeping;

static drift_code add_column(drift_record *r, const output *o, const char *dimension, const settings *s,
                             drift_error *error) {
    record_column *c = record_add_column(r, o->name, o->meaning, o->type, dimension);
    if (!c) return NO_MEMORY(error);
    c->unit = settings_unit_of(s, o->quantity);
    return DRIFT_OK;
}

/* Once the run's shape is known. */
static drift_code add_columns(keeping *k, drift_error *error) {
    while (k->kept->count < k->run.columns) {
        const output *o = k->run.shape.parts[k->kept->count].output;
        TRY(add_column(k->kept, o,
                       k->run.is_table         ? "row"
                       : o->extent == PER_BODY ? "body"
                                               : "",
                       k->settings, error));
    }
    return DRIFT_OK;
}

static drift_code keep_row(void *data, const record *r, size_t item, drift_error *error) {
    keeping *k = data;
    TRY(add_columns(k, error));
    for (size_t i = 0; i < k->run.columns; i++) {
        record_column *c = &k->kept->columns[i];
        size_t count;
        const double *values = record_row_values(r, &r->shape->parts[i], item, &count);
        if (!column_add_values(c, values, count)) return NO_MEMORY(error);
        for (size_t j = c->count - count; j < c->count; j++) c->values[j] += 0.0; /* as printed, with no -0 */
        if (r->digits && r->digits[i] && !column_set_text(c, r->digits[i])) return NO_MEMORY(error);
    }
    return DRIFT_OK;
}

drift_record *drift_measure(drift_solver *solver, const char *name, const drift_setting *flags, size_t count,
                            drift_error *error) {
    keeping k = {.run.sink = {keep_row, &k}, .kept = record_new(error), .settings = &solver->settings};
    if (!k.kept) return NULL;
    drift_code code = measure_once(solver, name, flags, count, &k.run, error);
    k.kept->status = k.run.status;
    k.kept->remarks = k.run.remarks;
    return record_finish(k.kept, code ? code : add_columns(&k, error));
}

drift_record *drift_describe(const drift_solver *solver, const char *name, drift_error *error) {
    const measurement *m;
    drift_record *r = measurement_find(solver, name, &m, error) ? NULL : record_new(error);
    if (!r) return NULL;
    drift_code code = DRIFT_OK;
    for (const output *o = m->outputs; o->name && !code; o++)
        if (o->appears & PRINTED) code = add_column(r, o, "", &solver->settings, error);
    return record_finish(r, code);
}

const char *drift_measurement_name(size_t index) {
    const measurement *m = catalogue_command(index);
    return m ? m->name : NULL;
}

drift_record *drift_keys(drift_error *error) {
    static const char *const names[][2] = {
        {"name", "as a flag spells it"},
        {"form", "of its value"},
        {"help", "what it means"},
        {"default", "empty if it has none, or if that depends on the flow"},
        {"commands", "that take it, between bars; flow stands for all that compute"},
        {"group", "a heading for it and the keys after it; or empty"}};
    drift_record *r = record_new(error);
    if (!r) return NULL;
    bool good = true;
    for (size_t i = 0; i < COUNT(names); i++)
        good = good && record_add_column(r, names[i][0], names[i][1], OUTPUT_REAL, "row");
    settings s;
    settings_init(&s);
    catalogue_add_keys(&s);
    for (const setting *which = s.all; which < s.all + s.count; which++) {
        const key *k = which->key;
        number_text preset = key_spell_default(k);
        const char *row[] = {k->name, k->form, k->help, preset.text, k->commands, k->group ? k->group : ""};
        for (size_t i = 0; *k->commands && i < COUNT(row); i++)
            good = good && column_add_text(&r->columns[i], row[i]);
    }
    return record_finish(r, good ? DRIFT_OK : NO_MEMORY(error));
}
