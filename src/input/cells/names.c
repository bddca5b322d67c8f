#include "input/cells/names.h"

#include <string.h>

static const struct {
    column_role role;
    int rank;
    const char *names;
} listed[] = {
    {ROLE_X, 0, "x|x0|xc|cx|x_centre|x_center"},
    {ROLE_Y, 0, "y|y0|yc|cy|y_centre|y_center"},
    {ROLE_X, 1, "xm|xu|position_x|pos_x|x_pos|centroid_x|x_centroid"}, /* ImageJ's, LAMMPS's and trackers' */
    {ROLE_Y, 1, "ym|yu|position_y|pos_y|y_pos|centroid_y|y_centroid"},
    {ROLE_X, 2, "xs|xsu"},
    {ROLE_Y, 2, "ys|ysu"},
    {ROLE_RADIUS, 0, "radius|r|a|rad|radii"},
    {ROLE_DIAMETER, 1, "diameter|diam|diameters"},
    {ROLE_AREA, 2, "area"},
    {ROLE_VOLUME, 2, "volume|vol|volumes"},
    {ROLE_DIAMETER, RANK_INFERRED, "equivalent_diameter|equivalent_diameter_area|equivdiameter"},
    {ROLE_Z, 0, "z|z0|zc|cz|z_centre|z_center|zm|zu|zs|zsu|position_z|pos_z|z_pos|centroid_z|z_centroid"},
    {ROLE_FRAME, 0, "frame|frames|slice|timestep|step"},
    {ROLE_TIME, 0, "time|t|position_t"},
    {ROLE_ASPECT, 0, "aspect"},
    {ROLE_TILT, 0, "tilt|tilt_deg|tilt_degrees|tilt_rad|tilt_radians"},
    {ROLE_PITCH, 0, "pitch|pitch_deg|pitch_degrees|pitch_rad|pitch_radians"},
    {ROLE_OUTLINE, 0, "outline"},
    {ROLE_ID, 0, "id"},
    {ROLE_LABEL, 0, "|index|name|label|no|n|unnamed: 0"},
    {ROLE_OTHER, 0, "note|notes|comment|comments|remark|remarks"}};

/* Other names are made of words, such as frame_idx, "Time (s)" or TrackID: at least one of the heads, and
 * otherwise only heads and fillers. So arrival_time and step_length are no frames. */
#define NUMBERING "id|idx|index|no|nr|num|number|n|name|label"
#define ANGLE_WORDS "angle|in|deg|degree|degrees|rad|radian|radians"
static const struct {
    column_role role;
    const char *heads, *fillers;
} composed[] = {
    {ROLE_FRAME,
     "frame|slice|timestep|step|snapshot|iteration|iter|image|img|tick|timepoint|nframe|iframe|frm|fr|bild",
     NUMBERING "|time|video|position|pos|metadata"},
    {ROLE_TIME, "time|times|t|timestamp|datetime|seconds|elapsed|zeit|temps|tiempo",
     NUMBERING "|s|ms|us|sec|secs|min|h|point|stamp|position|pos|in|metadata"},
    {ROLE_ID, "id|track|particle|individual|trajectory|identity",
     NUMBERING "|spot|animal|fish|object|cell|bubble|body|element|contour|polygon|shape|roi"},
    {ROLE_LABEL,
     "index|idx|name|label|unnamed|vertex|point|node|spot|animal|fish|object|cell|bubble|body|element|"
     "contour|polygon|roi",
     NUMBERING "|0"},
    {ROLE_TILT, "tilt", ANGLE_WORDS},
    {ROLE_PITCH, "pitch", ANGLE_WORDS},
    {ROLE_MAJOR, "major|majoraxislength", "axis|length"},
    {ROLE_MINOR, "minor|minoraxislength", "axis|length"}};

#define OTHER_ENDINGS                                                                                     \
    "score|likelihood|confidence|quality|probability|visibility|type|species|class|group|kind|sex|color|" \
    "colour|layer"
/* With one of these words, an x and a y are no place. */
#define NO_PLACE                                                                                           \
    "v|vel|velocity|speed|f|force|a|acc|acceleration|momentum|d|delta|diff|shift|displacement|offset|err|" \
    "error|std|sd|sigma|var|size|scale|width|length|semi|axis|r|radius|bbox|box|min|max|dir|direction|"    \
    "normal"
#define PLACE_WORDS \
    "pos|position|centre|center|centroid|coord|coordinate|world|loc|location|splined|smoothed|filtered"

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c & 0x80);
}

static bool is_in_word(char c) {
    return is_letter(c) || (c >= '0' && c <= '9');
}

/* Copies the next word of a name, and moves past it. */
static bool next_word(const char **name, char word[NAME_SIZE]) {
    size_t length = 0;
    while (**name && !is_in_word(**name)) ++*name;
    for (; is_in_word(**name); ++*name)
        if (length < NAME_SIZE - 1) word[length++] = **name;
    word[length] = 0;
    return length;
}

