/* The numbers, times and rows of a trace. */
#include "tests/unit/sim/formats/trace_cases.h"

TEST(a_mark_is_read_as_the_file_proves_it_or_is_refused)
{
    static const struct played_trace played[] = {
        {"t [ms];n [rpm]\n0;1.200\n100;0.5\n", 2, 0.1, 0.5},
        {"t [ms];n [rpm]\n0;0.000\n100;1.200\n", 2, 0.1, 1.2},
        {"t [ms];n [rpm];T\n0;1.100;20\n100;1.200;20.5\n", 2, 0.1, 1.2},
        {"t [ms];n [rpm]\n0;1500\n100;1.200\n", 2, 0.1, 1.2},
        {"t [ms],n [rpm]\n0,0\n100,1.200\n", 2, 0.1, 1.2},
        {"t [ms];n [rpm]\n0;0\n100;1,200\n", 2, 0.1, 1.2},
        {"t [ms];n [rpm]\n0;1.200\n100;1.250,5\n1.000;1.800\n", 3, 1, 1800},
        {"t [ms],n [rpm]\n0,\"1,200.5\"\n100,\"1,800\"\n", 2, 0.1, 1800},
        {"t [us];n [rpm]\n0;1.200\n1.000.000;1.800\n", 2, 1, 1800},
        {"t [ms];n [rpm]\n0;600\n1 000;1'800.5\n", 2, 1, 1800.5},
        {"t [ms];n [rpm]\n0;600\n1.000;1.200\n", 2, 1, 1200, {.decimal_mark = ','}},
        {"t [ms];n [rpm]\n0;600\n100;1.200\n", 2, 0.1, 1.2, {.decimal_mark = '.'}},
        {"0,5\n1,5\n", 2, 1, 1.5, {IN_RPM, .period_s = 1, .decimal_mark = ','}},
    };
    static const struct refused_trace refused[] = {
        {"t [ms];n [rpm]\n0;600\n100;1.200\n",
         "3: '1.200' may be 1.2 or 1200*'decimal-mark: comma'"},
        {"t [ms];n [rpm]\n0;-1.200\n100;-1.800\n", "2: '-1.200' may be -1.2 or -1200"},
        {"t [ms]\tn [rpm]\n0\t0\n100\t1,234\n", "3: '1,234' may be"},
        {"t [ms],n [rpm]\n0,0\n100,\"1,234\"\n", "3: '1,234' may be"},
        {"t [ms],n [rpm]\n0,600\n100,1.200\n", "3: '1.200' may be"},
        {"t [ms];n [rpm]\n900;6\n1.000;6\n", "3: '1.000' may be"},
        {"t [ms];n [rpm]\n0;1.200\n1000;1.800\n", "2: '1.200' may be"},
        {"t [s];n [rpm]\n0,0;600\n0,1;1.200\n", "3: *'decimal-mark'"},
        {"t [s];n [rpm]\n0;1.5\n1;2\n", "2: *one decimal mark", {.decimal_mark = ','}},
        {"t [s];n [rpm]\n0;1.20.0\n1;2\n", "2: '1.20.0' is not a number"},
        {"t [s];n [rpm]\n0;0x10\n1;2\n", "2: '0x10' is not a number"},
        {"angle\n0,5\n1,5\n", "2: '0,5' may be one number or two", {IN_DEGREES, .period_s = 1}},
        {"0,5\n1,5\n", "1: '0,5' may be one number or two", {.column = "1", IN_RPM, .period_s = 1}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(clock_times_count_from_the_first_row)
{
    static const struct played_trace played[] = {
        {"Uhrzeit;n [rpm]\n09:14:59,800;1\n09:15:00,200;3\n", 2, 0.4, 3},
        {"time,n [rpm]\n23:59:59.5,1\n0:00:00.25,3\n", 2, 0.75, 3},
        {"time,n [rpm]\n11:59:59 AM,1\n12:00:01 PM,2\n1:00:00 PM,3\n", 3, 3601, 3},
        {"time,n [rpm]\n59:59.8,1\n00:00.1,3\n", 2, 0.3, 3},
        {"time,n [rpm]\n09:15:00:100,1\n09:15:00:350,3\n", 2, 0.25, 3},
        {"x,n [rpm]\n2024-02-28T23:59:59.5Z,1\n2024-03-01T00:00:00Z,3\n", 2, 86400.5, 3},
        {"x,n [rpm]\n2026-03-29T01:59:59+01:00,1\n2026-03-29T03:00:01+0200,3\n", 2, 2, 3},
        {"x,n [rpm]\n2025-12-31 23:59:59.999999999,1\n2026-01-01 00:00:00.000000004,3\n", 2, 5e-09,
         3},
        {"x;n [rpm]\n31.01.2026 23:59:59,9;1\n01.02.2026 00:00:00,1;3\n", 2, 0.2, 3},
        {"x,n [rpm]\n1/5/2026 11:59:59 PM,1\n1/6/2026 12:00:01 AM,3\n", 2, 2, 3},
        {"x,n [rpm]\n31-Jan-2026 23:59:59,1\n02-Feb-2026 00:00:01,3\n", 2, 86402, 3},
        {"Datum;Zeit;n [rpm]\n05.01.2026;09:00:00;1\n05.01.2026;09:00:02;3\n", 2, 2, 3},
        {"x,n [rpm]\n20260131T235959.5Z,1\n20260201T010001+0100,3\n", 2, 1.5, 3},
        {"x,n [rpm]\n0 days 23:59:59,1\n1 days 00:00:00.25,3\n", 2, 1.25, 3},
        {"stamp.sec,stamp.nanosec,n [rpm]\n1767603600,900000000,1\n1767603601,5,3\n", 2,
         0.100000005, 3},
        {"secs,nsecs,x\n7,250000000,1\n7,500000000,3\n", 2, 0.25, 3, {IN_RPM}},
        {"t_sec,t_nsec,n [rpm]\n0,0,1\n2,2000000000,3\n", 2, 2, 3},
        {"Date,Time,Millitm,n [rpm]\n1/5/2026,09:00:00,900,1\n1/5/2026,09:00:01,50,3\n", 2, 0.15,
         3},
        {"time,n [rpm]\nT#900ms,1\nT#1s100ms,3\n", 2, 0.2, 3},
        {"t [ms],n [rpm]\n1767603600000,1\n1767603600250,3\n", 2, 0.25, 3},
        {"stamp,n [rpm]\n1767603600000000001,1\n1767603600000000011,3\n", 2, 1e-08, 3},
        {"Time,n [rpm]\n1767603600.5,1\n1767603601.25,3\n", 2, 0.75, 3},
    };
    static const struct refused_trace refused[] = {
        {"time,n [rpm]\n09:15:00,1\n09:14:59,3\n", "3: the time runs backwards"},
        {"time,n [rpm]\n09:15:00,1\n09:15:00,3\n", "3: the time stands still*'period'"},
        {"time;n [rpm]\n09:15;1\n09:16;3\n", "1: 'time' holds no times"},
        {"x,n [rpm]\n01/05/2026 09:00:00,1\n01/08/2026 09:00:00,3\n",
         "3: *the day or the month first"},
        {"x,n [rpm]\n2026-02-28 09:00:00,1\n2026-02-30 09:00:00,3\n", "3: the calendar has no day"},
        {"time,n [rpm]\n1767603600000,1\n1767603600250,3\n", "1: *'time-scale'"},
        {"time,n [rpm]\n09:15:00,1\n09:15:01,3\n", "1: *remove 'time-scale'", {.time_scale_s = 1}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(what_loggers_add_is_passed_over)
{
    static const struct played_trace played[] = {
        {"t [ms];x [deg]\n0;0\n200;90\n200;90\n400;180\nEOF\n", 3, 0.4, 180},
        {"t [ms];x [deg]\n0;0\nt [ms];x [deg]\n200;90\n400;180\n", 3, 0.4, 180},
        {"t [ms];x [deg]\n----;----\n0;0\nLogging paused\n400;180\nAverage;90\n", 2, 0.4, 180},
        {"t [s],x [deg],y\n0,0,\n0.5,,7\n1,10,\n1.5,NaN,8\n", 2, 1, 10},
        {"x [deg]\n0\n0\n5\nEOF\n", 3, 2, 5, {.period_s = 1}},
        {"t [ns],n [rpm]\n0,1\n0.5,2\n1,3\n2.5,4\n", 2, 2.5e-09, 4},
    };
    static const struct refused_trace refused[] = {
        {"t [s];x [deg]\n0;0\n1;1\nabc;2\n3;3\n", "4: the time is not a number"},
        {"x [deg]\n0\n1\npause\n2\n", "4: 'pause' is not a row", {.period_s = 1}},
        {"t x y\n0 0 5\n1 1 5\n2 5\n",
         "4: *fewer cells",
         {.column = "x", IN_DEGREES, .time_scale_s = 1}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(without_times_an_empty_line_between_rows_is_noted)
{
    const struct trace_options options = {.period_s = 1};
    struct trace_csv csv;
    struct problem problem;

    assert_true(read_trace("x [deg]\n\n0\n1\n\n3\n\n", &options, &csv, &problem));
    assert_int_equal(csv.pass.skipped.count, 1);
    assert_int_equal(csv.pass.skipped.first_line, 5);
    assert_true(read_trace("t [s],x [deg]\n0,0\n\n2,3\n", NULL, &csv, &problem));
    assert_int_equal(csv.pass.skipped.count, 0);
}

TEST(rows_of_several_channels_need_one_to_be_chosen)
{
    static const struct played_trace played[] = {
        {"t [s],joint,x [deg]\n0,hip,1\n0,knee,2\n1,hip,3\n1,knee,4\n",
         2,
         1,
         4,
         {.channel = "knee"}},
        {"t [s],name,x\n0,hip,1\n0,knee,2\n1,hip,3\n1,knee,4\n",
         2,
         1,
         3,
         {.column = "hip", IN_DEGREES}},
        {"t [s],node,x [deg]\n0,1,2\n0,2,2\n1,1,3\n1,2,4\n", 2, 1, 4, {.channel = "2"}},
        {"t [s],motor,x [deg]\n0,off,1\n1,on,2\n2,on,3\n3,on,4\n4,off,4\n", 5, 4, 4},
        {"t [s],axis,x [deg]\n0,1,1\n1,2,7\n2,1,2\n3,2,8\n4,1,3\n", 2, 2, 8, {.channel = "2"}},
        {"t [s],id,x [deg]\n0,1,1\n1,2,2\n2,3,3\n3,4,4\n4,5,5\n", 5, 4, 5},
        {"t [s],phase,x [deg]\n0,up,1\n1,down,2\n2,up,3\n", 3, 2, 3},
    };
    static const struct refused_trace refused[] = {
        {"t [s],name,x [deg]\n0,hip,1\n0,knee,2\n1,hip,3\n", "3: *'hip' and 'knee'*'channel'"},
        {"t [s],joint_name,x [deg]\n0,hip,1\n0.1,knee,2\n1,hip,3\n", "3: *'hip' and 'knee'"},
        {"t [s],axis,x [deg]\n0,X,1\n0.1,Y,2\n1,X,3\n1.1,Y,4\n", "3: *'X' and 'Y'"},
        {"t [s],axis,x [deg]\n0,2,7\n1,1,1\n2,2,8\n3,1,2\n", "3: *'2' and '1'"},
        {"joint,x [deg]\nhip,1\nknee,2\nhip,3\n", "3: *'hip' and 'knee'", {.period_s = 1}},
        {"t [s],x [deg]\n0,1\n1,2\n", "1: no column names channels", {.channel = "hip"}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_modulo_unwraps_in_both_directions)
{
    static const struct played_trace played[] = {
        {"t [s],x [deg]\n0,240\n1,300\n2,0\n3,60\n", 4, 3, 420, {.modulo_rev = 1}},
        {"t [s],x [deg]\n0,-100\n1,-170\n2,120\n3,0\n4,-170\n5,170\n",
         6,
         5,
         -550,
         {.modulo_rev = 1}},
        {"t [s],x [deg]\n0,350\n1,360\n2,0\n2,0\n3,10\n", 4, 3, 370, {.modulo_rev = 1}},
        {"t [s],x\n0,32000\n1,-32536\n", 2, 1, 33000, {IN_DEGREES, .modulo_rev = 65536 / 360.0L}},
    };
    static const struct refused_trace refused[] = {
        {"t [s],x [deg]\n0,240\n1,300\n2,0\n", "4: *more than 'modulo'", {.modulo_rev = 0.5L}},
        {"t [s],x [deg]\n0,0\n1,180\n", "3: *half of 'modulo'", {.modulo_rev = 1}},
        {"t [s],n [rpm]\n0,0\n1,1\n", "1: *'modulo' is for a position", {.modulo_rev = 1}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_jump_against_the_motion_seems_to_be_a_wrap)
{
    static const struct {
        double degrees[6];
        long line;
    } traces[] = {
        {{240, 300, 0, 60, 120, 180}, 4},
        {{100, 50, 0, 310, 260, 210}, 5},
        {{0, 120, 240, 0, 120, 240}, 5},
        {{160, 170, 170, -180, -180, -170}, 5},
        {{359.9, 0.1, 359.9, 0.1, 0.1, 0.1}, 3},
        {{50, 60, 70, 80, 89, 1}, 7},
        {{0, 90, 180, 90, 0, 90}, 0},
        {{0, 360, 0, 360, 0, 360}, 0},
        {{0, 0, 0, 90, 90, 90}, 0},
        {{0, 300, 600, 500, 800, 1100}, 0},
        {{0, 0.1, -0.1, 0, 0.1, -0.1}, 0},
    };

    for (size_t i = 0; i < COUNT_OF(traces); i++) {
        struct trace_wrap wrap = {0};
        struct problem problem;

        for (size_t row = 0; row < COUNT_OF(traces[i].degrees); row++) {
            long double position = traces[i].degrees[row] / 360.0L;

            assert_true(trace_wrap_add(&wrap, &position, (long)row + 2, &problem));
        }
        assert_int_equal(trace_wrap_suspect(&wrap).line, traces[i].line);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mark_is_read_as_the_file_proves_it_or_is_refused),
        cmocka_unit_test(clock_times_count_from_the_first_row),
        cmocka_unit_test(what_loggers_add_is_passed_over),
        cmocka_unit_test(without_times_an_empty_line_between_rows_is_noted),
        cmocka_unit_test(rows_of_several_channels_need_one_to_be_chosen),
        cmocka_unit_test(a_modulo_unwraps_in_both_directions),
        cmocka_unit_test(a_jump_against_the_motion_seems_to_be_a_wrap),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
