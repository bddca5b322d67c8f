#include "base/limits.h"
#include "input/tracks/dates.h"
#include "input/tracks/quantile.h"
#include "input/tracks/sightings.h"
#include "input/tracks/tracks.h"
#include "support/cases.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const track_options plain = {.bridge = 20};

/* What came of the last reading. */
static track_record record;
static notes remarks;
static drift_error error;

static void forget(void) {
    track_record_clear(&record);
    remarks.count = 0;
}

static drift_code read_text(const char *text, track_options options) {
    forget();
    return tracks_read("name", text, &options, &record, &remarks, &error);
}

static drift_code take(drift_track_array array, track_options options) {
    forget();
    return tracks_take("name", &array, &options, &record, &remarks, &error);
}

static bool noted(const char *words) {
    for (size_t k = 0; k < remarks.count; k++)
        if (strstr(remarks.text[k], words)) return true;
    return false;
}

static void assert_refused(drift_code code, const char *words) {
    assert_int_equal(code, DRIFT_ERROR_INPUT);
    if (!strstr(error.message, words)) fail_msg("'%s' is not in: %s", words, error.message);
}

/* All that record.h promises. */
static void check_record(void) {
    size_t next = 0;
    assert_true(record.count > 0 && (record.dimensions == 2 || record.dimensions == 3));
    for (const track *t = record.tracks; t < record.tracks + record.count; t++) {
        assert_true(t->first == next && t->count >= 2 && isfinite(t->id));
        assert_true(t->radius == 0 || (t->radius >= SMALLEST_RADIUS && t->radius <= LARGEST_LENGTH));
        if (next)
            assert_true(t->id > t[-1].id ||
                        (t->id == t[-1].id && record.times[next] > record.times[next - 1]));
        for (; next < t->first + t->count; next++) {
            assert_true(fabs(record.times[next]) <= LARGEST_COORDINATE);
            assert_true(next == t->first || record.times[next] > record.times[next - 1]);
            assert_ok(check_place(record.places[next], NULL));
            assert_true(record.dimensions == 3 || record.places[next].z == 0);
        }
    }
    assert_int_equal(next, record.sample_count);
}

/* ---- The parts */

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

TEST(quantiles_agree_with_sorting) {
    for (size_t round = 0; round < 500; round++) {
        double values[40], sorted[40], share = uniform(0, 1), kinds = log_uniform(1, 100);
        size_t count = 1 + round % COUNT(values);
        for (size_t i = 0; i < count; i++) sorted[i] = values[i] = floor(uniform(0, kinds));
        qsort(sorted, count, sizeof *sorted, rising);
        assert_near(median(values, count), (sorted[(count - 1) / 2] + sorted[count / 2]) / 2, 0);
        assert_near(quantile(values, count, share), sorted[(size_t)(share * (double)(count - 1))], 0);
    }
}

TEST(dates_agree_with_the_c_library) {
    for (int round = 0; round < 2000; round++) {
        time_t wanted = (time_t)uniform(-2e9, 8e9), east = wanted + 5400;
        char text[48];
        double found;
        struct tm parts;
        assert_true(strftime(text, sizeof text,
                             round % 2 ? "%Y-%m-%dt%H:%M:%S.25+01:30" : "%Y-%m-%d %H:%M:%S,250z",
                             gmtime_r(round % 2 ? &east : &wanted, &parts)));
        assert_true(date_read(text, &found));
        assert_near(found, (double)wanted + 0.25, 0);
    }
    const char *const faulty[] = {
        "2023-02-29",    "2024-13-01",          "2024-04-31", "2024-1-1", "2024-01-01 24:00",
        "2024-01-01 10", "2024-01-01 10:00 pm", "12:00:00",   "2024",     ""};
    for (size_t k = 0; k < COUNT(faulty); k++) assert_false(date_read(faulty[k], &(double){0}));
}

TEST(numbers_are_rounded_as_strtod_rounds_them) {
    enum { ROWS = 5000 };
    static char text[48 * ROWS];
    static double wanted[ROWS];
    size_t length = (size_t)format_text(text, sizeof text, "x,y\n");
    for (int k = 0; k < ROWS; k++) {
        char *cell = text + length;
        length += (size_t)format_text(cell, sizeof text - length, "%.*f,0.5\n", k % 18,
                                      uniform(-1, 1) * log_uniform(1e-3, 1e9));
        wanted[k] = number_read(cell, NULL);
    }
    assert_ok(read_text(text, plain));
    assert_int_equal(record.sample_count, ROWS);
    for (int k = 0; k < ROWS; k++) assert_near(record.places[k].x, wanted[k], 0);
}

