/* The most that the program accepts. Each is checked before the memory for it is asked for. */
#pragma once

enum {
    MAX_FRAME_SIDE = 65535,
    MAX_FRAME_SAMPLES = 1 << 28,
    MAX_SCENE_FRAMES = 10000,
    MAX_SETTINGS_FILE_BYTES = 4 << 20, /* INI files and limit tables */
    MAX_DATA_FILE_BYTES = 256 << 20,   /* CSV data */
    MAX_INI_LINE_BYTES = 8192,
    MAX_INI_ENTRIES = 2000,
    MAX_SERIAL_BYTES = 1000, /* scanned or sent to a live station */
    MAX_BIN = 32767,
    MAX_TEST_NUMBER = 999999999,
};
