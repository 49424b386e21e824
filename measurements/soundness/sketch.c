#include "measurements/soundness/sketch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_GROUPS = 8 };

static int least(int a, int b)
{
    return a < b ? a : b;
}

struct sketch_shape sketch_shape_of(struct span rows, struct span columns, int longest_run, bool has_blocks)
{
    const int height = span_length(rows);
    const int width = span_length(columns);
    struct sketch_shape shape = {.rows = rows, .columns = columns};
    if (height < 1 || width < SKETCH_PART_COLUMNS)
        return shape;
    shape.run_length = least(width, longest_run) & ~1;
    shape.group_rows = least(height, SKETCH_GROUP_ROWS);
    shape.run_count = shape.group_rows * least(height / shape.group_rows, MOST_GROUPS);
    const int spare = height / shape.run_count; /* in groups, for each one that is taken */
    shape.group_pitch = spare * shape.group_rows;
    shape.first_group_y = rows.first + spare / 2 * shape.group_rows;
    shape.block_rows = least(height, SKETCH_BLOCK_ROWS);
    if (has_blocks && width >= SKETCH_BLOCK_COLUMNS) {
        shape.blocks_across = (width + SKETCH_BLOCK_COLUMNS - 1) / SKETCH_BLOCK_COLUMNS;
        shape.blocks_down = (height + shape.block_rows - 1) / shape.block_rows;
    }
    return shape;
}

size_t sketch_probe_count(const struct sketch_shape *shape)
{
    return (size_t)shape->run_count * shape->run_length;
}

size_t sketch_block_count(const struct sketch_shape *shape)
{
    return (size_t)shape->blocks_down * shape->blocks_across;
}

struct span sketch_block_columns(const struct sketch_shape *shape, int block)
{
    const int end = least(shape->columns.first + (block + 1) * SKETCH_BLOCK_COLUMNS, shape->columns.end);
    return (struct span){end - SKETCH_BLOCK_COLUMNS, end};
}

struct span sketch_block_rows(const struct sketch_shape *shape, int block_row)
{
    const int first = shape->rows.first + block_row * shape->block_rows;
    return (struct span){first, least(first + shape->block_rows, shape->rows.end)};
}

/* The groups are spread down the frame, and scattered across it. */
struct span sketch_run_in_row(const struct sketch_shape *shape, int y, int *run)
{
    if (shape->run_count == 0 || y < shape->first_group_y)
        return (struct span){0, 0};
    const int group = (y - shape->first_group_y) / shape->group_pitch;
    const int row = (y - shape->first_group_y) % shape->group_pitch;
    if (row >= shape->group_rows || group * shape->group_rows >= shape->run_count)
        return (struct span){0, 0};
    const int room = span_length(shape->columns) - shape->run_length;
    const int first =
        shape->columns.first + (room * ((3 * group + 4) % MOST_GROUPS) / (MOST_GROUPS - 1) & ~1);
    *run = group * shape->group_rows + row;
    return (struct span){first, first + shape->run_length};
}

struct sketch sketch_create(const struct sketch_shape *shape)
{
    const size_t probes = sketch_probe_count(shape);
    const size_t blocks = sketch_block_count(shape);
    float *values = memory_zeroed(probes + 2 * blocks + 1, sizeof *values);
    return (struct sketch){
        .probes = values, .means = values + probes, .bodies = values + probes + blocks, .black = NAN};
}

void sketch_free(struct sketch *sketch)
{
    free(sketch->probes);
    *sketch = (struct sketch){0};
}

typedef float quad __attribute__((vector_size(16)));

/* A block's four parts, each of two quads. */
static quad sums_of_parts(const float *block)
{
    quad halves[2 * SKETCH_BLOCK_PARTS];
    memcpy(halves, block, sizeof halves);
    const quad a = halves[0] + halves[1];
    const quad b = halves[2] + halves[3];
    const quad c = halves[4] + halves[5];
    const quad d = halves[6] + halves[7];
    const quad ab = (quad){a[0], b[0], a[1], b[1]} + (quad){a[2], b[2], a[3], b[3]};
    const quad cd = (quad){c[0], d[0], c[1], d[1]} + (quad){c[2], d[2], c[3], d[3]};
    return (quad){ab[0], ab[1], cd[0], cd[1]} + (quad){ab[2], ab[3], cd[2], cd[3]};
}

static void take_blocks(struct sketcher *sketcher, const struct sketch_shape *shape, int block_row,
                        const float *sums, int rows)
{
    const float scale = 1.0F / (float)(rows * SKETCH_PART_COLUMNS);
    const float sign = sketcher->is_inverted ? -1 : 1;
    for (int block = 0; block < shape->blocks_across; block++) {
        const float *at = sums + sketch_block_columns(shape, block).first - shape->columns.first;
        const quad parts = sums_of_parts(at);
        const quad rising = parts * sign;
        const float total = (parts[0] + parts[1]) + (parts[2] + parts[3]);
        const float dimmer[] = {rising[0] < rising[1] ? rising[0] : rising[1],
                                rising[2] < rising[3] ? rising[2] : rising[3]};
        const float dimmest = dimmer[0] < dimmer[1] ? dimmer[0] : dimmer[1];
        sketcher->sketch.means[block_row * shape->blocks_across + block] = total * scale / SKETCH_BLOCK_PARTS;
        sketcher->sketch.bodies[block_row * shape->blocks_across + block] = sign * dimmest * scale;
    }
}

void sketcher_add_row(struct sketcher *sketcher, const struct sketch_shape *shape, int y, const float *row)
{
    int run = 0;
    const struct span probed = sketch_run_in_row(shape, y, &run);
    if (probed.end > 0)
        memcpy(sketcher->sketch.probes + (size_t)run * shape->run_length, row + probed.first,
               (size_t)shape->run_length * sizeof *row);
    if (shape->blocks_across == 0 || !span_holds(shape->rows, y))
        return;
    const int block_row = (y - shape->rows.first) / shape->block_rows;
    const int rows = span_length(sketch_block_rows(shape, block_row));
    if (rows == 1) {
        take_blocks(sketcher, shape, block_row, row + shape->columns.first, 1);
        return;
    }
    sketcher->kernels->add(sketcher->sums, row + shape->columns.first, span_length(shape->columns));
    if (++sketcher->rows_in_sums < rows)
        return;
    take_blocks(sketcher, shape, block_row, sketcher->sums, rows);
    memset(sketcher->sums, 0, (size_t)span_length(shape->columns) * sizeof *sketcher->sums);
    sketcher->rows_in_sums = 0;
}
