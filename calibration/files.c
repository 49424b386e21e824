#include "calibration/files.h"

#include <math.h>

const char *pixel_table_file_name(struct pool *pool, const char *stem, const struct pixel_table *table,
                                  const char *extension)
{
    return pool_format(pool, "%s%s%s.%s", stem, table->colour ? "_" : "", table->colour ? table->colour : "",
                       extension);
}

static size_t pixel_count(const struct pixel_table *table)
{
    return (size_t)table->width * table->height;
}

static void table_write_binary(struct buffer *out, const struct pixel_table *table)
{
    for (size_t i = 0; i < pixel_count(table); i++) {
        const uint8_t entry[] = {(uint8_t)table->dark[i], (uint8_t)(table->dark[i] >> 8),
                                 (uint8_t)table->gain[i], (uint8_t)(table->gain[i] >> 8)};
        buffer_add(out, entry, sizeof entry);
    }
}

/* There are millions of them, and printf would take most of the command's time. */
static void add_number(struct buffer *out, unsigned number, char ending)
{
    char text[12];
    char *first = text + sizeof text;
    *--first = ending;
    do {
        *--first = (char)('0' + number % 10);
    } while (number /= 10);
    buffer_add(out, first, text + sizeof text - first);
}

static void table_write_csv(struct buffer *out, const struct pixel_table *table)
{
    buffer_add_text(out, "x,y,dark,gain\n");
    for (size_t i = 0; i < pixel_count(table); i++) {
        add_number(out, (unsigned)(i % table->width), ',');
        add_number(out, (unsigned)(i / table->width), ',');
        add_number(out, table->dark[i], ',');
        add_number(out, table->gain[i], '\n');
    }
}

static void table_write_listed(struct buffer *out, const struct pixel_table *table)
{
    buffer_add_text(out, "x,y,flaw\n");
    for (size_t i = 0; i < table->listed_count; i++)
        buffer_format(out, "%d,%d,%s\n", table->listed[i].x, table->listed[i].y,
                      flaw_names[table->listed[i].flaw]);
}

/* A serial goes into C only as a string with everything unusual escaped, and never into a comment. */
static void start_header(struct buffer *out, const struct pixel_table_set *set, const char *prefix)
{
    buffer_format(out,
                  "/* Written by pixgauge for run %s. See manifest.json. */\n#ifndef %s_H\n#define %s_H\n\n"
                  "#include <stdint.h>\n\n#define %s_SERIAL \"",
                  set->uuid, prefix, prefix, prefix);
    for (const unsigned char *at = (const unsigned char *)set->serial; *at; at++)
        buffer_format(
            out, *at < ' ' || *at > '~' || *at == '"' || *at == '\\' || *at == '?' ? "\\%03o" : "%c", *at);
    buffer_add_text(out, "\"\n");
}

static void add_array(struct buffer *out, const char *stem, const char *name, const uint16_t *values,
                      size_t count)
{
    buffer_format(out, "\nstatic const uint16_t %s_%s[%zu] = {", stem, name, count);
    for (size_t i = 0; i < count; i++) {
        if (i % 16 == 0)
            buffer_add_text(out, "\n    ");
        add_number(out, values[i], ',');
    }
    buffer_add_text(out, "\n};\n");
}

static void table_write_header(struct buffer *out, const struct pixel_table_set *set,
                               const struct pixel_table *table)
{
    struct pool pool = {0};
    const char *stem =
        pool_format(&pool, "pixgauge%s%s", table->colour ? "_" : "", table->colour ? table->colour : "");
    char *prefix = pool_text(&pool, stem);
    for (char *at = prefix; *at; at++)
        *at = (char)(*at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at);
    start_header(out, set, prefix);
    buffer_format(out, "#define %s_WIDTH %d\n#define %s_HEIGHT %d\n#define %s_UNITY %d\n", prefix,
                  table->width, prefix, table->height, prefix, table->unity);
    for (int led = 0; led < LED_COUNT; led++)
        if (!isnan(table->on_us[led]))
            buffer_format(out, "#define %s_%c_ON_NS %.0f\n", prefix, "RGB"[led], table -> on_us[led] * 1000);
    add_array(out, stem, "dark", table->dark, pixel_count(table));
    add_array(out, stem, "gain", table->gain, pixel_count(table));
    buffer_add_text(out, "\n#endif\n");
    pool_free(&pool);
}

static void table_write_registers_csv(struct buffer *out, const struct register_table *registers)
{
    buffer_add_text(out, "bank,address,value,mask\n");
    for (const struct register_write *write = registers->writes; write < registers->writes + registers->count;
         write++)
        buffer_format(out, "%d,0x%02X,0x%02X,0x%02X\n", write->bank, write->address, write->value,
                      write->mask);
}

static void table_write_registers_header(struct buffer *out, const struct pixel_table_set *set)
{
    const struct register_table *registers = &set->registers;
    start_header(out, set, "PIXGAUGE_REGISTERS");
    buffer_format(out,
                  "\n/* Bank, address, value, and the mask of the bits to change. */\n"
                  "static const uint8_t pixgauge_registers[%zu][4] = {\n",
                  registers->count);
    for (const struct register_write *write = registers->writes; write < registers->writes + registers->count;
         write++)
        buffer_format(out, "    {%d, 0x%02X, 0x%02X, 0x%02X},\n", write->bank, write->address, write->value,
                      write->mask);
    buffer_add_text(out, "};\n\n#endif\n");
}

struct emitter {
    struct buffer contents;
    file_taker *take;
    void *context;
    struct error *error;
    bool ok;
};

static void emit(struct emitter *emitter, const char *name)
{
    emitter->ok = emitter->ok && emitter->take(emitter->context, name, &emitter->contents, emitter->error);
    buffer_clear(&emitter->contents);
}

bool pixel_table_set_each_file(const struct pixel_table_set *set, unsigned formats, file_taker *take,
                               void *context, struct error *error)
{
    struct pool pool = {0};
    struct emitter emitter = {.take = take, .context = context, .error = error, .ok = true};
    struct buffer *out = &emitter.contents;
    for (const struct pixel_table *table = set->tables; table < set->tables + set->table_count; table++) {
        table_write_binary(out, table);
        emit(&emitter, pixel_table_file_name(&pool, "table", table, "bin"));
        table_write_listed(out, table);
        emit(&emitter, pixel_table_file_name(&pool, "defects", table, "csv"));
        if (formats & FORMAT_CSV) {
            table_write_csv(out, table);
            emit(&emitter, pixel_table_file_name(&pool, "table", table, "csv"));
        }
        if (formats & FORMAT_HEADER) {
            table_write_header(out, set, table);
            emit(&emitter, pixel_table_file_name(&pool, "table", table, "h"));
        }
    }
    if (set->registers.count > 0) {
        table_write_registers_csv(out, &set->registers);
        emit(&emitter, "registers.csv");
    }
    if (set->registers.count > 0 && formats & FORMAT_HEADER) {
        table_write_registers_header(out, set);
        emit(&emitter, "registers.h");
    }
    buffer_free(out);
    pool_free(&pool);
    return emitter.ok;
}
