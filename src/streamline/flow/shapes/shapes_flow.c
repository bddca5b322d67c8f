#include "streamline/flow/shapes/shapes_flow.h"

#include "base/limits.h"
#include "streamline/flow/shapes/fit.h"
#include "streamline/flow/table/table_flow.h"

#include <stdlib.h>

/* An outline's nose, edges and corners leave their marks on xi at small offsets. The quadrature looks for
 * them down to this fraction of the radius, and tests/program/test_outlines.py holds its estimates to
 * Darwin's theorem. */
#define FINEST_OFFSET 1e-4

typedef struct {
    flow base;
    cplx *foci;
    body bodies[]; /* whose outlines are held through base.given */
} shapes_flow;

static const body *body_of(const flow *f, int index) {
    return &((const shapes_flow *)f)->bodies[index];
}

static double clearance(const flow *f, int index, double x, double y) {
    drift_cylinder bound = f->shape.cylinders[index];
    double beyond = hypot(x - bound.x, y - bound.y) - bound.radius;
    return beyond > bound.radius / 8 ? beyond : body_clearance(body_of(f, index), CMPLX(x, y));
}

static int cut(const flow *f, int index, double x, chord chords[MAX_CHORDS]) {
    return body_cut(body_of(f, index), x, chords);
}

static size_t draw_wall(const flow *f, int index, cplx *points) {
    int count = body_wall_points(body_of(f, index));
    for (int i = 0; points && i < count; i++) points[i] = body_wall(body_of(f, index), (double)i / count);
    return (size_t)count;
}

static drift_code make_double_field(const flow *f, double_field **result, drift_error *error) {
    return fit_field(f, body_of(f, 0), result, error);
}

static void clear(flow *f) {
    for (size_t k = 0; k < f->given_count; k++) outline_release(f->given[k].outline);
    free(f->given);
    free(((shapes_flow *)f)->foci);
}

static const flow_methods methods = {.clearance = clearance,
                                     .cut = cut,
                                     .make_double_field = make_double_field,
                                     .draw_wall = draw_wall,
                                     .clear = clear};

drift_code check_aspect(double aspect, drift_error *error) {
    if (aspect >= MIN_ASPECT && aspect <= 1 / MIN_ASPECT) return DRIFT_OK;
    return BAD_INPUT(error, "aspect = %s must be from %g to %g", number_show(aspect).text, MIN_ASPECT,
                     1 / MIN_ASPECT);
}

static drift_code check_body(const drift_body *b, drift_error *error) {
    TRY(check_cylinder((drift_cylinder){b->x, b->y, b->radius}, error));
    TRY(check_length("tilt", b->tilt, error));
    if (b->outline && b->aspect != 1)
        return BAD_INPUT(error, "aspect = %s is for an ellipse, and this has an outline",
                         number_show(b->aspect).text);
    return check_aspect(b->aspect, error);
}

typedef struct {
    body bodies[MAX_SHAPES];
    drift_cylinder bounds[MAX_SHAPES];
    const drift_body *given[MAX_SHAPES];
    int count;
} body_list;

static drift_code place_bodies(const drift_body *given, size_t count, body_list *s, drift_error *error) {
    for (const drift_body *b = given; b < given + count; b++) {
        if (check_body(b, error)) {
            if (count > 1) error_prefix(error, "body %td", b - given + 1);
            return DRIFT_ERROR_INPUT;
        }
        for (int k = 0; k < element_count(b); k++, s->count++) {
            if (s->count == MAX_SHAPES)
                return BAD_INPUT(error, "there are more bodies than the limit of %d", MAX_SHAPES);
            s->bodies[s->count] = body_of_element(b, k);
            disc bound = body_bound(&s->bodies[s->count]);
            s->bounds[s->count] = (drift_cylinder){creal(bound.centre), cimag(bound.centre), bound.radius};
            s->given[s->count] = b;
        }
    }
    return DRIFT_OK;
}

/* No key moves the elements of one outline apart. */
static drift_code refuse_elements(const drift_outline *outline, const body *p, const body *q,
                                  drift_error *error) {
    const body *elements = p - (p->element - outline->elements);
    int pairs = 0;
    for (int k = 1; k < outline->count; k++)
        for (int j = 0; j < k; j++) pairs += bodies_meet(&elements[j], &elements[k]);
    return FAIL(error, DRIFT_ERROR_OVERLAP,
                "elements %td and %td of the outline overlap or touch, and %d pair%s in all; move them apart "
                "in its file, or if they are frames, choose one with --frame",
                p - elements + 1, q - elements + 1, pairs, pairs == 1 ? " does" : "s do");
}