/* ---- Gaps */

enum { SAMPLES = 40, BODIES = 4, CELLS = SAMPLES * BODIES };

static void shuffle(int *order, int count) {
    for (int i = 0; i < count; i++) {
        int k = (int)uniform(0, i + 1);
        order[i] = k < i ? order[k] : i;
        order[k] = i;
    }
}

/* With a row for each sample, in any order. A lost one has a row only now and then. */
static const char *as_rows(double places[SAMPLES][BODIES][2]) {
    static char text[80 * CELLS];
    int order[CELLS];
    shuffle(order, CELLS);
    size_t length = (size_t)format_text(text, sizeof text, "y,frame,particle,x\n");
    for (int i = 0; i < CELLS; i++) {
        int frame = order[i] / BODIES, body = order[i] % BODIES;
        const double *p = places[frame][body];
        if (!isnan(p[0]) || uniform(0, 1) < 0.3)
            length += (size_t)format_text(text + length, sizeof text - length, "%.17g,%d,%d,%.17g\n", p[1],
                                          frame, body, p[0]);
    }
    return text;
}

TEST(shuffled_rows_give_the_tracks_of_their_array) {
    for (int round = 0; round < 200; round++) {
        double places[SAMPLES][BODIES][2];
        for (int i = 0; i < CELLS; i++) {
            double *p = places[i / BODIES][i % BODIES];
            p[0] = uniform(0, 1) < 0.25 ? NAN : uniform(0, 1);
            p[1] = uniform(0, 1);
        }
        track_options options = {.frame_rate = 30, .bridge = round % 4};
        assert_ok(take((drift_track_array){(double *)places, SAMPLES, BODIES, .coordinates = 2}, options));
        track_record wanted = record;
        record = (track_record){0};
        assert_ok(read_text(as_rows(places), options));
        check_record();
        assert_int_equal(record.count, wanted.count);
        assert_int_equal(record.sample_count, wanted.sample_count);
        assert_memory_equal(record.tracks, wanted.tracks, wanted.count * sizeof *wanted.tracks);
        assert_memory_equal(record.times, wanted.times, wanted.sample_count * sizeof *wanted.times);
        assert_memory_equal(record.places, wanted.places, wanted.sample_count * sizeof *wanted.places);
        track_record_clear(&wanted);
    }
}

TEST(gaps_are_counted_by_rows_and_by_the_clock) {
    const struct {
        const char *text;
        size_t tracks, bridged;
    } cases[] = {{"frame,x,y\n0,0,0\n1,1,0\n4,4,0\n5,5,0\n", 1, 2},
                 {"frame,x,y\n0,0,0\n1,1,0\n5,5,0\n6,6,0\n", 2, 0},
                 {"frame,x,y\n0,0,0\n10,1,0\n40,4,0\n50,5,0\n", 1, 2},
                 {"t,x,y\n1.7e9,0,0\n1700000000.04,1,0\n1700000000.16,4,0\n1700000000.2,5,0\n", 1, 2},
                 {"t,x,y\n0,0,0\n1,1,0\n1.1,,\n1.2,nan,0\n1.3,inf,0\n2,2,0\n3,3,0\n", 2, 0},
                 /* With an uneven clock, an animal is lost only while another is seen. */
                 {"t,x,y\n0,0,0\n1,1,0\n1.3,2,0\n9.7,3,0\n10.2,4,0\n", 1, 0},
                 {"id,t,x,y\n1,0,0,0\n1,0.7,1,0\n1,9,3,0\n1,9.4,4,0\n2,0,0,9\n2,0.7,1,9\n2,3,2,9\n2,9,3,9\n2,"
                  "9.4,4,9\n",
                  2, 1},
                 /* Rows of empty cells are frames too, if rows are counted. */
                 {"x1,y1,x2,y2\n,,,\n0,0,5,5\n,,,\n,,,\n3,0,8,5\n", 2, 2}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        assert_ok(read_text(cases[k].text, (track_options){.bridge = 2}));
        assert_int_equal(record.count, cases[k].tracks);
        assert_int_equal(record.tracks[0].bridged, cases[k].bridged);
    }
    assert_near(record.times[0], 1, 0);
}

