/* Judges a capture folder, logs the run and prints its JSON. The exit status is that of `pixgauge inspect`.
 *
 *     cc inspect.c $(pkg-config --cflags --libs pixgauge) -o inspect
 *     ./inspect FOLDER
 */
#include <pixgauge.h>
#include <stdio.h>

enum { EXIT_PASS, EXIT_FAIL, EXIT_ERROR };

/* NULL on failure. A station with no device takes each folder's recipe from its capture.ini. */
static struct pixgauge_station *open_station(char *message)
{
    struct pixgauge_station *station = NULL;
    if (pixgauge_station_new(&station, message) != PIXGAUGE_OK)
        return NULL;
    if (pixgauge_station_open(station, message) == PIXGAUGE_OK)
        return station;
    pixgauge_station_free(station);
    return NULL;
}

/* NULL on failure. */
static struct pixgauge_run *judge_folder(struct pixgauge_station *station, const char *folder, char *message)
{
    struct pixgauge_unit *unit = NULL;
    struct pixgauge_run *run = NULL;
    enum pixgauge_status status = pixgauge_unit_new(&unit, message);
    if (status == PIXGAUGE_OK)
        status = pixgauge_unit_set(unit, "folder", folder, message);
    if (status == PIXGAUGE_OK)
        status = pixgauge_judge(station, unit, &run, message);
    pixgauge_unit_free(unit);
    return status == PIXGAUGE_OK ? run : NULL;
}

static int show(const struct pixgauge_run *run)
{
    const enum pixgauge_verdict verdict = pixgauge_run_verdict(run);
    fputs(pixgauge_run_notices(run), stderr);
    if (puts(pixgauge_run_json(run)) < 0 || fflush(stdout) != 0)
        return EXIT_ERROR;
    if (verdict == PIXGAUGE_PASS)
        return EXIT_PASS;
    return verdict == PIXGAUGE_FAIL ? EXIT_FAIL : EXIT_ERROR;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: inspect FOLDER\n", stderr);
        return EXIT_ERROR;
    }
    char message[PIXGAUGE_MESSAGE_BYTES];
    struct pixgauge_station *station = open_station(message);
    struct pixgauge_run *run = station ? judge_folder(station, argv[1], message) : NULL;
    if (!run)
        fprintf(stderr, "inspect: %s\n", message);
    const int status = run ? show(run) : EXIT_ERROR;
    pixgauge_run_free(run);
    pixgauge_station_free(station);
    return status;
}
