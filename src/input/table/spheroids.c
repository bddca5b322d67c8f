#include "input/table/spheroids.h"

#include "input/cells/columns.h"

#define HOW_TO_GIVE_SPHEROIDS                                                                             \
    "give each a radius, which is the semi-axis along its axis of symmetry, and an aspect, which is the " \
    "semi-axis across it over that"
#define ANGLES "tilt|angle|orientation|heading|theta|phi|rotation|direction|yaw|azimuth|\u03b8|\u03c6"
#define ELEVATIONS "pitch|elevation|inclination"

/* The column that has the role; or one that is named for it, if the size is still to be found. */
static const column *claimant(const header *h, column_role role, bool needs_size) {
    const column *c = header_column(h, role);
    return c || !needs_size ? c : header_open_column(h, role);
}

static drift_code check_sizes(const reading *r, bool needs_size, drift_error *error) {
    const header *h = &r->header;
    const column *area = claimant(h, ROLE_AREA, needs_size), *major = claimant(h, ROLE_MAJOR, needs_size);
    if (area)
        return BAD_INPUT(
            error,
            "in space, %s may be a body's projected area, its surface or its volume; convert an area "
            "to a diameter, or leave it unread and give --radius, or if it is a volume, as "
            "scikit-image's count of voxels is, give %s",
            header_label(h, area).text, columns_flag_for(h, area, ROLE_VOLUME).text);
    if (major)
        return BAD_INPUT(error,
                         "%s does not say whether a spheroid is prolate or oblate; " HOW_TO_GIVE_SPHEROIDS
                         "; or for spheres, leave it unread and give --radius",
                         header_label(h, major).text);
    if ((major = header_open_column(h, ROLE_MAJOR)))
        sheet_note(&r->sheet, r->sheet.at,
                   "%s is not used, since it does not say whether a spheroid is prolate or oblate; for "
                   "spheroids, " HOW_TO_GIVE_SPHEROIDS,
                   major->spelling);
    return DRIFT_OK;
}

/* LAMMPS and OVITO give an ellipsoid three axes and a quaternion. */
static drift_code refuse_ellipsoids(const header *h, const column *size, drift_error *error) {
    const column *axes = header_find(h, "shapex|c_shape|aspherical_shape*");
    if (!axes || !column_is_open(axes)) return DRIFT_OK;
    return BAD_INPUT(error,
                     "%s is an axis of an ellipsoid, which is not read; for spheroids, " HOW_TO_GIVE_SPHEROIDS
                     "; or to pass over the shapes, give %s%s",
                     axes->spelling, size ? "" : "--radius and ",
                     columns_flag_for(h, axes, ROLE_UNKNOWN).text);
}

/* Where the rows give their own aspects, a column of angles that is passed over would leave all alike. */
static drift_code refuse_unknown_angle(const header *h, drift_error *error) {
    if (!h->role_counts[ROLE_ASPECT] || (h->role_counts[ROLE_TILT] && h->role_counts[ROLE_PITCH]))
        return DRIFT_OK;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (!column_is_open(c) || !c->has_numbers || !name_has_word(c->names[0], ANGLES "|" ELEVATIONS))
            continue;
        bool is_pitch = h->role_counts[ROLE_TILT] ||
                        (!h->role_counts[ROLE_PITCH] && name_has_word(c->names[0], ELEVATIONS));
        bool has_unit = angle_unit_in(c->names[0]) || angle_unit_in(c->unit);
        column_change change = {c, is_pitch ? ROLE_PITCH : ROLE_TILT, {.unit = has_unit ? NULL : "deg"}};
        return BAD_INPUT(error,
                         "the column '%s' may be the spheroids' %s; to skip it give %s, or to use it, if the "
                         "angle is %s and in degrees or its stated unit, give %s",
                         c->spelling, role_name(change.role), columns_flag_for(h, c, ROLE_UNKNOWN).text,
                         is_pitch ? "from the plane of x and y towards z" : "from x towards y",
                         columns_flag(h, &change, 1).text);
    }
    return DRIFT_OK;
}

drift_code spheroids_check(const reading *r, const column *size, bool by_name, bool sized,
                           drift_error *error) {
    const header *h = &r->header;
    const column *outline = header_column(h, ROLE_OUTLINE);
    if (outline)
        return BAD_INPUT(
            error,
            "an outline is a shape in the plane, and a body in space is a sphere or a spheroid; use "
            "--cylinders, or to skip the column give %s",
            columns_flag_for(h, outline, ROLE_UNKNOWN).text);
    TRY(check_sizes(r, by_name && !sized, error));
    if (!by_name) return DRIFT_OK;
    TRY(refuse_ellipsoids(h, size, error));
    return refuse_unknown_angle(h, error);
}
