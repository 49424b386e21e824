#include "limits/sampling.h"

#include <assert.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "base/buffer.h"

const char *const inspection_level_names[] = {"S-1", "S-2", "S-3", "S-4", "I", "II", "III", NULL};

static const struct {
    int64_t largest_lot;
    const char *letters; /* by level */
} code_letters[] = {
    {8, "AAAAAAB"},     {15, "AAAAABC"},    {25, "AABBBCD"},     {50, "ABBCCDE"},     {90, "BBCCCEF"},
    {150, "BBCDDFG"},   {280, "BCDEEGH"},   {500, "BCDEFHJ"},    {1200, "CCEFGJK"},   {3200, "CDEGHKL"},
    {10000, "CDFGJLM"}, {35000, "CDFHKMN"}, {150000, "DEGJLNP"}, {500000, "DEGJMPQ"}, {INT64_MAX, "DEHKNQR"},
};

static const char letters[] = "ABCDEFGHJKLMNPQRS";
static const int sample_sizes[] = {2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000, 3150};
static const double aqls[] = {0.010, 0.015, 0.025, 0.040, 0.065, 0.10, 0.15, 0.25, 0.40,
                              0.65,  1.0,   1.5,   2.5,   4.0,   6.5,  10,   15,   25,
                              40,    65,    100,   150,   250,   400,  650,  1000};

enum { UP = -1, DOWN = -2, ROW_E = 4, ROW_R = 15, FIRST_DIAGONAL = 14, LAST_FULL_DIAGONAL = 24 };

/* Sample sizes and AQLs grow by the same factor, so each diagonal of a table holds one entry. */
static int table_entry(bool tightened, int row, int column)
{
    static const int diagonals[2][13] = {{0, UP, DOWN, 1, 2, 3, 5, 7, 10, 14, 21, 30, 44},
                                         {DOWN, 0, DOWN, DOWN, 1, 2, 3, 5, 8, 12, 18, 27, 41}};
    const int diagonal = row + column;
    if (diagonal < FIRST_DIAGONAL)
        return DOWN;
    if (diagonal > LAST_FULL_DIAGONAL + (row <= ROW_E ? 2 : 0))
        return UP;
    /* At the table's top and bottom edges an arrow turns round. */
    if (row == 0 && diagonal == FIRST_DIAGONAL + 1)
        return DOWN;
    if (row == ROW_R && diagonal == FIRST_DIAGONAL + 2)
        return UP;
    return diagonals[tightened][diagonal - FIRST_DIAGONAL];
}

static bool find_column(double aql, int *column, struct error *error)
{
    struct buffer known = {0};
    *column = -1;
    for (int i = 0; i < (int)COUNT_OF(aqls); i++) {
        buffer_format(&known, "%s%g", i ? ", " : "", aqls[i]);
        if (fabs(aql / aqls[i] - 1) < 1e-9)
            *column = i;
    }
    error_format(error, "the standard has no AQL of %g; choose one of %s", aql, buffer_text(&known));
    buffer_free(&known);
    return *column >= 0;
}

bool sampling_plan_find(struct sampling_request request, struct sampling_plan *plan, struct error *error)
{
    int column = 0;
    if (!find_column(request.aql, &column, error))
        return false;
    size_t range = 0;
    while (request.lot_size > code_letters[range].largest_lot)
        range++;
    const char code_letter = code_letters[range].letters[request.level];
    int row = (int)(strchr(letters, code_letter) - letters);
    const int step = table_entry(request.tightened, row, column) == UP ? -1 : 1;
    while (table_entry(request.tightened, row, column) < 0)
        row += step;
    assert(row >= 0 && row < (int)COUNT_OF(sample_sizes));
    const int accept = table_entry(request.tightened, row, column);
    const int size = sample_sizes[row] < request.lot_size ? sample_sizes[row] : (int)request.lot_size;
    *plan = (struct sampling_plan){request, code_letter, letters[row], size, accept, accept + 1};
    return true;
}

double sampling_chance_of_acceptance(const struct sampling_plan *plan, double percent)
{
    if (percent <= 0)
        return 1;
    if (plan->request.aql > MAX_PERCENT_AQL)
        return gsl_cdf_poisson_P(plan->accept, percent / 100 * plan->sample_size);
    return gsl_cdf_binomial_P(plan->accept, fmin(percent / 100, 1), plan->sample_size);
}

double sampling_percent_at(const struct sampling_plan *plan, double chance)
{
    double low = 0;
    double high = plan->request.aql > MAX_PERCENT_AQL ? 10000 : 100;
    for (int i = 0; i < 60; i++)
        *(sampling_chance_of_acceptance(plan, (low + high) / 2) > chance ? &low : &high) = (low + high) / 2;
    return high;
}
