/* Damage that leaves a trace readable: a missing cell, a missing end, and a mark with two readings.
 */
#include "tests/unit/sim/formats/trace_cases.h"

#define THREE "t [s],x [deg],y\n"
#define TWO "t [s],x [deg]\n"

/* The line is 0 if nothing is in doubt. */
struct doubted_trace {
    const char *text;
    long line;
    struct trace_options options;
};

static long short_row(const struct trace_csv *csv)
{
    return csv->pass.short_rows.first_line;
}

static long cut_off_row(const struct trace_csv *csv)
{
    return csv->pass.cut_off.line;
}

static long assumed_mark(const struct trace_csv *csv)
{
    return csv->assumed_mark.line;
}

static long (*doubted_line)(const struct trace_csv *);

static bool is_doubted_rightly(const struct doubted_trace *trace)
{
    struct trace_csv csv;
    struct problem problem = {0};

    if (read_trace(trace->text, &trace->options, &csv, &problem) &&
        doubted_line(&csv) == trace->line) {
        return true;
    }
    print_error("%s\n  gives line %ld %s\n", trace->text, doubted_line(&csv), problem.text);
    return false;
}

TEST(a_row_that_lacks_a_cell_is_noted)
{
    static const struct doubted_trace traces[] = {
        {THREE "0,0,7\n1,7\n2,20,7\n", 3},
        {THREE "0,7\n1,10,7\n2,20,7\n", 2},
        {THREE "0,0,7\n1,10,7\n2,2", 4},
        {THREE "0,7\n1,7\n", 2},
        {"t [s];x [deg];y;\n0;0;7;\n1;7;\n2;20;7;\n", 3},
        {"t [s]\tx [deg]\ty\n0\t0\t7\t\n1\t7\t\n2\t20\t7\t\n", 3},
        {"t [s]|x [deg]|y|z\n0|0|7|8\n1|7|8\n", 3},
        {"0;0;7\n1;7\n2;20;7\n", 2, {.column = "2", IN_DEGREES, .period_s = 1}},
        {"x [deg],y,t [s]\n0,7,0\n7,1\n20,7,2\n", 3},
        {"t [s],joint,x [deg],y\n0,hip,0,7\n1,10,7\n2,hip,20,7\n", 3, {.channel = "hip"}},
        {"t [s],x [deg],y,note\n0,0,7,start\n1,7,on\n2,20,7\n", 3},
        {"t [s],x [deg],y,note\n0,0,7,start\n1,7\n2,20,7\n", 3},
        {"t1 [s],x [deg],t2 [s],y\n0,0,0,7\n1,1,7\n2,20,2,7\n", 3},
        {"t [s],x [deg],cycle [ms]\n0,0,7\n1,7\n2,20,7\n", 3},

        {THREE "0,0,7\n1,10,\n2,20,7\n"},
        {THREE "0,0,7,\n1,10,7\n2,20,7,,,\n3,30,\n"},
        {"t [s],x [deg],y,\n0,0,7\n1,10,7\n"},
        {"t [s],x [deg],note\n0,0,start\n1,10\n2,20\n"},
        {"t1 [s],x [deg],t2 [s],y\n0,0,0,7\n1,10,2,7\n2,20\n3,30\n"},
        {THREE "0,0,7\nLogging paused\n# 1,2\n1,10,7\nAverage,5\n"},
    };
    static const struct refused_trace refused[] = {
        {THREE "0,0,7\n1,10,7\n0.5,7\n", "4: *fewer cells*the time runs backwards"},
        {THREE "0,0,7\n1,1e9\n", "3: *fewer cells*would pass"},
    };

    doubted_line = short_row;
    ASSERT_EACH(is_doubted_rightly, traces);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_file_that_ends_within_a_number_is_noted)
{
    static const struct doubted_trace traces[] = {
        {TWO "0,1100\n1,1200\n2,13", 4},
        {TWO "0,0\n1,1000\n2,2000\n3,3", 5},
        {TWO "0,800\n1,900\n2,100", 4},
        {TWO "0,-1100\n1,-1200\n2,-130", 4},
        {TWO "0,600\n1,60", 3},
        {TWO "0,0\n1,90.25\n2,180.5\n3,27", 5},
        {TWO "0,12.270\n1,12.395\n2,12.5", 4},
        {TWO "0,12.250\n1,12.375\n2,12.", 4},
        {TWO "0,0.250\n1,0.375\n2,0", 4},
        {TWO "0,1.2345678e-03\n1,1.3345678e-03\n2,1.4345678", 4},
        {TWO "0,1.2e+02\n1,1.3e+02\n2,1.4e+0", 4},
        {"t [s];x [deg]\r\n0;10,25\r\n1;20,50\r\n2;30,7", 4},
        {"x [deg],t [s]\n0,0.125\n1,0.250\n2,0.3", 4},
        {"x [deg],time\n0,09:00:00.125\n1,09:00:00.250\n2,09:00:00.3", 4},
        {"x [deg]\n1100\n1200\n13", 4, {.period_s = 1}},

        {TWO "0,1100\n1,1200\n2,13\n"},
        {TWO "0,1100\n1,1200\n2,13\r"},
        {TWO "0,1100\n1,1200\n2,13 "},
        {TWO "0,1100\n1,1200\n2,\"13\""},
        {TWO "0,1100\n1,1200\n2,13,"},
        {TWO "0,1100\n1,1200\n2,1300"},
        {TWO "0,600\n1,600\n2,0"},
        {TWO "0,180\n1,120\n2,60"},
        {TWO "0,0\n1,90\n2,180\n3,90"},
        {TWO "0,0\n1,7.5\n2,16"},
        {TWO "0,998.6\n1,998.8\n2,999"},
        {TWO "0,0.12345678901\n1,0.22345678901\n2,0.323456789"},
        {THREE "0,1100,500\n1,1200,500\n2,13,5"},
    };
    static const struct refused_trace refused[] = {
        {TWO "0,36000100\n0.001,36000200\n0.002,360",
         "4: the file seems to be cut off within '360'"},
        {"x [deg],t [ms]\n0,1100\n1,1200\n2,13", "4: the file seems to be cut off within '13'"},
    };

    doubted_line = cut_off_row;
    ASSERT_EACH(is_doubted_rightly, traces);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_mark_that_nothing_settles_is_noted)
{
    static const struct doubted_trace traces[] = {
        {"t [ms];n [rpm]\n0;0\n100;1,200\n", 3},
        {"t [ms];n [rpm]\n0;1,200\n100;1,800\n", 2},
        {"t [ms];n [rpm]\n1,000;6\n2,000;6\n", 2},
        {"t [ms]|n [rpm]\n0|1,200\n100|1,800\n", 2},
        {"t [ms] n [rpm]\n0 1.200\n100 1.800\n", 2},
        {"n [rpm]\n1,200\n1,800\n", 2, {.period_s = 1}},

        {"t [ms];n [rpm]\n0;1,200\n100;0,800\n"},
        {"t [s];n [rpm]\n0;1,200\n0,1;1,800\n"},
        {"t [ms];n [rpm]\n0;1,200\n100;1500\n"},
        {"t [ms];n [rpm]\n0;1,200\n100;1,800.5\n"},
        {"t [ms],n [rpm]\n0,1.200\n100,1.800\n"},
        {"t [ms];n [rpm]\n0;1,200\n100;1,800\n", 0, {.decimal_mark = ','}},
        {"t [ms];n [rpm]\n0;1,200\n100;1,800\n", 0, {.decimal_mark = '.'}},
    };

    doubted_line = assumed_mark;
    ASSERT_EACH(is_doubted_rightly, traces);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_row_that_lacks_a_cell_is_noted),
        cmocka_unit_test(a_file_that_ends_within_a_number_is_noted),
        cmocka_unit_test(a_mark_that_nothing_settles_is_noted),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
