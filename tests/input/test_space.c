/* Tables of bodies in space, through table_parse. */
#include "input/table/table.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

#define BOX "ITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 10\n-2 2\n1 21\n"

static table found;
static drift_error error;

static drift_code parse(const char *text, table_options options) {
    char *copy = strdup(text);
    drift_code code = table_parse("name", copy, &options, &found, &error);
    free(copy);
    return code;
}

static table_options in_space(const char *columns) {
    return (table_options){.keys = {.columns = columns}, .in_space = true};
}

static table_options at_frame(double frame) {
    return (table_options){.keys = {.has_frame = true, .frame = frame}, .in_space = true};
}

static void assert_read(const char *text, table_options options) {
    if (parse(text, options)) fail_msg("%s\n%s", text, error.message);
}

static void assert_refused(const char *text, table_options options, const char *words) {
    if (!parse(text, options)) fail_msg("%s\nwas read", text);
    if (!strstr(error.message, words)) fail_msg("%s\n%s", text, error.message);
}

static bool is_noted(const char *words) {
    for (size_t k = 0; k < found.notes.count; k++)
        if (strstr(found.notes.text[k], words)) return true;
    return false;
}

/* Most tables here hold the same two bodies, at (1, 2, 3) and (7, -1, 11). */
static void assert_pair(const char *text, table_options options, double radius) {
    const double places[2][3] = {{1, 2, 3}, {7, -1, 11}};
    assert_read(text, options);
    if (found.count != 2) fail_msg("%s\nhas %zu bodies", text, found.count);
    for (size_t k = 0; k < 2; k++) {
        drift_cylinder c = found.cylinders[k];
        double miss = fabs(c.x - places[k][0]) + fabs(c.y - places[k][1]) + fabs(found.z[k] - places[k][2]) +
                      fabs(c.radius - radius);
        if (!(miss < 1e-13)) fail_msg("%s\ngives %g %g %g %g", text, c.x, c.y, found.z[k], c.radius);
    }
}

/* The value of the last --columns in a message, as a shell would pass it on. */
static const char *remedy_in(const char *message) {
    static char value[256];
    const char *last = "";
    for (const char *at = message; (at = strstr(at, "--columns ")); at++) last = at + strlen("--columns ");
    bool quoted = *last == '\'';
    format_text(value, sizeof value, "%.*s", (int)strcspn(last + quoted, quoted ? "'" : " ;"), last + quoted);
    return value;
}

TEST(z_is_found_under_every_family_of_names) {
    const char *const headers[] = {"",
                                   "x,y,z",
                                   "# x y z",
                                   "X (mm),Y (mm),Z (mm)",
                                   "WorldX,WorldY,WorldZ",
                                   "pos_x,pos_y,pos_z",
                                   "POSITION_X,POSITION_Y,POSITION_Z",
                                   "x_mm,y_mm,z_mm",
                                   "XM,YM,ZM",
                                   "body.x,body.y,body.z",
                                   "centroid-2,centroid-1,centroid-0",
                                   "centroid_2,centroid_1,centroid_0",
                                   "axis-2,axis-1,axis-0",
                                   "Centroid_1,Centroid_2,Centroid_3",
                                   "\"Points:0\",\"Points:1\",\"Points:2\"",
                                   "\"V1\",\"V2\",\"V3\"",
                                   "# 1:x 2:y 3:z"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        char text[128];
        format_text(text, sizeof text, "%s\n1,2,3\n7,-1,11\n", headers[i]);
        assert_pair(text, in_space(NULL), 1);
        assert_false(found.has_sizes);
    }
    assert_pair("Points:2,Points:0,Points:1\n3,1,2\n11,7,-1\n", in_space(NULL), 1);
    assert_pair("centroid_weighted-0,centroid_weighted-1,centroid_weighted-2\n3,2,1\n11,-1,7\n",
                in_space(NULL), 1);
    assert_pair("z,y,x\n3,2,1\n11,-1,7\n", in_space(NULL), 1);
    assert_pair("a,b,c\n3,2,1\n11,-1,7\n", in_space("z:a,y:b,x:c"), 1);
    assert_pair("x,y,depth\n1,2,3\n7,-1,11\n", in_space("z:depth"), 1);
}

