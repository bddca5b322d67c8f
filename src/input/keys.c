#include "input/keys.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "input/cells/choice.h"

#include <string.h>

#define AXIS (GEOMETRY | CHANGES_RESULTS | MAY_BE_AXIS)
#define RECORDED (CHANGES_RESULTS | ALWAYS_RECORDED)
#define AREA_COMMANDS "area|profile|sweep"
#define IN_PLANE .family = "streamline"
#define IN_SPACE .family = "tracer"
#define IN_SPACE_OR_TRACKS .family = "tracer|tracks"

const key keys[] = {
    /* The bodies. A table's keys act on results through its rows, which a sweep records. */
    {"separation", KEY_LIST, AXIS, FLOW_COMMANDS, "R",
     .help = "distance between a pair's centres, at least 2", .quantity = IS_LENGTH},
    {"angle", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE",
     .help = "of their line to the motion: 45deg, 0.785rad, pi/4"},
    {"dx", KEY_LIST, AXIS, FLOW_COMMANDS, "DX",
     "a pair's second body is at (-dx, dy); a table's x is times dx", .default_value = 1,
     .quantity = IS_LENGTH},
    {"dy", KEY_LIST, AXIS, FLOW_COMMANDS, "DY", "  and its y times dy", .default_value = 1,
     .quantity = IS_LENGTH},
    {"rotation", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE",
     .help = "then turns the table anticlockwise about the origin"},
    {"cylinders", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE", .help = "a table of x, y, radius"},
    {"columns", KEY_TEXT, GEOMETRY, FLOW_COMMANDS, "NAMES",
     "  its columns, or an outline's: -,x,y,radius or x:XM,y:YM", .check_text = choice_check},
    {"radius", KEY_LIST, GEOMETRY | MAY_BE_AXIS, FLOW_COMMANDS, "A",
     "  of all bodies, if it gives no sizes; also of a shape", .default_value = 1, .min = SMALLEST_RADIUS,
     .max = LARGEST_LENGTH, .quantity = IS_LENGTH},
    {"missing", KEY_CHOICE, GEOMETRY, FLOW_COMMANDS, "refuse|skip",
     .help = "  a row with no place or no size"},
    {"frame", KEY_NUMBER, GEOMETRY, FLOW_COMMANDS, "N",
     .help = "  of several frames or times, the one to read"},
    {"aspect", KEY_LIST, AXIS, FLOW_COMMANDS, "B",
     "ellipses, spheroids: the second semi-axis over the radius", .default_value = 1},
    {"outline", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE",
     .help = "or points round a body, scaled by the radius"},
    {"curve", KEY_CHOICE, GEOMETRY | CHANGES_RESULTS, FLOW_COMMANDS, "auto|smooth|polygon",
     .help = "  how they are joined"},
    {"mirror", KEY_SWITCH, GEOMETRY, FLOW_COMMANDS, "yes|no",
     .help = "  negate their x, so that an airfoil flies nose first"},
    {"tilt", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE", .help = "turns each shape anticlockwise"},
    {"wake", KEY_LIST, AXIS, FLOW_COMMANDS, "R0", "one cylinder, with Foppl's vortices this far away",
     .default_value = 1, .quantity = IS_LENGTH},
    {"dimensions", KEY_WHOLE, GEOMETRY | CHANGES_RESULTS | IDLE_BY_DEFAULT, FLOW_COMMANDS, "2|3",
     "3 makes the bodies spheres, or with an aspect spheroids", .default_value = 2, .min = 2, .max = 3},
    {"spheres", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE", .help = "a table of x, y, z, radius"},
    {"pitch", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE", .help = "raises each spheroid's axis towards z"},
    {"length-unit", KEY_TEXT, OF_SOLVER | MAKES_FIELD, FLOW_COMMANDS, "NAME",
     "labels sweeps and pictures, as a header's x (cm) does", .check_text = unit_check_name},

    /* The method. */
    {"engine", KEY_CHOICE, RECORDED, FLOW_COMMANDS, "cvode|fast|auto",
     "Adams (on MPFR for circles), or doubles in lanes", .default_value = DRIFT_ENGINE_AUTO},
    {"model", KEY_CHOICE, RECORDED | MAKES_FIELD, FLOW_COMMANDS, "auto|elliptic|series|prime",
     .help = "the field: elliptic for a pair, series for a table"},
    {"digits", KEY_WHOLE, RECORDED | MAKES_FIELD, FLOW_COMMANDS, "N", "of the MPFR field, 16 to 1000",
     .default_value = 25, .min = 16, .max = DRIFT_MAX_DIGITS},
    {"tolerance", KEY_NUMBER, RECORDED, FLOW_COMMANDS, "T",
     "relative error: 1e-2 for the mixing of tracks; 1e-4 for their paths,\n                          "
     "and for groups in space; 1e-6 for outlines, moments,\n                          "
     "and one body or two spheres in space; else",
     .default_value = 1e-10, .min = 1e-14, .max = 0.5,
     .why_min = "finer than paths in double precision can deliver"},
    {"threads", KEY_WHOLE, OF_SOLVER | MAY_BE_AUTO, FLOW_COMMANDS, "N|auto",
     "no result depends on it; auto is all processors, or OMP_NUM_THREADS", .min = 1, .max = MAX_THREADS},
    {"rule", KEY_CHOICE, RECORDED, AREA_COMMANDS, "adaptive|paper", .help = "the area's quadrature",
     IN_PLANE},
    {"paper-eta", KEY_NUMBER, RECORDED, AREA_COMMANDS, "ETA", "the paper's rule: distance kept from walls",
     .default_value = 1e-8, .min = 1e-14, .max = 0.1, IN_PLANE},
    {"paper-reach", KEY_NUMBER, RECORDED, AREA_COMMANDS, "M", "  how far out it goes", .default_value = 200,
     .min = 1, .max = 1e6, IN_PLANE},
    {"paper-step", KEY_NUMBER, RECORDED, AREA_COMMANDS, "S", "  change allowed between neighbours",
     .default_value = 0.01, .min = 1e-4, .max = 1, IN_PLANE},

    /* What is asked for. */
    {"y-inf", KEY_LIST, 0, "profile|trace", "LIST", .help = "heights far upstream", .replaces = "y0|z0"},
    {"z-inf", KEY_LIST, 0, "profile|trace", "LIST", .help = "  and in space their z, for a grid",
     .replaces = "z0", IN_SPACE},
    {"y0", KEY_LIST, 0, "trace", "LIST", .help = "starts at (0, y0) when t = 0", .replaces = "y-inf|z-inf"},
    {"z0", KEY_LIST, 0, "trace", "LIST", .help = "  and in space their z, for a grid", .replaces = "z-inf",
     IN_SPACE},
    {"points", KEY_WHOLE, 0, "trace", "N", "printed for each path", .default_value = 400,
     .replaces = "times"},
    {"times", KEY_LIST, 0, "trace|places", "LIST", .help = "print each path, or track, at these times",
     .replaces = "points"},
    {"at", KEY_LIST, 0, "velocity|displacement|trace", "X,Y", .help = "one point; in space, X,Y,Z",
     .replaces = "x|y|z"},
    {"x", KEY_LIST, 0, "velocity|displacement", "LIST", .help = "the columns of a grid", .replaces = "at"},
    {"y", KEY_LIST, 0, "velocity|displacement", "LIST", .help = "its rows", .replaces = "at"},
    {"z", KEY_LIST, 0, "velocity|displacement", "LIST", .help = "its layers, in space", .replaces = "at",
     IN_SPACE_OR_TRACKS},
    {"paired", KEY_SWITCH, 0, "velocity|displacement|profile|trace", "",
     .help = "the lists make no grid: each has a value for each point"},

    /* Passages of finite length. */
    {"distance", KEY_LIST, CHANGES_RESULTS | MAY_BE_INFINITE, "displacement|mixing|distribution|sweep",
     "LIST", .help = "how far the bodies go, L; inf is allowed", .quantity = IS_LENGTH},
    {"density", KEY_NUMBER, 0, "mixing|distribution", "N",
     .help = "formations in a unit of area, or of volume"},
    {"shift", KEY_LIST, 0, "distribution", "LIST", .help = "a tracer's displacements"},
    {"passage-tolerance", KEY_NUMBER, CHANGES_RESULTS, "", "",
     .help = "no user's: the program settles it from tolerance"},

    /* Sweeps. */
    {"output", KEY_TEXT, 0, "sweep", "FILE.h5", .help = "the map, started or resumed"},
    {"profiles", KEY_SWITCH, RECORDED, "sweep", "yes|no", "store the drift profiles", .default_value = true,
     IN_PLANE},
    {"max-nodes", KEY_WHOLE, 0, "sweep", "N", .help = "length of each profile in a new file (from the grid)",
     IN_PLANE},
    {"max-time", KEY_DURATION, 0, "sweep", "TIME", "stop, resumable, within 90s, 30m, 12h, D-HH:MM:SS",
     .default_value = INFINITY},
    {"deadline", KEY_NUMBER, 0, "sweep", "SECONDS", "the same, before this Unix time",
     .default_value = INFINITY},
    {"writer", KEY_CHOICE, 0, "sweep", "auto|all|one",
     .help = "which ranks write: usually all, and one on NFS"},
    {"dry-run", KEY_SWITCH, 0, "sweep", "", .help = "only print cells, file size and core-hours"},
    {"overwrite", KEY_SWITCH, 0, "sweep", "", .help = "replace the file, whatever it holds"},
    {"redo", KEY_SWITCH, 0, "sweep", "", .help = "compute the inexact and failed cells again"},
    {"job", KEY_TEXT, 0, "sweep", "NAME",
     .help = "for job scripts: overwrite and redo act once for each name"},
    {"report", KEY_TEXT, 0, "sweep", "FILE", .help = "for job scripts: gets the exit code and the work done"},

    {"format", KEY_CHOICE, 0, FLOW_COMMANDS "|status|export", "text|csv|json", .help = "of standard output"},
    {0}};

_Static_assert(COUNT(keys) <= MAX_OWN_KEYS, "settings can hold every key");

const key *key_named(const char *name) {
    const key *k = keys;
    while (k->name && (*k->name != *name || strcmp(k->name, name) != 0)) k++;
    return k;
}

bool key_applies(const key *k, const char *command, bool computes_flow) {
    return word_place(command, k->commands) >= 0 ||
           (computes_flow && word_place(FLOW_COMMANDS, k->commands) >= 0);
}

bool key_describes_flow(const key *k) {
    return k->traits & (GEOMETRY | OF_SOLVER) ||
           (k->traits & ALWAYS_RECORDED && strcmp(k->commands, "sweep") != 0);
}

bool key_suits_family(const key *k, const char *family) {
    return !k->family || word_place(family, k->family) >= 0;
}

drift_code key_check_number(const key *k, double value, drift_error *error) {
    double max = k->max;
    if (k->type == KEY_CHOICE)
        for (const char *bar = k->form; (bar = strchr(bar, '|')); bar++) max++;
    if (k->traits & MAY_BE_AUTO && value == 0) return DRIFT_OK;
    if ((k->min == 0 && max == 0) || (value >= k->min && value <= max)) return DRIFT_OK;
    if (k->why_min && value > 0 && value < k->min)
        return BAD_INPUT(error, "%s = %s is %s; the limit is %g", k->name, number_show(value).text,
                         k->why_min, k->min);
    return BAD_INPUT(error, "%s = %s must be %sfrom %g to %g", k->name, number_show(value).text,
                     k->min > 0 && value <= 0 ? "positive, and " : "", k->min, max);
}
