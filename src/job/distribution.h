/* The probability density of a tracer's shift along any one direction, when each formation of a dilute
 * suspension has gone a distance L. The formations act independently, so with n of them in a unit of area or
 * of volume, and the Gamma of numerics/spectrum.h, the shift has the characteristic function exp(-n
 * Gamma(k)):
 *
 *     pdf(x) = (1 / pi) integral over k > 0 of cos(kx) exp(-n Gamma(k)).
 *
 * See Thiffeault, "Distribution of particle displacements due to swimming microorganisms". */
#ifndef DRIFT_JOB_DISTRIBUTION_H
#define DRIFT_JOB_DISTRIBUTION_H

#include "job/measurement.h"
#include "job/suspension.h"
#include "numerics/spectrum.h"

#define DISTRIBUTION_EXAMPLE \
    "drift distribution --dx 3 --dy 1 --distance 10 --density 0.01 --shift 'linspace(0, 4, 9)'"

typedef struct {
    double *pdf;  /* the caller's array, with a place for each of the key `shift` */
    double error; /* absolute, of any of those */
    drift_status status;
} distribution;

typedef struct {
    double of_paths;    /* relative; NaN if one has failed */
    double coarse_area; /* of the fluid that was too little to be worth resolving */
} sampling_errors;

/* How a family samples the displacements of all the fluid. */
typedef struct {
    int dimensions;
    double tolerance;                   /* that is worked to */
    double margin;                      /* on the last change of the characteristic function */
    double first_cutoff, cutoff_growth; /* of the spectrum, and from one sampling to the next */
    void *data;
    /* Roughly where n Gamma is `efolds`. */
    double (*guess_wavenumber)(void *data, double efolds);
    /* Starts anew, for wavenumbers up to this. */
    drift_code (*plan)(void *data, double largest_k, drift_error *error);
    /* Makes the spectrum of all the fluid. The caller clears that, also after a failure. */
    drift_code (*sample)(void *data, double cutoff, double largest_k, spectrum *result,
                         sampling_errors *errors, drift_error *error);
    /* The next samples are to be finer, and on other and more accurate paths. False if they cannot be. */
    bool (*refine)(void *data);
} fluid_sampler;

/* Checks the values of the keys distance, density and shift. */
drift_code distribution_check(const settings *s, formation bodies, drift_error *error);
/* For those keys. The key passage-tolerance is relative to the peak, pdf(0). */
drift_code distribution_from_samples(const measure_job *job, const fluid_sampler *fluid, distribution *result,
                                     drift_error *error);

/* ---- The measurement, in any family */

extern const output distribution_outputs[];
drift_code distribution_check_settings(const settings *s, drift_error *error);
typedef drift_code distribution_function(const measure_job *job, distribution *result, drift_error *error);
drift_code distribution_fill_record(const measure_job *job, formation bodies,
                                    distribution_function *compute_pdf, record *result, drift_error *error);

#endif
