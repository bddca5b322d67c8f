/* A velocity field in MPFR, in the arrangement's frame. A model embeds `field` as its first member. */
#ifndef DRIFT_FLOW_FIELD_H
#define DRIFT_FLOW_FIELD_H

#include "flow/arrangement.h"
#include "flow/mp.h"

/* What a model knows of a flow as a whole. */
typedef struct {
    double added_mass[3]; /* xx, xy, yy */
    double height_error;  /* how far a wall is from being a streamline */
} flow_facts;

typedef struct field field;

typedef struct {
    mpcx centre, turn, stream; /* the frame, unrounded */
    mpcx w;                    /* evaluate() reads this */
    mpcx slope;                /* and sets dW/dw, */
    mpfr_t height;             /* and -Im W, both to an accuracy relative to the local flow */
    mpcx origin;               /* of a sample's displacement */
    mpfr_t target;             /* the height from which a sample's miss is measured */
    mpfr_t one, t;
    mpcx spare;
} field_numbers;

struct field {
    void (*evaluate)(field *self);
    void (*clear)(field *self);
    mpfr_prec_t bits;     /* that results should be good to */
    mpfr_prec_t bits_met; /* and that they are */
    mpfr_prec_t working;  /* those, and what the model's formulas lose */
    field_numbers *n;
    mpfr_t *walls; /* the height on each cylinder */
    cplx bend;     /* evaluate() sets W'' / W' too, which only steers the steps of a path */
    cplx w;        /* n->w, rounded */
    /* If a double is within height_slack of the height, evaluate() may set rough_height instead. */
    double height_slack, rough_height;
    unsigned chain; /* evaluations since field_place: a model may build on those, and on no others */
    flow_facts facts;
};

/* A zeroed model of `size` bytes, with the common part ready and the frame that of a table. NULL if there
 * is no memory. */
void *field_new(size_t size, const arrangement *a, mpfr_prec_t bits, mpfr_prec_t working);
void field_free(field *f);

/* The field at a point, rounded to doubles. Deep in a gap it is far below their range. */
typedef struct {
    cplx slope;  /* dW/dw / 2^exponent */
    double miss; /* (height - target) / 2^exponent */
    int exponent;
    cplx lab; /* dW_lab/dw */
    cplx bend;
} field_sample;

/* Puts the origin at a point given in the laboratory at t = 0. */
void field_place(field *f, double x, double y);
void field_move(field *f, cplx displacement);
/* Sets the target to wall `anchor`'s height + offset 2^exponent. */
void field_aim(field *f, int anchor, double offset, int exponent);
/* The miss may be out by `slack`. With none, all the field's numbers are set. */
field_sample field_take(field *f, cplx displacement, double slack);

#endif