static drift_code check_overlap(const body_list *s, const drift_body *given, drift_error *error) {
    for (int k = 1; k < s->count; k++)
        for (int j = 0; j < k; j++) {
            if (!bodies_meet(&s->bodies[j], &s->bodies[k])) continue;
            const drift_body *p = s->given[j], *q = s->given[k];
            if (p == q) return refuse_elements(p->outline, &s->bodies[j], &s->bodies[k], error);
            return FAIL(error, DRIFT_ERROR_OVERLAP,
                        "bodies %td and %td, at (%g, %g) and (%g, %g), overlap or touch", p - given + 1,
                        q - given + 1, p->x + 0.0, p->y + 0.0, q->x + 0.0, q->y + 0.0);
        }
    return DRIFT_OK;
}

/* The field is singular at an ellipse's foci, and at the ends of an outline's slits. */
static drift_code find_foci(shapes_flow *f, drift_error *error) {
    size_t capacity = 0, count = 0;
    for (const body *b = f->bodies; b < f->bodies + f->base.shape.count; b++) {
        const skeleton *k = b->element ? &b->element->skeleton : NULL;
        if (!RESERVE(f->foci, capacity, count + 3 + (k ? 2 * (size_t)k->slit_count : 0)))
            return NO_MEMORY(error);
        body framed = *b;
        framed.origin -= f->base.shape.centre;
        f->foci[count++] = body_deepest(&framed);
        for (int i = 0; k && i < 2 * k->slit_count; i++)
            f->foci[count++] = body_place(&framed, k->slits[i / 2].ends[i % 2]);
        for (int side = -1; !k && b->aspect != 1 && side <= 1; side += 2)
            f->foci[count++] = framed.origin + side * body_focus(b);
    }
    f->base.scales.foci = f->base.scales.step_foci = f->foci;
    f->base.scales.focus_count = (int)count;
    return DRIFT_OK;
}

static drift_code make_flow(const body_list *s, const drift_body *given, size_t count,
                            const drift_options *options, flow **result, drift_error *error) {
    arrangement shape;
    TRY(arrangement_init(&shape, s->bounds, (size_t)s->count, error));
    shape.area = 0;
    for (int k = 0; k < s->count; k++) shape.area += body_area(&s->bodies[k]);
    shapes_flow *f = flow_new(sizeof *f + (size_t)s->count * sizeof(body), &methods, &shape, options->digits);
    if (!(*result = (flow *)f) || !(f->base.given = malloc(count * sizeof *given))) return NO_MEMORY(error);
    for (int k = 0; k < s->count; k++) f->bodies[k] = s->bodies[k];
    for (const drift_body *b = given; b < given + count; b++) {
        f->base.given[f->base.given_count++] = *b;
        if (!outline_hold(b->outline)) continue;
        f->base.fit_tolerance = options->tolerance;
        f->base.shortfall = "an outline has more detail than the fitted field can follow";
        f->base.scales.log_finest_offset = log(FINEST_OFFSET * shape.smallest_radius);
    }
    return find_foci(f, error);
}

drift_code shapes_flow_new(const drift_body *bodies, size_t count, const drift_options *options,
                           flow **result, drift_error *error) {
    if (!bodies || !count) return BAD_INPUT(error, "there are no bodies");
    if (options->model != DRIFT_MODEL_AUTO && options->model != DRIFT_MODEL_SERIES)
        return BAD_INPUT(error, "model = %s is for circles; other shapes take series",
                         options->model == DRIFT_MODEL_PRIME ? "prime" : "elliptic");
    body_list list = {0};
    TRY(place_bodies(bodies, count, &list, error));
    TRY(check_overlap(&list, bodies, error));
    return make_flow(&list, bodies, count, options, result, error);
}

drift_code bodies_flow_new(const drift_body *bodies, size_t count, placing how, const drift_options *options,
                           flow **result, drift_error *error) {
    if (!bodies || count < 1 || count > DRIFT_MAX_CYLINDERS)
        return BAD_INPUT(error, "%zu bodies: there must be from 1 to %d", bodies ? count : 0,
                         DRIFT_MAX_CYLINDERS);
    drift_cylinder *circles = calloc(count, sizeof *circles);
    drift_body *placed = calloc(count, sizeof *placed);
    bool all_circles = true;
    drift_code code = circles && placed ? DRIFT_OK : NO_MEMORY(error);
    for (size_t k = 0; k < count && !code; k++) {
        const drift_body *b = &bodies[k];
        table_place(&(drift_cylinder){b->x, b->y, b->radius}, 1, how.dx, how.dy, how.rotation, &circles[k]);
        placed[k] = (drift_body){circles[k].x, circles[k].y,           b->radius,
                                 b->aspect,    b->tilt + how.rotation, b->outline};
        all_circles &= !b->outline && b->aspect == 1 && isfinite(b->tilt);
    }
    if (!code)
        code = all_circles ? table_flow_new(circles, count, options->model, options->digits, result, error)
                           : shapes_flow_new(placed, count, options, result, error);
    free(circles);
    free(placed);
    return code;
}
