/* An extension, by the recipes in docs/architecture.md and docs/streamline.md: a setting, a flow and a
 * measurement.
 *
 * The flow is that past an ellipse with semi-axes 1 along the motion and b across it, whose drift area is pi
 * b^2. The measurement is the drift of the particle at one height. */
#include "catalogue/extension.h"
#include "streamline/flow/family.h"
#include "streamline/measure/tasks.h"

/* ---- The settings */

static const key oval_keys[] = {{"oval", KEY_LIST, GEOMETRY | CHANGES_RESULTS | MAY_BE_AXIS, FLOW_COMMANDS,
                                 "B", "an ellipse's half width", .min = 0.2, .max = 1, .group = "An oval"},
                                {"height", KEY_NUMBER, CHANGES_RESULTS, "probe|sweep", "Y",
                                 "of the particle, far upstream", .default_value = 1},
                                {0}};

/* ---- The flow. With z = zeta + c^2 / (4 zeta) and c^2 = 1 - b^2, W_lab = -b (1 + b) / (2 zeta). */

typedef struct {
    flow base;
    double b;
} oval;

static void evaluate(const void *data, int count, const cplx *w, cplx *lab_velocity, cplx *lab_potential) {
    double b = ((const oval *)data)->b, strength = b * (1 + b) / 2;
    for (int i = 0; i < count; i++) {
        cplx root = w[i] * csqrt(1 - (1 - b * b) / (w[i] * w[i])), zeta = (w[i] + root) / 2;
        lab_velocity[i] = strength / (zeta * root);
        if (lab_potential) lab_potential[i] = -strength / zeta;
    }
}

static drift_code make_double_field(const flow *f, double_field **result, drift_error *error) {
    double b = ((const oval *)f)->b;
    double_field *field = *result = double_field_new(&f->shape, FORM_FUNCTION, 0, 0);
    if (!field) return NO_MEMORY(error);
    field->function = evaluate;
    field->data = f;
    facts_from_dipoles(&field->facts, &f->shape, -b * (1 + b) / 2, -I * (1 + b) / 2);
    return DRIFT_OK; /* the wall's height is 0, by symmetry */
}

static double clearance(const flow *f, int body, double x, double y) {
    (void)body;
    return hypot(x, y / ((const oval *)f)->b) - 1;
}

static int cut(const flow *f, int body, double x, chord chords[MAX_CHORDS]) {
    double half = ((const oval *)f)->b * sqrt(fmax(0, 1 - x * x));
    (void)body;
    chords[0] = (chord){-half, half};
    return half > 0;
}

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    (void)s, (void)remarks, (void)error;
    input->bodies = 1;
    input->default_axes[0] = "oval";
    return DRIFT_OK;
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    static const flow_methods methods = {
        .clearance = clearance, .cut = cut, .make_double_field = make_double_field};
    double b = settings_number(s, "oval");
    arrangement shape;
    (void)input;
    TRY(arrangement_init(&shape, &(drift_cylinder){0, 0, 1}, 1, error));
    shape.area = PI * b;
    oval *f = flow_new(sizeof *f, &methods, &shape, (int)settings_number(s, "digits"));
    if (!f) return NO_MEMORY(error);
    f->b = b;
    *result = &f->base;
    return DRIFT_OK;
}

static const flow_kind oval_kind = {.family = &streamline_family,
                                    .description = "an oval",
                                    .chosen_by = "oval",
                                    .keys = "oval",
                                    .read = read_settings,
                                    .make = make};

/* ---- The measurement */

static const output outputs[] = {
    {"probe_xi", PRINTED | STORED | EXPORTED, "drift at the chosen height", .error = "probe_xi_error"},
    {"probe_xi_error", PRINTED | STORED | EXPORTED, .meaning = "its estimated absolute error"},
    {0}};

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    double tolerance = job_tolerance(job);
    path_request request = {.start = START_HEIGHT,
                            .engine = (uint8_t)job_engine(job),
                            .alone = true,
                            .value = settings_number(job->settings, "height"),
                            .accuracy = tolerance / 10};
    path_result path;
    TRY(ask_for_paths(job, &request, 1, &path, error));
    record_set(result, &outputs[0], ldexp(path.xi, path.exponent));
    record_set(result, &outputs[1], ldexp(path.error, path.exponent));
    record_report(result, path.status == PATH_FAILED          ? DRIFT_FAILED
                          : path.error <= tolerance * path.xi ? DRIFT_DONE
                                                              : DRIFT_INEXACT);
    return DRIFT_OK;
}

static const measurement probe = {.family = &streamline_family,
                                  .name = "probe",
                                  .summary = "the drift at --height",
                                  .example = "drift probe --oval 0.5 --height 2",
                                  .outputs = outputs,
                                  .wanted_by = "height",
                                  .compute = compute,
                                  .tasks = {follow_paths}};

const plugin the_extension = {.keys = oval_keys,
                              .kinds = (const flow_kind *const[]){&oval_kind, NULL},
                              .measurements = (const measurement *const[]){&probe, NULL}};