TEST(sizes_have_their_meanings) {
    const char *const texts[] = {"1 2 3 0.5\n7 -1 11 0.5\n", "x;y;z;diameter\n1;2;3,0;1\n7;-1;11,0;1\n",
                                 "# columns are radius x y z\n.5 1 2 3\n.5 7 -1 11\n",
                                 "x_mm,y_mm,z_mm,r_mm,area\n1,2,3,.5,9\n7,-1,11,.5,9\n",
                                 "name,x,y,z,r\na,1,2,3,.5\nb,7,-1,11,.5\nTotal,8,1,14,1\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_pair(texts[i], in_space(NULL), 0.5);
        assert_true(found.has_sizes && !found.sized_by_area);
    }
    assert_pair("x (mm),y (mm),z (mm),Volume (mm\u00b3)\n1,2,3,2\n7,-1,11,2\n0,0,0,0\n", in_space(NULL),
                cbrt(1.5 / PI));
    assert_true(found.sized_by_area && is_noted("size of 0"));
    assert_pair("# columns are x y z volume\n1 2 3 2\n7 -1 11 2\n", in_space(NULL), cbrt(1.5 / PI));
}

TEST(spheroids_have_an_aspect_and_two_angles) {
    assert_pair("x,y,z,r,aspect,tilt (deg),pitch\n1,2,3,2,.5,90,30deg\n7,-1,11,2,3,,\n", in_space(NULL), 2);
    assert_near(found.shapes[0].aspect, 0.5, 0);
    assert_near(found.shapes[0].tilt, PI / 2, 1e-15);
    assert_near(found.shapes[0].pitch, PI / 6, 1e-15);
    assert_true(found.shapes[0].has_pitch && !found.shapes[1].has_pitch && !found.tilt_error.code);
    assert_pair("1 2 3 45\n7 -1 11 0\n", in_space("x,y,z,-pitch[deg]"), 1);
    assert_near(found.shapes[0].pitch, -PI / 4, 1e-15);
    assert_pair("x,y,z,pitch\n1,2,3,45\n7,-1,11,0\n", in_space(NULL), 1);
    assert_non_null(strstr(found.tilt_error.message, "name:2: pitch"));
}

TEST(a_row_may_hold_several_bodies) {
    const char *text = "x1,y1,z1,x2,y2,z2\n1,2,3,7,-1,11\n";
    assert_pair(text, in_space("x,y,z,x,y,z"), 1);
    assert_pair(text, in_space("x:x*,y:y*,z:z*"), 1);
    assert_pair(text, in_space("x:x*,y:y*"), 1);
    assert_pair("scorer,s,s,s,s,s,s\nindividuals,p,p,p,q,q,q\nbodyparts,h,h,h,h,h,h\ncoords,x,y,z,x,y,z\n0,0,"
                "0,0,5,5,5\n1,1,2,3,7,-1,11\n",
                at_frame(1), 1);
    assert_refused("x1,y1,z1,x2,y2\n1,2,3,7,-1\n", in_space("x:x*,y:y*"), "only 1 of them a z");
}

TEST(rows_are_checked_with_their_z) {
    const char *lost = "x,y,z\n1,2,3\n4,4,nan\n7,-1,11\n";
    assert_refused(lost, in_space(NULL), "z is missing");
    assert_pair(lost, (table_options){.keys = {.skip_missing = true}, .in_space = true}, 1);
    assert_pair("frame,x,y,z\n0,0,0,0\n0,5,5,5\n1,1,2,3\n1,7,-1,11\n", at_frame(1), 1);
    assert_pair("axis-0,axis-1,axis-2,axis-3\n0,0,0,0\n1,3,2,1\n1,11,-1,7\n", at_frame(1), 1);
    /* Two layers are no frames, unless they also have the same z. */
    assert_read("x,y,z,r,k\n0,0,0,1,1\n5,0,0,1,1\n0,0,9,1,2\n5,0,9,1,2\n", in_space(NULL));
    assert_refused("x,y,z,r,k\n0,0,0,1,1\n5,0,0,1,1\n0,0,.1,1,2\n5,0,.1,1,2\n", in_space(NULL),
                   "as frames would");
    /* The last row is a mean only if its z is. */
    assert_refused("0.5 0 1\n9 1 2\n2 8 6\n1.5 4 9\n3.25 3.25 4.5\n", in_space(NULL), "holds the means");
    assert_read("0.5 0 1\n9 1 2\n2 8 6\n1.5 4 9\n3.25 3.25 20\n", in_space(NULL));
}