TEST(an_uneven_record_with_no_losses_is_never_split) {
    for (int round = 0; round < 100; round++) {
        char text[40 * CELLS] = "id,t,x,y\n";
        double t = 0;
        for (int i = 0; i < CELLS; i++) {
            if (i % BODIES == 0) t += log_uniform(0.01, 100);
            format_text(text + strlen(text), 40, "%d,%.17g,%d,0\n", i % BODIES, t, i);
        }
        assert_ok(read_text(text, (track_options){.bridge = 0}));
        assert_true(record.count == BODIES && record.sample_count == CELLS && noted("no gaps"));
    }
    assert_true(noted("long step"));
}

/* ---- Jumps */

/* They circle side by side, in bursts that start at once and die away. */
static void swim(double places[SAMPLES][BODIES][2]) {
    for (int body = 0; body < BODIES; body++) {
        double angle = 0, speed = 0;
        for (int k = 0; k < SAMPLES; k++) {
            speed = k == 10 + 5 * body ? 0.04 : fmax(0.002, 0.6 * speed);
            angle += speed;
            places[k][body][0] = (100 + 20 * body) * cos(angle);
            places[k][body][1] = (100 + 20 * body) * sin(angle);
        }
    }
}

TEST(exchanges_and_jumps_are_noted_and_bursts_are_not) {
    double places[SAMPLES][BODIES][2];
    drift_track_array array = {(double *)places, SAMPLES, BODIES, .coordinates = 2};
    swim(places);
    assert_ok(take(array, plain));
    assert_false(noted("jump"));
    for (int k = 35; k < SAMPLES; k++) REVERSE(places[k] + 1, 2);
    assert_ok(take(array, plain));
    assert_true(noted("2 jumps") && noted("1 exchange") && noted("t = 35"));
    swim(places);
    places[5][3][0] = 0;
    assert_ok(take(array, plain));
    assert_true(noted("2 jumps") && noted("animal 3") && !noted("exchange"));
}

/* ---- Arrays */

TEST(arrays_have_their_own_times_and_radii) {
    const double places[][2][3] = {
        {{2, 0, 7}, {2, 5, 7}}, {{0, 0, 7}, {0, 5, 7}}, {{1, 0, 7}, {1, INFINITY, 7}}};
    drift_track_array array = {(const double *)places, 3, 2, 3, (double[]){900, -1, 0.5}, (double[]){0.5, 2}};
    assert_ok(take(array, plain));
    check_record();
    assert_true(record.dimensions == 2 && record.count == 2 && record.tracks[1].bridged == 1);
    assert_true(record.times[2] == 900 && record.places[2].x == 2 && record.tracks[1].radius == 2);
    assert_ok(take(array, (track_options){.bridge = 1, .radius_given = true, .dimensions = 3}));
    assert_true(record.places[0].z == 7 && record.tracks[1].radius == 0 && noted("the key radius"));
    assert_ok(take(array, (track_options){.bridge = 0}));
    assert_true(record.count == 1 && noted("2 tracks of one sample"));

    assert_refused(take(array, (track_options){.frame_rate = 2}), "frame-rate = 2 would do nothing");
    assert_refused(take(array, (track_options){.keys.columns = "x,y"}), "columns = x,y would do nothing");
    array.radii = (double[]){1, -1};
    assert_refused(take(array, plain), "body 1: radius = -1");
    array.times = (double[]){4, 3, 4};
    assert_refused(take(array, plain), "body 0 has two places at the time 4, in samples 0 and 2");
    array.times = (double[]){0, NAN, 1};
    assert_refused(take(array, plain), "sample 1: time = nan");
    array.samples = SIZE_MAX / 2;
    assert_refused(take(array, plain), "limit of 20000000");
    array.coordinates = 4;
    assert_refused(take(array, plain), "2 or 3 coordinates");
    assert_refused(take((drift_track_array){(double[]){0, 0, 2e12, 0}, 2, 1, .coordinates = 2}, plain),
                   "sample 1 of body 0: x");
    assert_refused(take((drift_track_array){(double[]){0, NAN, NAN, 0}, 2, 1, .coordinates = 2}, plain),
                   "every sample is lost");
    assert_refused(take((drift_track_array){0}, plain), "NULL");
}

/* ---- Fuzzing */

#define CAPACITY 512

static size_t pick(size_t count) {
    return (size_t)uniform(0, (double)count);
}

