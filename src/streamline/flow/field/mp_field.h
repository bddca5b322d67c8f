/* A velocity field in MPFR, for the CVODE engine, in the arrangement's frame. Each formula embeds an mp_field
 * as the first member of its own struct. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_MP_FIELD_H
#define DRIFT_STREAMLINE_FLOW_FIELD_MP_FIELD_H

#include "numerics/mp.h"
#include "streamline/flow/field/facts.h"

typedef struct mp_field mp_field;

/* All of one precision, so that they can be allocated as an array. */
typedef struct {
    mpcx centre, turn, stream; /* the frame, unrounded */
    mpcx w;                    /* where evaluate() is to work */
    mpcx dW_dw;                /* set by evaluate(), to an accuracy relative to the local flow */
    mpfr_t height;             /* -Im W, likewise */
    mpcx origin;               /* from which a sample's displacement is measured */
    mpfr_t target;             /* the height of the streamline that is being followed */
    mpfr_t one, t;             /* t and spare are scratch */
    mpcx spare;
} mp_field_numbers;
#define REALS_IN(type) (sizeof(type) / sizeof(mpfr_t))

struct mp_field {
    void (*evaluate)(mp_field *self);
    void (*clear)(mp_field *self); /* may be NULL */
    /* Of a field that is costly to solve for, and else NULL. It returns NULL if there is no memory. */
    mp_field *(*copy)(const mp_field *self);
    /* May be NULL. The velocity's error at the last point evaluated, which may exceed 2^-bits_met. */
    double (*velocity_error)(const mp_field *self);
    mpfr_prec_t bits;     /* that results should be good to */
    mpfr_prec_t bits_met; /* that they are good to */
    mpfr_prec_t working;  /* the numbers' precision: `bits`, plus the bits that the formulas lose */
    mp_field_numbers *n;
    mpfr_t *wall_heights; /* of each body */
    mpfr_t *own;          /* the formula's own numbers */
    cplx log_derivative;  /* W'' / W', which evaluate() sets too. It only steers the steps of a path. */
    cplx w;               /* n->w, rounded */
    /* If a double can be within height_slack of the height, evaluate() may set rough_height instead. */
    double height_slack, rough_height;
    unsigned chain; /* evaluations since mp_field_place: a formula may build on those, and on no others */
    flow_facts facts;
};

/* A zeroed struct of `size` bytes that starts with an mp_field, whose frame is that of the arrangement's
 * doubles. It has `own_count` real numbers for its formula. NULL if there is no memory. */
void *mp_field_new(size_t size, size_t own_count, const arrangement *a, mpfr_prec_t bits,
                   mpfr_prec_t working);
void mp_field_free(mp_field *f);

/* The field at a point, rounded to doubles. Deep in a gap the flow is far below their range. */
typedef struct {
    cplx dW_dw;             /* over 2^exponent */
    double height_residual; /* (height - target) / 2^exponent */
    int exponent;
    cplx lab_velocity; /* dW_lab/dw, which is u - iv in the frame's directions */
    cplx log_derivative;
} field_sample;

/* Puts the origin at a point given in the laboratory at t = 0. */
void mp_field_place(mp_field *f, double x, double y);
void mp_field_move(mp_field *f, cplx displacement);
/* Sets the target to the height of the body's wall + offset 2^exponent. */
void mp_field_set_target(mp_field *f, int body, double offset, int exponent);
/* At origin + displacement. The residual may be out by `slack`; with none, all the field's numbers are set.
 */
field_sample mp_field_sample(mp_field *f, cplx displacement, double slack);

#endif
