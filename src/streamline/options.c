#include "streamline/options.h"

/* The default value if there are no settings. */
static double value_of(const settings *s, const char *name) {
    return s ? settings_number(s, name) : key_named(name)->default_value;
}

drift_options options_from_settings(const settings *s) {
    return (drift_options){.engine = (drift_engine)value_of(s, "engine"),
                           .model = (drift_model)value_of(s, "model"),
                           .rule = (drift_rule)value_of(s, "rule"),
                           .digits = (int)value_of(s, "digits"),
                           .tolerance = value_of(s, "tolerance"),
                           .paper_eta = value_of(s, "paper-eta"),
                           .paper_reach = value_of(s, "paper-reach"),
                           .paper_step = value_of(s, "paper-step")};
}

drift_options drift_options_default(void) {
    drift_options options = options_from_settings(NULL);
    options.engine = DRIFT_ENGINE_CVODE; /* as programs written for release 1.0 expect */
    return options;
}

drift_code options_to_settings(const drift_options *o, settings *s, drift_error *error) {
    const struct {
        const char *name;
        double value;
    } all[] = {{"engine", o->engine},           {"model", o->model},          {"rule", o->rule},
               {"digits", o->digits},           {"tolerance", o->tolerance},  {"paper-eta", o->paper_eta},
               {"paper-reach", o->paper_reach}, {"paper-step", o->paper_step}};
    for (size_t k = 0; k < COUNT(all); k++) {
        TRY(key_check_number(key_named(all[k].name), all[k].value, error));
        settings_settle(s, all[k].name, all[k].value);
    }
    return DRIFT_OK;
}