TEST(doubtful_tables_are_refused) {
    const char *const cases[][2] = {{"x,y,r\n0,0,1\n", "--cylinders"},
                                    {"0 0\n3 3\n", "--cylinders"},
                                    {"x (m),y (m),z (mm)\n1,2,3\n", "units"},
                                    {"x (m),y (m),z (m),volume (mm^3)\n1,2,3,4\n", "units"},
                                    {"x,y,z,major,minor\n1,2,3,2,1\n", "prolate or oblate"},
                                    {"x,y,z,a,b\n1,2,3,2,1\n", "spheroids"},
                                    {"x,y,z\n1,2,1e300\n", "z"},
                                    {"# diameters in the last column\n1 2 3 4\n", "not understood"},
                                    {"2 60 20 20\n1 2 3 1\n7 1 11 1\n", "size of their box"},
                                    {"# x y z r\n1 2 3 1\n# x y r z\n7 1 1 11\n", "another order"},
                                    {"axis-0,axis-1,axis-2,axis-3\n0,0,0,0\n1,3,2,1\n", "three dimensions"},
                                    {BOX "ITEM: ATOMS id x y zs\n1 1 2 .1\n2 7 1 .5\n", "three of a kind"},
                                    {"3\n\nC 1 2 3\nC 7 1 11\n", "announces 3 rows"},
                                    {"1\nProperties=pos:R\n1 2 3\n", "name:2: 'pos:r' is no property"}};
    for (size_t i = 0; i < COUNT(cases); i++) assert_refused(cases[i][0], in_space(NULL), cases[i][1]);
    assert_refused("1 2 3 4\n", in_space("x,y,z,area"), "projected");
    assert_refused("1 2 3 4 1\n", in_space("x,y,z,major,minor"), "prolate or oblate");
}

TEST(remedies_work_when_pasted) {
    const struct {
        const char *text, *columns;
        double radius;
    } cases[] = {
        {"1 1 2 3 .5\n2 7 -1 11 .5\n", NULL, 0.5},
        {"1 2 3\n7 -1 11\n", "x,y", 1},
        {"x,y,z_mm\n1,2,3\n7,-1,11\n", NULL, 1},
        {"x,y,z,size\n1,2,3,4\n7,-1,11,4\n", NULL, 2},
        {"label,area,centroid-0,centroid-1,centroid-2\n1,2,3,2,1\n2,2,11,-1,7\n", NULL, cbrt(1.5 / PI)},
        {"x,y,z,outline\n1,2,3,a.dat\n7,-1,11,a.dat\n", NULL, 1},
        {"x,y,z,r,aspect,elevation\n1,2,3,2,.5,10\n7,-1,11,2,.5,20\n", NULL, 2},
        {"p_x,p_y,p_z,q_x,q_y,q_z\n1,2,3,0,0,0\n7,-1,11,5,5,5\n", NULL, 1},
        {"x,y,z,x,y,z\n1,2,3,0,0,0\n7,-1,11,5,5,5\n", NULL, 1},
        {BOX "ITEM: ATOMS id x y z radius shapex shapey\n1 1 2 3 2 1 1\n2 7 -1 11 2 1 1\n", NULL, 2},
        {"2\n\n1 2 3 .5\n7 -1 11 .5\n", NULL, 0.5},
        {"2\nwith radii\nA 1 2 3 .5\nB 7 -1 11 .5\n", NULL, 0.5}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(cases[i].text, in_space(cases[i].columns), "--columns");
        assert_pair(cases[i].text, in_space(remedy_in(error.message)), cases[i].radius);
    }
    const char *numbered = "1 1 2 3\n2 7 -1 11\n";
    assert_read(numbered, in_space(NULL));
    assert_pair(numbered, in_space(remedy_in(found.notes.text[0])), 1);
    assert_refused("1 1 2 -3\n", in_space(NULL), "--columns -,x,y,z");
}

TEST(a_camera_s_columns_are_neither_places_nor_sizes) {
    const char *text =
        "WorldX,WorldY,WorldZ,Error,cam0_x(col),cam0_y(row),cam0_r(px),cam1_x(col),cam1_y(row)\n"
        "1,2,3,.01,800,150,15,900,700\n7,-1,11,.02,700,300,22,800,400\n";
    assert_refused(text, in_space(NULL), "--radius");
    assert_pair(text, (table_options){.radius = 0.25, .in_space = true}, 0.25);
    assert_true(is_noted("cam0_r(px)"));
    assert_pair("x,y,world_x,world_y,world_z\n80,15,1,2,3\n70,30,7,-1,11\n", in_space(NULL), 1);
}

