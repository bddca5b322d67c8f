#include "streamline/flow/family.h"

#include "streamline/flow/flow.h"

static void free_flow(void *f) {
    flow_free(f);
}

static void attach(void *own, const watch *w, bool in_sweep) {
    flow *f = own;
    f->watch = w;
    f->needs_no_tensor = f->owner ? f->owner->needs_no_tensor : in_sweep;
}

static void *view(void *f, int thread) {
    return flow_view(f, thread);
}

static void prepare(void *f, const settings *s) {
    flow_choose(f, (drift_engine)settings_number(s, "engine"), FINENESS_OF_AREA, NULL);
}

/* Says where the field falls short of the tolerance, or of the CVODE engine's digits. */
static void add_notes(void *own, const settings *s, notes *remarks) {
    flow *f = own;
    if (settings_given(s, "tolerance") && settings_number(s, "tolerance") < f->fit_tolerance)
        notes_add(remarks,
                  "note: this flow's outlines stay fitted for its own tolerance of %g; for a closer fit, "
                  "give the tolerance when the flow is made",
                  f->fit_tolerance);
    mp_field *field;
    bool used_cvode = settings_number(s, "engine") == DRIFT_ENGINE_CVODE && f->prepared &&
                      f->prepared_for == DRIFT_ENGINE_CVODE;
    if (f->methods->make_mp_field || !used_cvode) return;
    if (flow_velocity_field(f, &field, NULL)) return;
    notes_add(remarks, "note: this flow's field is summed in double precision, and is right to %d digits",
              flow_velocity_digits(f, field));
}

const solver_family streamline_family = {.name = "streamline",
                                         .keys = "engine|model|digits|tolerance",
                                         .free_flow = free_flow,
                                         .attach = attach,
                                         .prepare = prepare,
                                         .add_notes = add_notes,
                                         .view = view};
