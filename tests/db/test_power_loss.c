/* The log under a disk that loses power, or fails, at each of its operations in turn. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "db/append.h"
#include "db/load.h"
#include "db/upkeep.h"
#include "tests/support/check.h"

enum { RUNS = 3, RESULTS = 60 };

/* It passes everything to the real VFS, and keeps beside each file a copy of it as last synced. */
struct disk {
    sqlite3_vfs vfs;
    sqlite3_vfs *real;
    int operations, fails_at;
    bool loses_power; /* and then nothing after that operation happens either */
};

/* Kept after the real VFS's own file. */
struct file_tail {
    const char *path;
    sqlite3_io_methods methods;
    const sqlite3_io_methods *real_methods;
};

static struct disk *disk_in_use(void)
{
    return (struct disk *)sqlite3_vfs_find("doomed");
}

static struct file_tail *tail_of(sqlite3_file *file)
{
    return (struct file_tail *)((char *)file + disk_in_use()->real->szOsFile);
}

static bool fails(struct disk *disk)
{
    return ++disk->operations == disk->fails_at || (disk->loses_power && disk->operations > disk->fails_at);
}

static void synced_path(char *synced, size_t size, const char *path)
{
    snprintf(synced, size, "%.*s/synced-%s", (int)(path_name(path) - path), path, path_name(path));
}

static int write_file(sqlite3_file *file, const void *bytes, int count, sqlite3_int64 offset)
{
    return fails(disk_in_use()) ? SQLITE_FULL
                                : tail_of(file)->real_methods->xWrite(file, bytes, count, offset);
}

static int sync_file(sqlite3_file *file, int flags)
{
    (void)flags;
    if (fails(disk_in_use()))
        return SQLITE_IOERR_FSYNC;
    char synced[4096];
    sqlite3_int64 size = 0;
    synced_path(synced, sizeof synced, tail_of(file)->path);
    assert_int_equal(file->pMethods->xFileSize(file, &size), SQLITE_OK);
    char *bytes = memory_zeroed(size, 1);
    for (sqlite3_int64 at = 0; at < size; at += 4096)
        file->pMethods->xRead(file, bytes + at, size - at < 4096 ? (int)(size - at) : 4096, at);
    FILE *copy = fopen(synced, "wbe");
    assert_int_equal(fwrite(bytes, 1, size, copy), size);
    fclose(copy);
    free(bytes);
    return SQLITE_OK;
}

static int delete_file(sqlite3_vfs *vfs, const char *path, int syncs_folder)
{
    struct disk *disk = (struct disk *)vfs;
    char synced[4096];
    if (fails(disk))
        return SQLITE_IOERR_DELETE;
    synced_path(synced, sizeof synced, path);
    unlink(synced);
    return disk->real->xDelete(disk->real, path, syncs_folder);
}

static int open_file(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags, int *granted)
{
    struct disk *disk = (struct disk *)vfs;
    const int code = disk->real->xOpen(disk->real, path, file, flags, granted);
    if (code != SQLITE_OK || !path)
        return code;
    struct file_tail *tail = tail_of(file);
    *tail = (struct file_tail){path, *file->pMethods, file->pMethods};
    tail->methods.xWrite = write_file;
    tail->methods.xSync = sync_file;
    file->pMethods = &tail->methods;
    return code;
}

/* Sets a bit for each run whose commit was acknowledged. */
static unsigned log_runs(const char *path)
{
    struct error error;
    struct database *database = database_open(path, DATABASE_APPEND, &error);
    unsigned acknowledged = 0;
    for (int i = 0; database && i < RUNS; i++) {
        struct record record = {
            .device = "PART", .source = "rig", .kind = "test", .verdict = VERDICT_PASS, .bin = BIN_PASS};
        record_stamp(&record);
        record.serial = pool_format(&record.pool, "%d", i);
        for (int result = 0; result < RESULTS; result++)
            record_add_result(&record, (struct result){"a test with a long name", "mV", result, result,
                                                       .status = STATUS_PASS});
        if (log_start_run(database, &record, &error) && log_finish_run(database, &record, &error))
            acknowledged |= 1U << i;
        record_free(&record);
    }
    database_close(database);
    return acknowledged;
}

static void note_run(void *found, const struct record *record)
{
    assert_int_equal(record->result_count, record->verdict == VERDICT_PASS ? RESULTS : 0);
    *(unsigned *)found |= (unsigned)(record->verdict == VERDICT_PASS) << (record->serial[0] - '0');
}

static void assert_holds(const char *path, unsigned acknowledged)
{
    struct error error;
    struct log_check check = {0};
    struct run_list list;
    unsigned found = 0;
    struct database *database = database_open(path, DATABASE_APPEND, &error);
    assert_non_null(database);
    assert_true(log_check(database, NULL, &check, &error));
    assert_int_equal(check.finding_count, 0);
    assert_true(log_find_runs(database, &(struct run_filter){0}, 0, &check.pool, &list, &error));
    assert_true(log_visit_runs(database, &list, PART_RESULTS, note_run, &found, &error));
    assert_int_equal(found & acknowledged, acknowledged);
    pool_free(&check.pool);
    database_close(database);
}

static void fail_at_every_operation(bool loses_power)
{
    sqlite3_vfs *real = sqlite3_vfs_find(NULL);
    for (int n = 1;; n++) {
        struct pool pool = {0};
        struct disk disk = {*real, real, .fails_at = n, .loses_power = loses_power};
        char *folder = mkdtemp(pool_text(&pool, "/tmp/pixgauge-disk-XXXXXX"));
        disk.vfs.zName = "doomed";
        disk.vfs.szOsFile += sizeof(struct file_tail);
        disk.vfs.xOpen = open_file;
        disk.vfs.xDelete = delete_file;
        sqlite3_vfs_register(&disk.vfs, 1);
        const unsigned acknowledged = log_runs(path_join(&pool, folder, "log.db"));
        sqlite3_vfs_unregister(&disk.vfs);
        sqlite3_vfs_register(real, 1);
        /* With every unsynced write lost, and with all that came before the fault kept. */
        if (loses_power)
            assert_holds(path_join(&pool, folder, "synced-log.db"), acknowledged);
        assert_holds(path_join(&pool, folder, "log.db"), acknowledged);
        folder_remove(folder);
        pool_free(&pool);
        if (disk.operations < n) {
            assert_int_equal(acknowledged, (1U << RUNS) - 1);
            assert_true(n > 100);
            return;
        }
    }
}

static void power_loss_keeps_every_acknowledged_run(void **state)
{
    (void)state;
    fail_at_every_operation(true);
}

static void one_failed_write_keeps_every_acknowledged_run(void **state)
{
    (void)state;
    fail_at_every_operation(false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(power_loss_keeps_every_acknowledged_run),
                                       cmocka_unit_test(one_failed_write_keeps_every_acknowledged_run)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
