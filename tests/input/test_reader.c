#include "input/outline/point_file.h"
#include "input/settings.h"
#include "input/table/table.h"
#include "input/text.h"
#include "streamline/flow/shapes/outline.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

static drift_code flag(settings *s, const char *name, const char *value) {
    setting *k;
    settings_init(s);
    assert_ok(settings_find(s, name, &k, NULL));
    return settings_set_flag(s, k, value, NULL);
}

TEST(values_have_their_meanings) {
    const struct {
        const char *key, *text;
        double last;
    } cases[] = {{"angle", "45deg", PI / 4},
                 {"angle", "45 \u00b0", PI / 4},
                 {"angle", "0.785RAD", 0.785},
                 {"angle", "-pi/4", -PI / 4},
                 {"angle", "3*pi/8", 3 * PI / 8},
                 {"angle", "2\u03c0", 2 * PI},
                 {"angle", "0", 0},
                 {"angle", "36000090deg", PI / 2},
                 {"angle", "linspace(0, 90deg, 3)", PI / 2},
                 {"dx", "1d-1", 0.1},
                 {"dx", "\u22122.5E\u22121", -0.25},
                 {"dx", "[1, 2, +.5]", 0.5},
                 {"dx", "1,2,3", 3},
                 {"dx", "GeomSpace(1, 1e3, 4)", 1000},
                 {"dx", "linspace(2, 9, 1)", 2},
                 {"max-time", "90s", 90},
                 {"max-time", "1.5h", 5400},
                 {"max-time", "2d", 172800},
                 {"max-time", "1-02:03:04", 93784},
                 {"max-time", "10:30", 630},
                 {"max-time", "1-2", 93600},
                 {"max-time", "2:00:00", 7200}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        settings s;
        assert_ok(flag(&s, cases[i].key, cases[i].text));
        number_list values = settings_list(&s, cases[i].key);
        assert_near(values.count ? values.values[values.count - 1] : settings_number(&s, cases[i].key),
                    cases[i].last, 0);
        settings_clear(&s);
    }
}

TEST(doubtful_values_are_refused) {
    const char *const cases[][2] = {{"angle", "45"},
                                    {"angle", "pi/0"},
                                    {"angle", "deg"},
                                    {"angle", "2*"},
                                    {"angle", "2*rad"},
                                    {"angle", "linspace(0, 1, 3)"},
                                    {"dx", "0:0.1:5"},
                                    {"dx", "nan"},
                                    {"dx", "1e999"},
                                    {"dx", "0x10"},
                                    {"dx", "1,,2"},
                                    {"dx", "1 2"},
                                    {"dx", "2,5, 3,5"},
                                    {"dx", "0,05"},
                                    {"dx", "2,5;3,5"},
                                    {"dx", "linspace(0, 1, 2.5)"},
                                    {"dx", "linspace(0, 1, 1e9)"},
                                    {"dx", "geomspace(0, 1, 3)"},
                                    {"dx", "linspace(0,5, 1, 3)"},
                                    {"tolerance", "1,5e-9"},
                                    {"tolerance", "1e-20"},
                                    {"tolerance", "0"},
                                    {"digits", "15"},
                                    {"digits", "1001"},
                                    {"digits", "20.5"},
                                    {"max-time", "30"},
                                    {"max-time", "-1s"},
                                    {"max-time", "1d12h"},
                                    {"max-time", "1d+12h"},
                                    {"max-time", "1d-12h"},
                                    {"max-time", "1h30m"},
                                    {"max-time", "1:2:3:4"},
                                    {"engine", "quick"},
                                    {"profiles", "maybe"},
                                    {"dx", ""}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        settings s;
        if (flag(&s, cases[i][0], cases[i][1]) != DRIFT_ERROR_INPUT)
            fail_msg("%s = %s was taken", cases[i][0], cases[i][1]);
        settings_clear(&s);
    }
}