/* Puts a piece, or a copy of another part of the file, in place of a few bytes. */
static size_t splice(unsigned char *bytes, size_t size) {
    static const char *const pieces[] = {"",   "",  ",", ";", "\t", " ", "\n",       "\n",
                                         "\"", "#", "-", ".", "0",  "7", "e99",      "nan",
                                         "x",  "z", "(", ")", "'",  ":", "99999999", "\xc2\xa0"};
    unsigned char piece[24];
    size_t from = pick(size), length = (size_t)fmin((double)pick(sizeof piece), (double)(size - from));
    memcpy(piece, bytes + from, length);
    if (pick(4)) length = (size_t)format_text((char *)piece, sizeof piece, "%s", pieces[pick(COUNT(pieces))]);
    size_t start = pick(size),
           end = (size_t)fmin((double)(start + (pick(2) ? length : pick(3))), (double)size);
    if (size + length >= CAPACITY) return size;
    memmove(bytes + start + length, bytes + end, size - end);
    memcpy(bytes + start, piece, length);
    return size + length - (end - start);
}

static long fuzz_rounds(long usual) {
    const char *rounds = getenv("FUZZ_ROUNDS");
    return rounds ? strtol(rounds, NULL, 10) : usual;
}

/* There is a record, or one line that names the file. */
static bool is_read(drift_code code, const char *name) {
    if (code)
        assert_true(code == DRIFT_ERROR_INPUT && !strncmp(error.message, name, strlen(name)) &&
                    !strchr(error.message, '\n'));
    else
        check_record();
    return !code;
}

#define DUMP(step, columns, rows) \
    "ITEM: TIMESTEP\n" step       \
    "\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp ff\n0 9\n0 9\n0 1\nITEM: ATOMS " columns "\n" rows

TEST(fuzzed_text_is_read_or_refused) {
    static const char *const seeds[] = {
        "id,t,x,y,radius\n1,0,0,0,1\n2,0,5,5,2\n1,.5,1,0,1\n2,.5,nan,,\n2,1,6,5,2\n1,9,2,0,1\n",
        "fish;frame;x;y;z;volume\na;0;0,5;0;1;3\nb;0;5;5;2;3\na;1;1,5;0;1;4\nb;2;6;5;3;3\nTotal;;;;;\n",
        "id,x,y,frame,track,ignore,track_fixed\n1,0,0,1,1,FALSE,1\n2,5,5,1,2,TRUE,2\n1,1,0,2,1,FALSE,1\n",
        "ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME\nId,Track "
        "ID,X,Y,T,Frame\n,,(m),(m),(s),\n1,0,1,2,0,0\n2,,5,5,0,0\n3,0,2,2,.5,1\n",
        "scorer,a,a,a,a\nindividuals,p,p,q,q\nbodyparts,h,h,h,h\ncoords,x,y,x,y\n0,,,,\n1,1,2,5,6\n2,2,2,6,"
        "6\n",
        "frame_idx,i0.track,i0.h.x,i0.h.y,i1.track,i1.h.x,i1.h.y\n0,a,1,2,b,5,6\n1,b,6,6,a,2,2\n",
        ",x1,y1,r1,x2,y2,r2\n0,0,0,1,5,5,2\n,,,,,,\n2,1,0,1,6,5,2\n",
        "x\ty\tmissing\n0\t0\t0\ninf\tinf\t1\n2\t0\t0\n",
        "object,id,time,x,y\n1,1,2024-02-29 23:59:59.5,0,0\n1,1,2024-03-01T01:00:00+01:00,1,0\n",
        "# t = 0\n2\n0 0\n5 5\n# t = 1\n2\n0 1\n5 6\n",
        "id frame x y\n1 0 0 0\n2 0 9 0\nid frame x y\n1 1 9 1\n2 1 0 1\n1 2 9 2\n",
        "0\nAtoms. Timestep: 0\n1\nstep 1\nAr 0 0 0\n1\nstep 2\nAr 0 1 1\n",
        "1\nLattice=\"9 0 0 0 9 0 0 0 9\" pbc=\"T T F\" Time=1\nC 8 0 0\n1\nLattice=\"9 0 0 0 9 0 0 0 9\" "
        "Time=2\nC 1 0 1\n",
        DUMP("0", "id xs ys", "2 .9 .5\n1 .2 .2\n") DUMP("10", "id xs ys", "1 .3 .2\n2 .1 .5\n"),
        DUMP("0", "id x y ix", "2 8 5 0\n1 2 2 0\n") DUMP("10", "id x y ix", "1 3 2 0\n2 1 5 1\n")};
    static const track_options options[] = {{.bridge = 20},
                                            {.bridge = 0, .radius_given = true},
                                            {.bridge = 2, .frame_rate = 30, .dimensions = 3},
                                            {.bridge = 20, .dimensions = 2},
                                            {{.columns = "x:*x,y:*y"}, .bridge = 20},
                                            {{.columns = "id,t,x,y"}, .bridge = 20},
                                            {{.columns = "-:id"}, .bridge = 20}};
    for (size_t k = 0; k < COUNT(seeds); k++)
        if (read_text(seeds[k], plain)) fail_msg("seed %zu: %s", k, error.message);
    long read = 0, count = fuzz_rounds(20000);
    for (size_t i = 0; i < (size_t)count; i++) {
        unsigned char bytes[CAPACITY];
        size_t size = (size_t)format_text((char *)bytes, sizeof bytes, "%s", seeds[i % COUNT(seeds)]);
        for (int k = (int)log_uniform(1, 8); k > 0; k--) size = splice(bytes, size);
        bytes[size] = 0;
        read += is_read(read_text((char *)bytes, options[i / COUNT(seeds) % COUNT(options)]), "name");
    }
    assert_true(read > count / 20 && read < count - count / 20);
}