TEST(lammps_dumps_are_read) {
    assert_pair(BOX "ITEM: ATOMS id type xs ys zs\n1 1 .1 1 .1\n2 1 .7 .25 .5\n", in_space(NULL), 1);
    assert_pair(BOX "ITEM: ATOMS id zs xu yu zu diameter\n1 0 1 2 3 4\n2 0 7 -1 11 4\n", in_space(NULL), 2);
    /* The same box, with xy = 2, xz = -5 and yz = 4. */
    assert_pair("ITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS xy xz yz pp pp pp\n-5 12 2\n-2 6 -5\n1 21 4\n"
                "ITEM: ATOMS id xs ys zs\n1 -.03 .9 .1\n2 1 -.25 .5\n",
                in_space(NULL), 1);
    const char *liggghts =
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n0\nITEM: BOX BOUNDS ff ff ff\n0 9\n0 9\n0 9\n"
        "ITEM: ATOMS id type type x y z ix iy iz vx vy vz omegaz radius \n"
        "ITEM: TIMESTEP\n400\n" BOX "ITEM: ATOMS id type type x y z ix iy iz vx vy vz omegaz radius \n"
        "1 1 1 1 2 3 0 0 0 0 0 -1 0 0.5 \n2 1 1 7 -1 11 0 0 0 0 0 -1 0 0.5 \n";
    assert_refused(liggghts, in_space(NULL), "--frame");
    assert_pair(liggghts, at_frame(400), 0.5);
}

TEST(a_fraction_of_the_box_keeps_its_own_edge_in_any_role) {
    const char *upright = "ITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n-2 2\n1 21\n0 10\n"
                          "ITEM: ATOMS id xs ys zs\n1 1 .1 .1\n2 .25 .5 .7\n";
    assert_pair(upright, in_space("x:zs,y:xs,z:ys"), 1);
    assert_pair(upright, in_space("-,y,z,x"), 1);
    assert_read(upright, (table_options){.keys = {.columns = "x:zs,y:xs"}});
    assert_true(found.cylinders[1].x == 7 && found.cylinders[1].y == -1);

    const char *tilted = "ITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS xy xz yz pp pp pp\n-5 12 2\n-2 6 -5\n"
                         "1 21 4\nITEM: ATOMS id xs ys zs\n1 -.03 .9 .1\n2 1 -.25 .5\n";
    assert_read(tilted, in_space("x:zs,y:xs,z:ys"));
    assert_true(fabs(found.cylinders[1].x - 11) + fabs(found.cylinders[1].y - 7) + fabs(found.z[1] + 1) <
                1e-13);
    assert_refused(tilted, (table_options){.keys = {.columns = "x:zs,y:xs"}}, "depend on ys");
    assert_refused(tilted, (table_options){.keys = {.columns = "-:zs"}}, "depend on zs");
    assert_refused(BOX "ITEM: ATOMS id xs xsu zs\n1 0 0 0\n2 1 1 1\n", in_space("-,x,y,z"), "along its x");
}

TEST(a_size_that_columns_leaves_out_gets_a_note_with_its_remedy) {
    const char *text = "x,y,z,radius\n2,3,1,.5\n-1,11,7,.5\n";
    assert_pair(text, in_space("x:z,y:x,z:y"), 1);
    assert_true(is_noted("all have radius 1"));
    assert_pair(text, in_space(remedy_in(found.notes.text[0])), 0.5);
    assert_pair(text, in_space("x:z,y:x,z:y,-:radius"), 1);
    assert_int_equal(found.notes.count, 0);
}

TEST(z_and_a_size_share_their_unit_since_no_key_stretches_z) {
    assert_refused("x_m,y_m,z_m,r_cm\n1,2,3,1\n", in_space("x:x_m,y:y_m,z:z_m,radius:r_cm"), "differ");
}

TEST(xyz_files_are_read_whatever_their_comment) {
    const char *const comments[] = {"",
                                    "water",
                                    "17",
                                    "0.5 1.5 2.5",
                                    "# c",
                                    "a, b; \"c",
                                    "#N/A",
                                    "ITEM: none",
                                    "positions x y z in nm",
                                    "x y z",
                                    "Lattice=\"9 0 0 0 9 0 0 0 9\"",
                                    "Properties=species:S:1:pos:R:3 pbc=\"F F F\""};
    for (size_t i = 0; i < COUNT(comments); i++) {
        char text[128];
        format_text(text, sizeof text, "  2\n%s\nNa   1.0 2 3\nCl   7 -1 11\n", comments[i]);
        assert_pair(text, in_space(NULL), 1);
        format_text(text, sizeof text, "2\n%s\n1 1.0 2 3\n1 7 -1 11\n", comments[i]);
        assert_pair(text, in_space("-,x,y,z"), 1);
    }
    assert_pair("2\nLattice=\"9 0 0 0 9 0 0 0 9\" Properties=id:I:1:Z:I:1:radius:R:1:velo:R:3:pos:R:3\n1 6 "
                ".5 0 0 0 1 2 3\n2 8 .5 0 0 1 7 -1 11\n",
                in_space(NULL), 0.5);
    assert_true(is_noted("velo_3"));
}