static size_t mutate(unsigned char *bytes, size_t size, size_t room) {
    static const char *const pieces[] = {",",         ";",
                                         "\t",        " ",
                                         "\"",        "'",
                                         "#",         "=",
                                         "\n",        "\r",
                                         "(",         ")",
                                         "-",         "e",
                                         ".",         "9999",
                                         "pi",        "\xe2\x88\x92",
                                         "\xff\xfe",  "\xe2\x80\x9c",
                                         "\xc2",      "x",
                                         "linspace(", ":"};
    size_t at = (size_t)uniform(0, (double)size), cut = (size_t)uniform(0, fmin(4, (double)(size - at)));
    const char *piece = pieces[(int)uniform(0, (int)COUNT(pieces))];
    size_t length = uniform(0, 1) < 0.3 ? 0 : strlen(piece);
    if (size + length >= room) return size;
    memmove(bytes + at + length, bytes + at + cut, size - at - cut);
    memcpy(bytes + at, piece, length); /* NOLINT(bugprone-not-null-terminated-result) */
    size += length - cut;
    if (size && uniform(0, 1) < 0.1) bytes[(size_t)uniform(0, (double)size)] = (unsigned char)uniform(0, 256);
    return size;
}

/* Whatever the bytes, there is a result or one line that names the file. */
TEST(fuzzed_files_are_read_or_refused) {
    static const char *const seeds[] = {
        "dx = linspace(0, 5, 21) # c\nangle = \"3*pi/8\", 45deg\nmax-time = 1-02:00:00\nTolerance=1d-9\n",
        "title\nx;y;radius\n0;0;1,5\n\n# c\n\"3\";1;1\n",
        "# x y\n0 0\n3.5e0 1\n",
        "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS\n0 9\n0 9\n0 1\nITEM: ATOMS id xs ys zs\n2 .5 1 0\n",
        "\"x\" \"y\"\n\"1\" NA 2\n\"2\" 3 4\n",
        "2\n# 1:area 2:x 3:y\n# these are x and y\n1 2 3\n1 9 9\n",
        "x,y,aspect,tilt (deg),outline\n0,0,.5,30,\n9,1,,2rad,\"a b.dat\"\n",
        "#CONTAINER\nCircle\n1\n9 0 0\n#CONTENT\nCircle\n1\n1 2 3\n",
        "scorer,a,a,a,a\nindividuals,p,p,q,q\nbodyparts,h,h,h,h\ncoords,x,y,x,y\n0,1,2,5,6\n1,2,2,inf,6\n",
        "ID,POS_X,POS_Y,R\nId,X,Y,R\n,(m),(m),(m)\n1,0,0,1\n2,7,1,1\nTotal,7,1,2\n",
        "track,shot,a.x,a.y,a.score\n0,0,1,2,1\n1,0,9,2,1\n0,1,1,3,1\n1,1,9,3,1\n",
        ",area,centroid-0,centroid-1,axis_major_length,axis_minor_length,orientation\n0,3,1,2,4,1,.5\n",
        "# t = 0\n2\n0 0\n5 5\n# t = 1\n2\n0 1\n5 6\n",
        "x,y,z,volume,aspect,tilt,pitch (deg)\n0,0,0,2,.5,0,30\n9,1,4,3,,2rad,\n",
        "x1,y1,z1,x2,y2,z2\n0,0,0,5,5,5\n",
        "centroid-0,centroid-1,centroid-2,r\n1,2,3,1\n7,8,9,1\n",
        "2\n\nNa 0 0 0\nCl 3 3 3\n",
        "0\nAtoms. Timestep: 0\n2\nAtoms. Timestep: 1\n1 0 0 0\n1 3 3 3\n",
        "2\nLattice=\"9 0 9\" Properties=species:S:1:pos:R:3:radius:R:1 Time=1\nC 0 0 0 1\nC 3 3 3 1\n"};
    enum { SEEDS = COUNT(seeds) };
    static const table_options options[] = {{.radius = 0},
                                            {.radius = 0},
                                            {{"x:x,y:y", .skip_missing = true}, .radius = 2},
                                            {{"y,x", .skip_missing = true}, .radius = 0},
                                            {{.has_frame = true, .frame = 1}, .radius = 0},
                                            {.in_space = true},
                                            {.in_space = true},
                                            {{"-,x,y,z", .skip_missing = true}, .in_space = true},
                                            {{.columns = "x:x*,y:y*"}, .in_space = true},
                                            {{.has_frame = true, .frame = 1}, .in_space = true}};
    static table rows;
    const char *rounds = getenv("FUZZ_ROUNDS");
    long read = 0, count = rounds ? strtol(rounds, NULL, 10) : 60000;
    for (long i = 0; i < count; i++) {
        unsigned char bytes[256];
        size_t size = strlen(seeds[i % SEEDS]);
        memcpy(bytes, seeds[i % SEEDS], size);
        for (int k = (int)log_uniform(1, 12); k > 0; k--) size = mutate(bytes, size, sizeof bytes);
        char *text;
        settings s;
        drift_error error;
        settings_init(&s);
        drift_code code = text_decode("name", bytes, size, &text, &error);
        if (!code)
            code = i % SEEDS ? table_parse("name", text, &options[(size_t)i / SEEDS % COUNT(options)], &rows,
                                           &error)
                             : settings_parse(&s, "name", text, &error);
        if (code)
            assert_true(code == DRIFT_ERROR_INPUT && !strncmp(error.message, "name", 4) &&
                        !strchr(error.message, '\n'));
        number_list dx = settings_list(&s, "dx");
        for (size_t k = 0; !code && k < dx.count; k++) assert_true(isfinite(dx.values[k]));
        for (size_t k = 0; !code && i % SEEDS && k < rows.count; k++)
            assert_true(isfinite(rows.cylinders[k].x + rows.cylinders[k].y + rows.z[k]) &&
                        rows.cylinders[k].radius > 0);
        read += !code;
        settings_clear(&s);
        free(text);
    }
    assert_true(read > count / 20 && read < count - count / 20);
}