static size_t make_npy(unsigned char *bytes, const char *dict, size_t data_size) {
    size_t version = 1 + pick(3), start = version == 1 ? 10 : 12;
    memset(bytes, 0, CAPACITY);
    format_text((char *)bytes, CAPACITY, "\x93NUMPY%c", (int)version);
    bytes[8] = (unsigned char)format_text((char *)bytes + start, CAPACITY - start, "%s\n", dict);
    for (size_t i = 0; i < data_size; i++) bytes[start + bytes[8] + i] = (unsigned char)pick(70);
    return start + bytes[8] + data_size;
}

TEST(fuzzed_arrays_are_read_or_refused) {
    static const struct {
        const char *dict;
        size_t data_size;
    } seeds[] = {{"{'descr': '<f8', 'fortran_order': False, 'shape': (3, 2, 2), }", 96},
                 {"{'descr': '>f4', 'fortran_order': True, 'shape': (4, 2, 3), }", 96},
                 {"{'descr': '<i2', 'fortran_order': False, 'shape': (9L, 2L), }", 36},
                 {"{'shape': (8, 3, 3), 'fortran_order': True, 'descr': '|u1'}", 72}};
    char path[] = "/tmp/drift-tracks-XXXXXX";
    int file = mkstemp(path);
    assert_true(file >= 0);
    long read = 0, count = fuzz_rounds(10000);
    for (size_t i = 0; i < (size_t)count; i++) {
        unsigned char bytes[CAPACITY];
        size_t size = make_npy(bytes, seeds[i % COUNT(seeds)].dict, seeds[i % COUNT(seeds)].data_size);
        for (size_t k = pick(3); k > 0; k--) size = splice(bytes, size);
        bytes[pick(size)] ^= (unsigned char)(1U << pick(8));
        if (!pick(10)) size = pick(size);
        assert_true(pwrite(file, bytes, size, 0) == (ssize_t)size && !ftruncate(file, (off_t)size));
        forget();
        read += is_read(tracks_read(path, NULL, &plain, &record, &remarks, &error), path);
    }
    close(file);
    unlink(path);
    assert_true(read > count / 20 && read < count - count / 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(quantiles_agree_with_sorting),
                                       cmocka_unit_test(dates_agree_with_the_c_library),
                                       cmocka_unit_test(numbers_are_rounded_as_strtod_rounds_them),
                                       cmocka_unit_test(shuffled_rows_give_the_tracks_of_their_array),
                                       cmocka_unit_test(gaps_are_counted_by_rows_and_by_the_clock),
                                       cmocka_unit_test(an_uneven_record_with_no_losses_is_never_split),
                                       cmocka_unit_test(exchanges_and_jumps_are_noted_and_bursts_are_not),
                                       cmocka_unit_test(arrays_have_their_own_times_and_radii),
                                       cmocka_unit_test(fuzzed_text_is_read_or_refused),
                                       cmocka_unit_test(fuzzed_arrays_are_read_or_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
