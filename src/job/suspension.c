#include "job/suspension.h"

#define DENSEST_CIRCLES 0.9068996821171089 /* pi / sqrt(12) */
#define DENSEST_SPHERES 0.7404804896930611 /* pi / sqrt(18) */
/* A suspension is taken as dilute if the bodies cover less than this part of the plane or of space, and the
 * formations' own circles or spheres less than all of it. The theory's error is of the order of the first. */
#define DILUTE_FRACTION 0.1

static const char *whole(formation f) {
    return f.dimensions == 2 ? "the plane" : "space";
}

static double covered_by_formations(formation f, double density) {
    return density * PI * f.extent * f.extent * (f.dimensions == 2 ? 1 : 4 * f.extent / 3);
}

drift_code suspension_check(formation f, double density, drift_error *error) {
    if (!(density >= 0))
        return BAD_INPUT(error, "density = %s must not be negative", number_show(density).text);
    double max_cover = !f.equal_and_round ? 1 : f.dimensions == 2 ? DENSEST_CIRCLES : DENSEST_SPHERES;
    if (density * f.bulk < max_cover) return DRIFT_OK;
    return BAD_INPUT(
        error, "at density = %s the bodies could not fit: they would cover %.3g of %s, and the most is %.3g",
        number_show(density).text, density * f.bulk, whole(f), max_cover);
}

bool suspension_is_dilute(formation f, double density) {
    return density * f.bulk <= DILUTE_FRACTION && covered_by_formations(f, density) <= 1;
}

drift_code suspension_review(formation f, double density, notes *remarks, drift_error *error) {
    TRY(suspension_check(f, density, error));
    if (!suspension_is_dilute(f, density))
        notes_add(remarks,
                  "note: density = %g is beyond the dilute range: the bodies cover %.2g of %s and the "
                  "formations %.2g, but their effects are simply added",
                  density, density * f.bulk, whole(f), covered_by_formations(f, density));
    return DRIFT_OK;
}
