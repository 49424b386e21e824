/* The parts of the benchmark that run inside the program. Each prints median seconds, if anything.
 *
 *   decode FILE...    decodes images on all cores, and does nothing with them
 *   fill LOG UNITS    adds units of 20 results to lot L, many to a commit
 *   commit LOG UNITS  times judging and committing a unit of 30 results, and a bare synced write
 *   live LOG          times a simulated ICX406AQF from its last frame to its logged verdict
 *   correct           times correcting a frame, and copying it and its tables */
#include <fcntl.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/parallel.h"
#include "cli/console.h"
#include "db/append.h"
#include "fixtures/images/image.h"
#include "fixtures/sim/noise.h"
#include "limits/judge.h"
#include "measurements/calibration/tables.h"
#include "station/sequences/tester.h"

static void require(bool ok, const struct error *error)
{
    if (!ok) {
        fprintf(stderr, "helper: %s\n", error->message);
        exit(2);
    }
}

static void decode_image(void *paths, size_t index)
{
    struct error error;
    int pages = 0;
    struct frame_stream *stream =
        image_open(&(struct image_request){((char **)paths)[index]}, &pages, &error);
    require(stream, &error);
    for (int y = 0; y < stream->format.height; y++)
        require(stream->next_row(stream, &error), &error);
    stream->close(stream);
}

static struct record made_up_unit(const struct journal *journal, int unit, int results)
{
    struct record record = journal_new_record(journal, NULL, "L", "capture");
    const struct limit_table table = {0};
    record.serial_prefix = "U";
    record.device = "PART";
    for (int i = 0; i < results; i++) {
        const uint64_t seed = seed_for(unit, i);
        const struct limit_row row = {
            .number = i, .bin = 2 + i % 4, .required = true, .limits = {bound_at(100.1), bound_at(102.9)}};
        const double value = 100 + seed_fraction(seed_for(seed, 1)) + seed_fraction(seed_for(seed, 2)) +
                             seed_fraction(seed_for(seed, 3));
        record_add_result(
            &record,
            judge_measurement(&table, &row,
                              &(struct test_identity){pool_format(&record.pool, "test_%d", i), "mV", i},
                              &(struct measurement){.attempted = true, .has_value = true, .value = value}));
    }
    return record;
}

static void fill(struct journal *journal, int units)
{
    struct error error;
    struct database *database = journal_database(journal, &error);
    require(database, &error);
    for (int unit = 0; unit < units;) {
        require(database_begin(database, &error), &error);
        do {
            struct record record = made_up_unit(journal, unit, 20);
            judge_record(&record);
            require(log_insert_run(database, &record, &error), &error);
            record_free(&record);
        } while (++unit < units && unit % 10000 != 0);
        require(database_end(database, true, &error), &error);
    }
}

static void time_commits(struct journal *journal, int units)
{
    static const char page[4096] = {1};
    struct pool pool = {0};
    double *ours_s = pool_zeroed(&pool, units, sizeof *ours_s);
    double *bare_s = pool_zeroed(&pool, units, sizeof *bare_s);
    const int bare = open(pool_format(&pool, "%s.bare", journal->path), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    for (int unit = 0; unit < units; unit++) {
        const double started_s = clock_monotonic_s();
        struct record record = made_up_unit(journal, unit, 30);
        journal_conclude(journal, &record);
        require(record.run > 0, &(struct error){"the log cannot be written"});
        record_free(&record);
        ours_s[unit] = clock_monotonic_s() - started_s;
        require(pwrite(bare, page, sizeof page, 0) > 0 && fdatasync(bare) == 0,
                &(struct error){"the disk cannot be written"});
        bare_s[unit] = clock_monotonic_s() - started_s - ours_s[unit];
    }
    printf("%g %g\n", gsl_stats_median(ours_s, 1, units), gsl_stats_median(bare_s, 1, units));
    close(bare);
    pool_free(&pool);
}

static void time_correction(void)
{
    enum { ROUNDS = 41 };
    struct error error;
    struct profile profile;
    require(profile_load(&profile, "ICX406AQF", NULL, &error), &error);
    const struct frame_format format = {profile.raster.width, profile.raster.height, SAMPLE_U16, 0,
                                        UINT16_MAX};
    const size_t pixels = (size_t)format.width * format.height;
    uint16_t *all =
        memory_zeroed(6, pixels * sizeof *all); /* the frame, its two tables, and room to copy them */
    for (size_t i = 0; i < 3 * pixels; i++)
        all[i] = (uint16_t)((i / pixels == 1 ? 500 : DEFAULT_UNITY) + i % 97);
    const struct pixel_table table = {NULL,          format.width, format.height,
                                      DEFAULT_UNITY, all + pixels, all + 2 * pixels};
    const struct signal signal = signal_unstated();
    const struct frame frame = {format, all};
    struct frame out = {0};
    double ours_s[ROUNDS];
    double copy_s[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        int64_t clamped = 0;
        const double started_s = clock_monotonic_s();
        require(pixel_table_apply(&table, &profile, &signal, frame_stream_borrow(&frame, "frame"), SAMPLE_U16,
                                  &out, &clamped, &error),
                &error);
        ours_s[round] = clock_monotonic_s() - started_s;
        memcpy(all + 3 * pixels, all, 3 * pixels * sizeof *all);
        copy_s[round] = clock_monotonic_s() - started_s - ours_s[round];
    }
    printf("%g %g\n", gsl_stats_median(ours_s, 1, ROUNDS), gsl_stats_median(copy_s, 1, ROUNDS));
    frame_free(&out);
    profile_free(&profile);
    free(all);
}

struct stopwatch {
    struct console console;
    double last_step_s;
};

/* The last step, power off, starts when the last frame is in. */
static void note_step(struct attendant *self, const char *step, int number, int count)
{
    (void)step;
    (void)number;
    (void)count;
    ((struct stopwatch *)self)->last_step_s = clock_monotonic_s();
}

static void time_live_verdict(const char *log)
{
    enum { UNITS = 7 };
    struct stopwatch stopwatch = {console_create()};
    struct error error;
    double waits_s[UNITS];
    stopwatch.console.attendant.show_step = note_step;
    struct tester *tester =
        tester_open(&(struct tester_options){"sim", "ICX406AQF", .db = log, .defect_rate = NAN},
                    &stopwatch.console.attendant, &error);
    require(tester, &error);
    for (int unit = 0; unit < UNITS; unit++) {
        struct record record = tester_test(tester, NULL, NULL);
        waits_s[unit] = clock_monotonic_s() - stopwatch.last_step_s;
        require(record.verdict == VERDICT_PASS, &(struct error){"the unit did not pass"});
        record_free(&record);
    }
    printf("%g\n", gsl_stats_median(waits_s, 1, UNITS));
    tester_close(tester);
}

int main(int argc, char **argv)
{
    const char *job = argc > 1 ? argv[1] : "";
    if (strcmp(job, "decode") == 0) {
        parallel_for(argc - 2, decode_image, argv + 2);
    } else if (strcmp(job, "correct") == 0) {
        time_correction();
    } else if (argc == 3) {
        time_live_verdict(argv[2]);
    } else if (argc == 4) {
        struct attendant attendant = console_bystander();
        struct journal journal = {.path = argv[2], .attendant = &attendant};
        (strcmp(job, "fill") == 0 ? fill : time_commits)(&journal, (int)strtol(argv[3], NULL, 10));
        journal_close(&journal);
    } else {
        return 2;
    }
    return 0;
}