/* The points that are read are finite, and can be joined or are refused. */
static void check_points(const point_file *file) {
    double x[128], y[128];
    for (int i = 0; i < file->ends[0]; i++) {
        x[i] = creal(file->points[i]);
        y[i] = cimag(file->points[i]);
        assert_true(isfinite(x[i] + y[i]));
    }
    drift_outline *outline = NULL;
    drift_code code = outline_from_points(x, y, &(size_t){(size_t)file->ends[0]}, 1,
                                          (drift_curve)uniform(0, 3), &outline, NULL);
    assert_true(code ? code == DRIFT_ERROR_INPUT : outline->elements[0].curve.area > 0);
    outline_release(outline);
}

TEST(fuzzed_outlines_are_read_or_refused) {
    static const char *const seeds[] = {
        "FOIL 12\n1 0\n.6 .06\n.2 .07\n0 0\n.2 -.04\n.6 -.03\n1.0 0.0\nmade in 1998\n",
        "name\n 4. 4.\n\n0 0\n.3 .1\n.6 .1\n1 0\n\n0 0\n.3 -.1\n.6 -.1\n1 0\n",
        "x;y\n0;0\n1,5;0\n1;2\n\nCamber line;\nx;y\n0;0\n1;1\n",
        "two\n-2 3 -2 2\n0 0\n1 0\n.1D+01 1\n999. 999.\n3 0\n4 0\n4 1\n",
        "3\n0,0,1\n2,0,1\n1,1,1\n",
        "xu yu xl yl\n0 0 0 0\n.3 .1 .3 -.1\n.6 .1 .6 -.05\n1 0 1 0\n",
        "0,0,0\n.3,.1,-.1\n.6,.1,\n1,0,0\n",
        "5 NumCoords ! all\n! reference\n.2 0\n! x/c y/c\n1 0\n.3 .1\n0 0\n.3 -.1\n",
        "index,shape-type,axis-0,axis-1\n0,p,0,0\n0,p,2,0\n0,p,0,2\n1,p,5,5\n1,p,7,5\n1,p,5,7\n"};
    const char *rounds = getenv("FUZZ_ROUNDS");
    long read = 0, count = (rounds ? strtol(rounds, NULL, 10) : 60000) / 5;
    static point_file file;
    for (long i = 0; i < count; i++) {
        unsigned char bytes[256];
        const char *seed = seeds[(size_t)i % COUNT(seeds)];
        size_t size = strlen(seed);
        memcpy(bytes, seed, size); /* NOLINT(bugprone-not-null-terminated-result) */
        for (int k = (int)log_uniform(1, 12); k > 0; k--) size = mutate(bytes, size, sizeof bytes);
        char *text;
        drift_error error;
        memset(&file, 0, sizeof file);
        drift_code code = text_decode("name", bytes, size, &text, &error);
        if (!code) code = point_file_parse("name", text, &(reading_keys){0}, &file, &error);
        if (code)
            assert_true(code == DRIFT_ERROR_INPUT && !strncmp(error.message, "name", 4) &&
                        !strchr(error.message, '\n'));
        else
            check_points(&file);
        read += !code;
        point_file_clear(&file);
        free(text);
    }
    assert_true(read > count / 20 && read < count - count / 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(values_have_their_meanings),
                                       cmocka_unit_test(doubtful_values_are_refused),
                                       cmocka_unit_test(fuzzed_files_are_read_or_refused),
                                       cmocka_unit_test(fuzzed_outlines_are_read_or_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
