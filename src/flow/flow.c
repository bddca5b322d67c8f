#include "flow/flow.h"

#include "flow/pair.h"
#include "flow/poles.h"
#include "flow/prime.h"
#include "flow/series.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define GUARD_BITS 10

static drift_code choose_model(flow *f, drift_model model, drift_error *error) {
    const arrangement *a = &f->shape;
    f->model = model != DRIFT_MODEL_AUTO ? model : a->is_pair ? DRIFT_MODEL_ELLIPTIC : DRIFT_MODEL_SERIES;
    if (f->model == DRIFT_MODEL_ELLIPTIC && !a->is_pair)
        return BAD_INPUT(error, "model = elliptic is for two unit cylinders, the first at the origin; "
                                "use series or prime");
    if (f->model != DRIFT_MODEL_ELLIPTIC && a->is_pair && a->pair.b == 0)
        return FAIL(error, DRIFT_ERROR_OVERLAP, "the cylinders touch, which only model = elliptic allows");
    if (f->model == DRIFT_MODEL_PRIME && a->count > DRIFT_PRIME_MAX_HOLES + 1)
        return BAD_INPUT(error, "model = prime takes at most %d cylinders, not %d; use series",
                         DRIFT_PRIME_MAX_HOLES + 1, a->count);
    return DRIFT_OK;
}

drift_code flow_init(flow *f, arrangement *shape, drift_model model, int digits, drift_error *error) {
    *f = (flow){.shape = *shape, .digits = digits};
    f->walls = calloc(2 * (size_t)shape->count, sizeof *f->walls);
    drift_code code = f->walls ? choose_model(f, model, error) : NO_MEMORY(error);
    if (code)
        flow_clear(f);
    else
        f->dividing = f->walls + shape->count;
    return code;
}

void flow_clear(flow *f) {
    field_free(f->field);
    quick_free(f->quick);
    free(f->walls);
    arrangement_clear(&f->shape);
    memset(f, 0, sizeof *f);
}

bool flow_suits(const flow *f, drift_engine engine) {
    return engine == DRIFT_ENGINE_CVODE || f->model != DRIFT_MODEL_ELLIPTIC ||
           f->shape.pair.b >= QUICK_PAIR_SMALLEST_B;
}

drift_code flow_quick(flow *f, const quick **result, drift_error *error) {
    if (!f->quick) switch (f->model) {
        case DRIFT_MODEL_SERIES:
            TRY(series_quick(&f->shape, f->watch, &f->quick, error));
            break;
        case DRIFT_MODEL_PRIME:
            TRY(prime_quick(&f->shape, f->watch, &f->quick, error));
            break;
        default:
            f->quick = quick_pair(&f->shape);
        }
    *result = f->quick;
    return f->quick ? DRIFT_OK : NO_MEMORY(error);
}

drift_code flow_field(flow *f, double bits, field **result, drift_error *error) {
    /* More bits come in whole steps, so that neighbouring paths share a field. */
    mpfr_prec_t wanted = (mpfr_prec_t)(f->digits * log2(10)) + GUARD_BITS;
    if (f->model != DRIFT_MODEL_ELLIPTIC) bits = fmin(bits, f->model == DRIFT_MODEL_SERIES ? 140 : 0);
    while ((double)wanted < bits) wanted += 32;
    if (f->field && f->field_bits != wanted) {
        field_free(f->field);
        f->field = NULL;
    }
    const quick *q;
    if (!f->field) switch (f->model) {
        case DRIFT_MODEL_SERIES:
            TRY(series_field(&f->shape, wanted, f->watch, &f->field, error));
            break;
        case DRIFT_MODEL_PRIME:
            TRY(flow_quick(f, &q, error));
            f->field = poles_from_quick(&f->shape, q, wanted);
            break;
        default:
            f->field = pair_field(&f->shape, wanted);
        }
    f->field_bits = wanted;
    *result = f->field;
    return f->field ? DRIFT_OK : NO_MEMORY(error);
}

static void prepare_pair(flow *f) {
    const pair *p = &f->shape.pair;
    f->facts = pair_facts(p);
    f->walls[1] = p->s * p->sine;
    f->walls[0] = -f->walls[1];
    f->dividing[0] = p->sine / (p->r / 2 + p->s);
    f->dividing[1] = p->sine * (p->r / 2 + p->s);
}

drift_code flow_prepare(flow *f, drift_engine engine, drift_error *error) {
    if (f->prepared && f->prepared_for == engine) return DRIFT_OK;
    if (f->model == DRIFT_MODEL_ELLIPTIC) {
        prepare_pair(f);
    } else if (engine == DRIFT_ENGINE_FAST) {
        const quick *q;
        TRY(flow_quick(f, &q, error));
        f->facts = q->facts;
        for (int k = 0; k < f->shape.count; k++) {
            f->walls[k] = q->walls[k];
            f->dividing[k] = q->walls[k] + cimag(f->shape.centre);
        }
    } else {
        field *mp;
        TRY(flow_field(f, 0, &mp, error));
        f->facts = mp->facts;
        for (int k = 0; k < f->shape.count; k++) {
            f->walls[k] = mpfr_get_d(mp->walls[k], RN);
            mpfr_add(mp->n->t, mp->walls[k], mp->n->centre.im, RN);
            f->dividing[k] = mpfr_get_d(mp->n->t, RN);
        }
    }
    for (int k = 0; k < f->shape.count; k++)
        if (fabs(f->dividing[k]) <= f->facts.height_error && flow_has_converged(f)) f->dividing[k] = 0;
    f->prepared = true;
    f->prepared_for = engine;
    return DRIFT_OK;
}

bool flow_has_converged(const flow *f) {
    const double roundings = 64;    /* that a sum over many cylinders gathers */
    const double small_part = 1e-3; /* of a body, which must be resolved however far it is from the others */
    return f->facts.height_error <=
           fmin(roundings * DBL_EPSILON * f->shape.extent, small_part * f->shape.smallest_radius);
}

int flow_nearest_height(const flow *f, double y_inf) {
    int best = 0;
    for (int k = 1; k < f->shape.count; k++) {
        double here = f->dividing[k], other = f->dividing[best], middle = (here + other) / 2;
        if (here != other && (here > other ? y_inf > middle : y_inf < middle)) best = k;
    }
    return best;
}