TEST(a_count_above_a_table_is_no_xyz_file) {
    assert_pair("2\n1 2 3 2\n7 -1 11 2\n", in_space(NULL), 2);
    assert_pair("2\nr x y z\n2 1 2 3\n2 7 -1 11\n", in_space(NULL), 2);
    assert_pair("2\nname z y x\na 3 2 1\nb 11 -1 7\n", in_space(NULL), 1);
    assert_refused("2\nname radius east north\na 1 2 3\nb 1 7 11\n", in_space(NULL), "name:");
    assert_pair("2\na 1 2 3\nb 7 -1 11\n", in_space("-,x,y,z"), 1);
}

TEST(xyz_files_have_frames) {
    const char *lammps = "0\nAtoms. Timestep: 0\n1\n Atoms. Timestep: 50\n1 0 0 0\n2\n Atoms. Timestep: "
                         "100\n1 1 2 3\n1 7 -1 11\n";
    assert_refused(lammps, in_space(NULL), "--frame");
    assert_pair(lammps, at_frame(100), 1);
    assert_pair("2\n\nC 0 0 0\nC 5 5 5\n2\n\nC 1 2 3\nC 7 -1 11\n\n1\n\nC 0 0 0\n", at_frame(1), 1);
    assert_pair("1\nProperties=pos:R:3 Time=0.0\n0 0 0\n2\nProperties=pos:R:3 Time=0.5\n1 2 3\n7 -1 11\n",
                at_frame(0.5), 1);
}

TEST(the_number_of_spheres_is_limited) {
    static char text[16 * (MAX_SPHERES + 1)];
    int length = 0;
    for (int k = 0; k < MAX_SPHERES; k++) length += format_text(text + length, 16, "0 0 %d\n", 3 * k);
    assert_read(text, in_space(NULL));
    format_text(text + length, 16, "5 5 5\n");
    assert_refused(text, in_space(NULL), "more spheres than the limit of 1000");
}

TEST(the_plane_has_no_z_volume_or_pitch) {
    const table_options plane = {0};
    assert_refused("x,y,z\n1,2,3\n7,-1,11\n", plane, "--spheres");
    assert_refused("2\n\nC 1 2 3\nC 7 -1 11\n", plane, "--spheres");
    assert_read("2\nAtoms. Timestep: 0\n1 1 2 0\n1 7 -1 0\n", plane);
    assert_near(found.cylinders[1].y, -1, 0);
    assert_read("x,y,r,volume,pitch\n1,2,3,4,5\n", plane);
    assert_true(is_noted("not used: volume, pitch") && !found.shapes[0].has_pitch && !found.tilt_error.code);
    assert_refused("x,y,volume\n1,2,3\n", plane, "'volume' is unknown");
    assert_refused("1,2,3\n", (table_options){.keys = {.columns = "x,y,volume"}}, "--spheres");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(z_is_found_under_every_family_of_names),
        cmocka_unit_test(sizes_have_their_meanings),
        cmocka_unit_test(spheroids_have_an_aspect_and_two_angles),
        cmocka_unit_test(a_row_may_hold_several_bodies),
        cmocka_unit_test(rows_are_checked_with_their_z),
        cmocka_unit_test(doubtful_tables_are_refused),
        cmocka_unit_test(remedies_work_when_pasted),
        cmocka_unit_test(a_camera_s_columns_are_neither_places_nor_sizes),
        cmocka_unit_test(lammps_dumps_are_read),
        cmocka_unit_test(a_fraction_of_the_box_keeps_its_own_edge_in_any_role),
        cmocka_unit_test(a_size_that_columns_leaves_out_gets_a_note_with_its_remedy),
        cmocka_unit_test(z_and_a_size_share_their_unit_since_no_key_stretches_z),
        cmocka_unit_test(xyz_files_are_read_whatever_their_comment),
        cmocka_unit_test(a_count_above_a_table_is_no_xyz_file),
        cmocka_unit_test(xyz_files_have_frames),
        cmocka_unit_test(the_number_of_spheres_is_limited),
        cmocka_unit_test(the_plane_has_no_z_volume_or_pitch)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
