#include "streamline/flow/family.h"

#include "streamline/flow/flow.h"

static void free_flow(void *f) {
    flow_free(f);
}

static void attach(void *own, const watch *w, bool in_sweep) {
    flow *f = own;
    f->watch = w;
    f->needs_no_tensor = in_sweep;
}

static void prepare(void *f, const settings *s) {
    flow_choose(f, (drift_engine)settings_number(s, "engine"), FINENESS_OF_AREA, NULL);
}

/* The CVODE engine's field has as many digits as were asked for, unless this says otherwise. */
static void add_notes(void *own, notes *remarks) {
    flow *f = own;
    mp_field *field;
    if (f->methods->make_mp_field || !f->prepared || f->prepared_for != DRIFT_ENGINE_CVODE) return;
    if (flow_velocity_field(f, &field, NULL)) return;
    notes_add(remarks, "note: this flow's field is summed in double precision, and is right to %d digits",
              flow_velocity_digits(f, field));
}

const solver_family streamline_family = {.name = "streamline",
                                         .keys = "engine|model|digits|tolerance",
                                         .free_flow = free_flow,
                                         .attach = attach,
                                         .prepare = prepare,
                                         .add_notes = add_notes};
