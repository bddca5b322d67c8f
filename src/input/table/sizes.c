#include "input/table/sizes.h"

#include "input/cells/columns.h"
#include "input/table/spheroids.h"

/* ---- Ellipses that a program has fitted to an image
 *
 * In an image y runs downwards. The places are taken as they stand, so the bodies are the picture's mirror
 * image, which has the same drift area. An angle that is anticlockwise in the picture is then clockwise.
 * ImageJ's Angle and MATLAB's Orientation are such angles from the x axis, in degrees. scikit-image's
 * orientation is in radians, from the y axis towards the x axis. */

static const angle_rule scikit_image_angle = {"rad", true, .zero = PI / 2},
                        image_angle = {"deg", .reversed = true};

static bool is_scikit_image_orientation(const header *h, const column *c) {
    return c && name_has_word(c->names[0], "orientation") &&
           header_find(h, "axis_major_length|major_axis_length");
}

/* A column that may be the bodies' tilt, under another name. */
static column *open_angle(const header *h) {
    for (column *c = h->columns; c < h->columns + h->width && !h->role_counts[ROLE_TILT]; c++)
        if (column_is_open(c) && c->has_numbers &&
            name_has_word(c->names[0],
                          "tilt|angle|orientation|heading|theta|phi|rotation|direction|\u03b8|\u03c6") &&
            !name_has_word(c->names[0], "feret"))
            return c;
    return NULL;
}

/* How to read that column as the tilt, and in *whose what that assumes. */
static column_change angle_change(const header *h, const column *angle, const char **whose) {
    column_change change = {
        angle, ROLE_TILT, {.unit = angle && !angle_unit_in(angle->names[0]) ? "deg" : NULL}};
    *whose = angle ? ", if the angle is anticlockwise from x and in degrees or its stated unit" : "";
    if (is_scikit_image_orientation(h, angle)) {
        change.angle.unit = NULL;
        *whose = ", with scikit-image's sense of angle";
    } else if (angle && header_find(h, "major|majoraxislength") &&
               is_among(angle->names[0], "angle|orientation")) {
        change.angle = image_angle;
        *whose = ", with the sense of angle of ImageJ and MATLAB, whose y runs downwards";
    }
    return change;
}

typedef struct {
    char text[340];
} advice;

static advice ellipse_advice(const header *h, const column *major, const column *minor) {
    const char *whose;
    column_change changes[] = {
        {.column = major, ROLE_MAJOR}, {.column = minor, ROLE_MINOR}, angle_change(h, open_angle(h), &whose)};
    advice a;
    format_text(a.text, sizeof a.text, "for ellipses%s, give %s", whose,
                columns_flag(h, changes, COUNT(changes)).text);
    return a;
}

/* The axes are taken unasked only if no angle is left to guess at: in scikit-image's own table, or in one
 * with no other size. */
static drift_code settle_ellipses(reading *r, bool may_take, drift_error *error) {
    header *h = &r->header;
    column *major = header_open_column(h, ROLE_MAJOR), *minor = header_open_column(h, ROLE_MINOR),
           *angle = open_angle(h);
    if (!major || !minor || h->role_counts[ROLE_ASPECT]) return DRIFT_OK;
    bool regionprops = header_column(h, ROLE_X)->meaning.array_axis && is_scikit_image_orientation(h, angle);
    column *size = (column *)sizes_column(h);
    may_take &= !size || (regionprops && !size->chosen);
    if (may_take && angle && !regionprops)
        return BAD_INPUT(
            error, "%s and %s are the axes of ellipses, but %s does not say its unit and its sense; %s",
            major->spelling, minor->spelling, angle->spelling, ellipse_advice(h, major, minor).text);
    if (!may_take) {
        sheet_note(&r->sheet, r->sheet.at, "the axes %s and %s are not used; %s", major->spelling,
                   minor->spelling, ellipse_advice(h, major, minor).text);
        return DRIFT_OK;
    }
    if (size) {
        h->role_counts[size->role] = 0;
        size->role = ROLE_UNKNOWN;
    }
    for (column_role role = ROLE_MAJOR; role <= ROLE_MINOR; role++)
        for (column *c; (c = header_open_column(h, role));) header_assign(h, c, role);
    if (regionprops) header_assign(h, angle, ROLE_TILT);
    sheet_note(&r->sheet, r->sheet.at, "the bodies are ellipses with the whole axes %s and %s%s",
               major->spelling, minor->spelling,
               regionprops                 ? ", turned by scikit-image's orientation; y runs down the image"
               : h->role_counts[ROLE_TILT] ? ""
                                           : "; no column gives an angle, so all have that of the key tilt");
    return DRIFT_OK;
}

/* A header may say that the angle has been turned into degrees. A unit or a sign in `columns` is taken as it
 * stands. */