bool name_has_word(const char *name, const char *words) {
    char word[NAME_SIZE];
    while (next_word(&name, word))
        if (is_among(word, words)) return true;
    return false;
}

/* Whether the word is one of `first` and one of `second` run together, as in "frameid". */
static bool is_compound(const char *word, const char *first, const char *second) {
    char start[NAME_SIZE] = "";
    for (size_t i = 0; word[i] && word[i + 1]; i++) {
        start[i] = word[i];
        if (i && word[i + 2] && is_among(start, first) && is_among(word + i + 1, second)) return true;
    }
    return false;
}

static bool is_composed(const char *name, const char *heads, const char *fillers) {
    bool has_head = false;
    for (char word[NAME_SIZE]; next_word(&name, word);) {
        bool head = is_among(word, heads) || is_compound(word, heads, fillers);
        if (!head && !is_among(word, fillers)) return false;
        has_head |= head;
    }
    return has_head;
}

/* Copies a name up to the first of `marks`, without the spaces before that. */
static void cut_name(const char *name, const char *marks, char bare[NAME_SIZE]) {
    size_t length = strcspn(name, marks);
    while (length && name[length - 1] == ' ') length--;
    if (length >= NAME_SIZE) length = NAME_SIZE - 1;
    memcpy(bare, name, length);
    bare[length] = 0;
}

/* In the plane a volume and a pitch are names like any other. */
static bool role_exists(column_role role, bool in_space) {
    return in_space || (role != ROLE_VOLUME && role != ROLE_PITCH);
}

static column_role role_in(column_role role, bool in_space) {
    return role == ROLE_Z && !in_space ? ROLE_DEPTH : role;
}

static meaning listed_meaning(const char *name, bool in_space) {
    char bare[NAME_SIZE];
    cut_name(name, "([", bare);
    for (size_t k = 0; k < COUNT(listed) && (*bare || !*name); k++)
        if (role_exists(listed[k].role, in_space) && is_among(bare, listed[k].names))
            return (meaning){.role = listed[k].role, .rank = listed[k].rank};
    return (meaning){.role = ROLE_UNKNOWN, .rank = RANK_INFERRED};
}

column_role listed_role(const char *name, bool in_space) {
    return role_in(listed_meaning(name, in_space).role, in_space);
}

/* yu, "Y lower", x_top, zl/c or just "upper". Airfoils' tables often call the height z. */
static bool name_surface(const char *name, meaning *m) {
    static const char *const sides[] = {[UPPER_SURFACE] = "u|up|upp|upper|top|suction",
                                        [LOWER_SURFACE] = "l|lo|low|lower|bot|bottom|pressure"};
    char letters[NAME_SIZE] = "", bare[NAME_SIZE] = "";
    cut_name(name, "([/", bare);
    const char *rest = bare;
    size_t length = 0;
    for (char word[NAME_SIZE]; next_word(&rest, word);)
        if (!is_among(word, "surface|side"))
            length += (size_t)format_text(letters + length, sizeof letters - length, "%s", word);
    if (length < 2) return false;
    char axis = 'y', *side = letters;
    if (strchr("xyz", letters[0])) {
        axis = *side++;
    } else if (strchr("xyz", letters[length - 1])) {
        axis = letters[length - 1];
        letters[length - 1] = 0;
    } else if (!is_among(side, "upper|lower|top|bottom")) {
        return false;
    }
    for (int k = UPPER_SURFACE; k <= LOWER_SURFACE; k++)
        if (is_among(side, sides[k])) m->surface = k;
    if (m->surface && (!role_is_place(m->role) || (m->role == ROLE_Z && m->surface == LOWER_SURFACE)))
        *m = (meaning){axis == 'x' ? ROLE_X : ROLE_Y, RANK_INFERRED, "upper*", .surface = m->surface};
    if (m->surface == LOWER_SURFACE) memcpy(m->family, "lower", 5);
    return m->surface;
}

/* An array's indices run down an image and then across it, so NumPy's last axis is x and the one before is y.
 * MATLAB's Centroid_1 and Centroid_2 are x and y, and so in space are ParaView's Points:0 and Points:1. */
static bool name_array_axis(const char *name, bool in_space, meaning *m) {
    if (is_among(name, "row|col|column")) {
        *m = (meaning){*name == 'r' ? ROLE_Y : ROLE_X, RANK_INFERRED, .family = "row and column"};
        return true;
    }
    int axis = word_place(name, "points:0|points:1|points:2|points_0|points_1|points_2") % 3;
    if (in_space && axis >= 0) {
        *m = (meaning){(column_role)(ROLE_X + axis), RANK_INFERRED, "points:*", .array_axis = axis + 2};
        return true;
    }
    size_t length = strlen(name);
    if (length < 3 || !is_whole_number(name + length - 1) || !strchr("-._ ", name[length - 2])) return false;
    char stem[NAME_SIZE] = "";
    memcpy(stem, name, length - 2);
    if (!is_among(stem, "axis|centroid|centroid_weighted|weighted_centroid")) return false;
    int number = name[length - 1] - '0';
    bool is_y = number == 0 || (number == 2 && name[length - 2] == '_');
    *m = (meaning){is_y          ? ROLE_Y
                   : number == 1 ? ROLE_X
                                 : ROLE_Z,
                   RANK_INFERRED + (length > 10), .array_axis = number + 1};
    format_text(m->family, sizeof m->family, "%s-*", stem);
    return true;
}

