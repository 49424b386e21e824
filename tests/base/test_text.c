#include "tests/support/check.h"

#include "base/file.h"
#include "base/names.h"
#include "base/number.h"
#include "base/sheet.h"
#include "base/text.h"

TEST(numbers_are_read_as_people_write_them)
{
    static const struct {
        const char *text;
        enum decimal_mark mark;
        double value;
    } cases[] = {
        {"0,5", DECIMAL_UNKNOWN, 0.5},          {"0.500", DECIMAL_COMMA, 0.5},
        {"\u221281,2", DECIMAL_UNKNOWN, -81.2}, {"1.234,5", DECIMAL_UNKNOWN, 1234.5},
        {"1,234.5", DECIMAL_UNKNOWN, 1234.5},   {"1\u00A0234,5", DECIMAL_UNKNOWN, 1234.5},
        {"1,400", DECIMAL_POINT, 1400},         {"1,400", DECIMAL_COMMA, 1.4},
        {"1.400", DECIMAL_PROBABLY_POINT, 1.4}, {"2,5E-03", DECIMAL_UNKNOWN, 0.0025},
        {"+.5", DECIMAL_UNKNOWN, 0.5},          {"1,000,000", DECIMAL_UNKNOWN, 1e6},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double value = 0;
        struct error error;
        assert_true(number_parse(cases[i].text, cases[i].mark, &value, &error));
        assert_near(value, cases[i].value, 0);
    }
}

TEST(what_is_not_clearly_one_number_is_refused)
{
    static const char *const texts[] = {"",    "-",   "nan", "inf", "1e999", "0x10",  "1,2,3", "1.2.3",
                                        "1 2", "5 V", "5-",  "(5)", "1e",    "1,400", "1.400", "--1"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        double value = 0;
        struct error error;
        assert_false(number_parse(texts[i], DECIMAL_UNKNOWN, &value, &error));
        assert_mentions(&error, texts[i]);
    }
}

TEST(numbers_print_short_and_read_back_exactly)
{
    assert_string_equal(number_exact(0.1).text, "0.1");
    assert_string_equal(number_exact(0.1 + 0.2).text, "0.30000000000000004");
    assert_string_equal(number_rounded(123456.7, 4).text, "123457");
    assert_string_equal(number_rounded(-0.00250, 4).text, "-0.0025");
    assert_near(number_tidy(0.1 + 0.2), 0.3, 0);
}

TEST(damaged_text_is_refused_with_its_line)
{
    static const char cut_utf16[] = {'\xFF', '\xFE', 'a', 0, '\n', 0, 'b'};
    static const char padded[] = "first\nsecond\0\0";
    struct pool pool = {0};
    struct error error;
    assert_null(text_decode(&pool, "a.txt", cut_utf16, sizeof cut_utf16, &error));
    assert_mentions(&error, "a.txt:2:");
    assert_null(text_decode(&pool, "b.txt", padded, sizeof padded, &error));
    assert_mentions(&error, "b.txt:2: there is a NUL");
    pool_free(&pool);
}

TEST(a_quoted_cell_may_span_lines_and_the_count_keeps_up)
{
    static const char *const needed[] = {"b", NULL};
    struct pool pool = {0};
    struct error error;
    struct sheet sheet;
    assert_true(sheet_parse(&pool, "", "a,b\n\"x,\n#\"\"y\",2\n\n3,4", needed, &sheet, &error));
    assert_int_equal(sheet.row_count, 2);
    assert_string_equal(sheet_cell(&sheet.rows[0], 0), "x,\n#\"y");
    assert_int_equal(sheet.rows[1].line, 5);
    pool_free(&pool);
}

TEST(a_far_name_gets_the_list_instead_of_a_guess)
{
    static const char *const names[] = {"color", "mono", NULL};
    struct error error;
    int index = 0;
    assert_false(name_choose("infrared", names, "mode", &index, &error));
    assert_mentions(&error, "choose from color, mono");
}

TEST(a_serial_makes_a_harmless_file_name)
{
    struct pool pool = {0};
    assert_string_equal(path_safe_name(&pool, "../-a b/\u4F20.x"), "_._-a_b_\u4F20.x");
    assert_string_equal(path_safe_name(&pool, ""), "_");
    pool_free(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_as_people_write_them),
        cmocka_unit_test(what_is_not_clearly_one_number_is_refused),
        cmocka_unit_test(numbers_print_short_and_read_back_exactly),
        cmocka_unit_test(damaged_text_is_refused_with_its_line),
        cmocka_unit_test(a_quoted_cell_may_span_lines_and_the_count_keeps_up),
        cmocka_unit_test(a_far_name_gets_the_list_instead_of_a_guess),
        cmocka_unit_test(a_serial_makes_a_harmless_file_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