static drift_code settle_orientation(reading *r, column *c, drift_error *error) {
    if (c->angle.stated) {
        sheet_note(&r->sheet, r->sheet.at,
                   "%s is taken from the x axis, as columns says; scikit-image measures it from y, "
                   "and tilt:%s with no unit or sign would do so",
                   c->spelling, c->spelling);
        return DRIFT_OK;
    }
    const char *unit = angle_unit_in(c->names[0]);
    c->angle = scikit_image_angle;
    if (unit) c->angle.unit = unit;
    for (size_t k = 0; !unit && k < r->rows.count; k++) {
        if (!(fabs(cell_value(reading_text(r, k, c))) > PI)) continue;
        reading_blame_row(r, k);
        return BAD_INPUT(
            error,
            "%s = %.40s is beyond scikit-image's range in radians; if it is in degrees, head it %s_deg",
            c->spelling, reading_text(r, k, c), c->spelling);
    }
    return DRIFT_OK;
}

/* ---- Sizes */

static drift_code refuse_unknown_size(const header *h, drift_error *error) {
    const column *found = NULL;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (!column_is_open(c) || !c->has_numbers || role_is_place(c->meaning.role)) continue;
        if (h->section.fixed_layout && c->name_count) continue;
        if (!found || (suggested_size(h, found) == ROLE_UNKNOWN && suggested_size(h, c) != ROLE_UNKNOWN))
            found = c;
    }
    if (!found) return DRIFT_OK;
    column_role role = suggested_size(h, found);
    return BAD_INPUT(
        error,
        "the column '%s' is unknown, and none is named radius, diameter or %s; give --radius, or if it is "
        "a size%s say which, as in %s",
        header_label(h, found).text, h->in_space ? "volume" : "area",
        h->in_space ? " in the unit of x, y and z," : "",
        columns_flag_for(h, found, role == ROLE_UNKNOWN ? ROLE_DIAMETER : role).text);
}

/* Where the rows give their own shapes, a column of angles that is passed over would leave all along x. */
static drift_code refuse_unknown_shape(const header *h, drift_error *error) {
    const column *angle = open_angle(h), *size = sizes_column(h), *second_axis = header_find(h, "b");
    const char *whose;
    column_change change = angle_change(h, angle, &whose);
    if (angle && !h->in_space &&
        (h->role_counts[ROLE_ASPECT] || h->role_counts[ROLE_MINOR] || h->role_counts[ROLE_OUTLINE]))
        return BAD_INPUT(
            error, "the column '%s' may be the shapes' tilt; to skip it give %s, or to use it%s, give %s",
            angle->spelling, columns_flag_for(h, angle, ROLE_UNKNOWN).text, whose,
            columns_flag(h, &change, 1).text);
    if (size && column_goes_by(size, "a") && second_axis && column_is_open(second_axis) &&
        !h->role_counts[ROLE_ASPECT])
        return BAD_INPUT(error,
                         "a and b may be the semi-axes of %s; if so, add a column aspect, which is b over a; "
                         "for %s of radius a, give %s",
                         h->in_space ? "spheroids, with a along the axis of symmetry" : "ellipses",
                         h->in_space ? "spheres" : "circles",
                         columns_flag_for(h, second_axis, ROLE_UNKNOWN).text);
    return DRIFT_OK;
}

/* A user who names the places to exchange the axes may not expect to lose the sizes by that. */
static void note_size_passed_over(const reading *r) {
    const header *h = &r->header;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        column_role role = c->meaning.role;
        if (!column_is_open(c) || size_rank(&c->meaning, &header_column(h, ROLE_X)->meaning, true) < 0 ||
            (h->in_space ? role == ROLE_AREA : role == ROLE_VOLUME))
            continue;
        sheet_note(&r->sheet, r->sheet.at,
                   "all have radius 1, since columns names the places and no size; to read '%s' give %s",
                   c->spelling, columns_flag_for(h, c, role).text);
        return;
    }
}

drift_code sizes_settle(reading *r, bool radius_given, drift_error *error) {
    header *h = &r->header;
    bool by_name = !r->choice.gives_places && !r->by_place;
    column_role passed_over = h->in_space ? ROLE_AREA : ROLE_UNKNOWN; /* spheroids.c says why */
    if (by_name && !sizes_column(h)) TRY(sizes_assign_by_name(h, radius_given, passed_over, error));
    if (h->in_space) {
        TRY(spheroids_check(r, sizes_column(h), by_name, radius_given || sizes_column(h), error));
    } else {
        TRY(settle_ellipses(r, by_name && !radius_given, error));
        column *tilt = header_column(h, ROLE_TILT);
        if (is_scikit_image_orientation(h, tilt)) TRY(settle_orientation(r, tilt, error));
    }
    const column *size = sizes_column(h);
    if (size && radius_given)
        return BAD_INPUT(
            error,
            "radius is for a table with no sizes, and column %td gives the %s; leave radius out, or "
            "name only %s in columns",
            size - h->columns + 1, size->role == ROLE_MAJOR ? "major axis" : role_name(size->role),
            header_places(h));
    if (r->choice.gives_places && !size && !radius_given) note_size_passed_over(r);
    if (!by_name) return DRIFT_OK;
    if (!h->section.fixed_layout) TRY(refuse_unknown_shape(h, error));
    return size || radius_given ? DRIFT_OK : refuse_unknown_size(h, error);
}
