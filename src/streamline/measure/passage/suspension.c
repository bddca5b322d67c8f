#include "streamline/measure/passage/suspension.h"

#define DENSEST_PACKING 0.9068996821171089 /* of equal circles: pi / sqrt(12) */
/* A suspension is taken as dilute if the bodies cover less than this part of the plane, and the formations'
 * own circles less than all of it. The theory's error is of the order of the first. */
#define DILUTE_FRACTION 0.1

drift_code suspension_check(const flow *f, double density, drift_error *error) {
    const arrangement *a = &f->shape;
    if (!(density >= 0))
        return BAD_INPUT(error, "density = %s must not be negative", number_show(density).text);
    bool equal_circles =
        fabs(a->area / (a->count * PI * a->smallest_radius * a->smallest_radius) - 1) < 1e-12;
    double max_cover = equal_circles ? DENSEST_PACKING : 1;
    if (density * a->area < max_cover) return DRIFT_OK;
    return BAD_INPUT(
        error,
        "at density = %s the bodies could not fit: they would cover %.3g of the plane, and the most is %.3g",
        number_show(density).text, density * a->area, max_cover);
}

bool suspension_is_dilute(const flow *f, double density) {
    return density * f->shape.area <= DILUTE_FRACTION &&
           density * PI * f->shape.extent * f->shape.extent <= 1;
}

drift_code suspension_review(const flow *f, double density, notes *remarks, drift_error *error) {
    TRY(suspension_check(f, density, error));
    if (!suspension_is_dilute(f, density))
        notes_add(remarks,
                  "note: density = %g is beyond the dilute range: the bodies cover %.2g of the plane and the "
                  "formations %.2g, "
                  "but their effects are simply added",
                  density, density * f->shape.area, density * PI * f->shape.extent * f->shape.extent);
    return DRIFT_OK;
}