/* Where a word has its x, y or z: "x", "x1", "xpos" or "worldx". Else NULL. */
static const char *axis_letter(const char *word) {
    size_t length = strlen(word);
    char start[NAME_SIZE];
    format_text(start, sizeof start, "%.*s", (int)length - 1, word);
    if (strchr("xyz", *word) && (!word[1] || is_whole_number(word + 1) || is_among(word + 1, PLACE_WORDS)))
        return word;
    return strchr("xyz", word[length - 1]) && is_among(start, PLACE_WORDS) ? word + length - 1 : NULL;
}

/* body.x, X#wcentroid, x/c, radius_mm: one word tells the role, and the others qualify it. */
static bool name_qualified(const char *name, bool in_space, meaning *m) {
    const char *rest = name;
    for (char word[NAME_SIZE]; !strpbrk(name, "=:") && next_word(&rest, word);) {
        const char *letter = axis_letter(word), *from = rest - strlen(word), *to = rest;
        column_role role = strcmp(word, "a") != 0 ? listed_role(word, in_space) : ROLE_UNKNOWN;
        if (letter) {
            role = *letter == 'x' ? ROLE_X : *letter == 'y' ? ROLE_Y : ROLE_Z;
            from += letter - word;
            to = from + 1;
        } else if (!role_is_size(role)) {
            continue;
        }
        meaning found = {.role = role, .rank = RANK_INFERRED};
        format_text(found.family, sizeof found.family, "%.*s*%s", (int)(from - name), name, to);
        if (name_has_word(found.family, NO_PLACE)) continue;
        *m = found;
        return true;
    }
    return false;
}

static meaning find_meaning(const char *name, bool in_space) {
    meaning m = listed_meaning(name, in_space);
    char bare[NAME_SIZE] = "", word[NAME_SIZE] = "", last[NAME_SIZE] = "";
    cut_name(name, "([", bare);
    if (name_surface(name, &m) || m.role != ROLE_UNKNOWN || name_array_axis(bare, in_space, &m)) return m;
    for (size_t k = 0; k < COUNT(composed); k++)
        if (role_exists(composed[k].role, in_space) &&
            is_composed(bare, composed[k].heads, composed[k].fillers))
            return (meaning){.role = composed[k].role, .rank = RANK_INFERRED};
    for (const char *rest = bare; next_word(&rest, word);) memcpy(last, word, sizeof last);
    if (is_among(last, OTHER_ENDINGS))
        m.role = ROLE_OTHER;
    else
        name_qualified(bare, in_space, &m);
    return m;
}

meaning name_meaning(const char *name, bool in_space) {
    meaning m = find_meaning(name, in_space);
    m.role = role_in(m.role, in_space);
    return m;
}

const char *role_name(column_role role) {
    static const char *const names[] = {"x",       "y",     "z",     "radius", "diameter", "area",
                                        "volume",  "major", "minor", "aspect", "tilt",     "pitch",
                                        "outline", "z",     "frame", "t",      "id"};
    return role <= ROLE_ID ? names[role] : "-";
}

int name_scaled_axis(const char *name) {
    return is_among(name, "xs|xsu") ? 0 : is_among(name, "ys|ysu") ? 1 : is_among(name, "zs|zsu") ? 2 : -1;
}

/* A qualified name is compared with the first and the latest of the other axis, which suffices whether the
 * columns run x, y, x, y or x, x, y, y. */
bool row_names_x_and_y(const row *r, bool in_space) {
    bool plain[2] = {false, false};
    char families[2][2][NAME_SIZE] = {{""}}; /* the first and the latest, of x and of y */
    for (int i = 0; i < r->count; i++) {
        if (looks_numeric(row_text(r, i))) continue;
        meaning m = name_meaning(row_text(r, i), in_space);
        if (m.role > ROLE_Y) continue;
        int own = m.role == ROLE_Y, other = !own;
        plain[own] |= !*m.family || m.surface || strstr(m.family, "*/") == m.family;
        if (plain[0] && plain[1]) return true;
        if (!*m.family) continue;
        if (!strcmp(m.family, families[other][0]) || !strcmp(m.family, families[other][1])) return true;
        memcpy(families[own][*families[own][0] != 0], m.family, NAME_SIZE);
    }
    return false;
}
