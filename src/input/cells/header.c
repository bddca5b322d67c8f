#include "input/cells/header.h"

#include <string.h>

static const struct {
    column_role role;
    int rank;
    const char *names;
} vocabulary[] = {
    {ROLE_X, 0, "x|x0|xc|cx|x_centre|x_center"},
    {ROLE_Y, 0, "y|y0|yc|cy|y_centre|y_center"},
    {ROLE_X, 1, "xm|xu|position_x|pos_x|x_pos|centroid_x|x_centroid"}, /* ImageJ's, LAMMPS's and trackers' */
    {ROLE_Y, 1, "ym|yu|position_y|pos_y|y_pos|centroid_y|y_centroid"},
    {ROLE_X, 2, "xs|xsu"},
    {ROLE_Y, 2, "ys|ysu"},
    {ROLE_RADIUS, 0, "radius|r|a|rad|radii"},
    {ROLE_DIAMETER, 1, "diameter|diam|diameters"},
    {ROLE_AREA, 2, "area"},
    {ROLE_Z, 0, "z|z0|zc|cz|z_centre|z_center|zm|zu|zs|zsu|position_z|pos_z|z_pos|centroid_z|z_centroid"},
    {ROLE_FRAME, 0, "frame|frames|slice|timestep|step|time|t|position_t"},
    {ROLE_ASPECT, 0, "aspect"},
    {ROLE_TILT, 0, "tilt|tilt_deg|tilt_degrees|tilt_rad|tilt_radians"},
    {ROLE_OUTLINE, 0, "outline"},
    {ROLE_LABEL, 0, "|id|index|name|label|no|n|note|notes|comment|comments|remark|remarks|unnamed: 0"}};

static void cut_unit(const char *name, char bare[NAME_SIZE]) {
    size_t length = strcspn(name, "([");
    while (length && name[length - 1] == ' ') length--;
    format_text(bare, NAME_SIZE, "%.*s", (int)(length < NAME_SIZE ? length : NAME_SIZE - 1), name);
}

column_role role_of(const char *name, int *rank) {
    char bare[NAME_SIZE];
    cut_unit(name, bare);
    for (size_t k = 0; k < COUNT(vocabulary) && (*bare || !*name); k++) {
        if (!is_among(bare, vocabulary[k].names)) continue;
        if (rank) *rank = vocabulary[k].rank;
        return vocabulary[k].role;
    }
    return ROLE_UNKNOWN;
}

const char *role_name(column_role role) {
    static const char *const names[] = {"x", "y", "radius", "diameter", "area",
                                        "-", "-", "aspect", "tilt",     "outline"};
    return role <= ROLE_OUTLINE ? names[role] : "-";
}

bool name_is_scaled(const char *name) {
    return is_among(name, "xs|xsu|ys|ysu");
}

bool row_names_x_and_y(const row *r) {
    bool x = false, y = false;
    for (int i = 0; i < r->count; i++) {
        x |= role_of(r->fields[i], NULL) == ROLE_X;
        y |= role_of(r->fields[i], NULL) == ROLE_Y;
    }
    return x && y;
}

void header_set(header *h, const row *r, int first, size_t line) {
    h->width = r->count - first;
    h->line = line;
    for (int i = 0; i < h->width; i++) format_text(h->names[i], NAME_SIZE, "%s", r->fields[first + i]);
}
