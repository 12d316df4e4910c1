/* The header of a trace, and the choice among its columns. */
#include "tests/unit/sim/formats/trace_cases.h"

TEST(titles_and_remarks_are_not_the_header)
{
    static const struct played_trace played[] = {
        {"# period 4 ms, limit 3000 rpm\ntime [ms],x [deg]\n0,0\n400,90\n", 2, 0.4, 90},
        {"period 4 ms, limit 3000 rpm\nBatch,7\nRun,8\ntime [ms],x [deg]\n0,0\n400,90\n", 2, 0.4,
         90},
        {"Time [s];Speed [rpm]\n\ntime [ms];x [deg]\n0;0\n400;90\n", 2, 0.4, 90},
        {"time [ms],x [deg]\n# period 4 s, limit 3000 rpm\n0,0\n400,90\n", 2, 0.4, 90},
        {"# cycle [s], limit [rpm]\n# time [ms],x [deg]\n0,0\n400,90\n", 2, 0.4, 90},
        {"Time of test: noon\n# time [ms],x [deg]\n0,0\n400,90\n", 2, 0.4, 90},
        {"Date,Time\n2026-01-05,09:00:00\ntime,x\n0,0\n400,90\n",
         2,
         0.4,
         90,
         {IN_DEGREES, .time_scale_s = 1e-3L}},
        {"time,x\n# sampled in s, scaled to rad\n0,0\n400,90\n",
         2,
         0.4,
         90,
         {IN_DEGREES, .time_scale_s = 1e-3L}},
        {"Time,09:00:00\n# t [ms],axis 1 deg\n0,0\n400,90\n", 2, 0.4, 90},
        {"Time;09:00:00\nt [ms];rpm\n0;0\n400;90\n", 2, 0.4, 90},
        {"# t [ms],x [deg]\n0,0\n# t [s], x [deg] again\n200,45\n400,90\n", 3, 0.4, 90},
        {"x [deg]\n# scaled from rad\n0\n90\n", 2, 0.4, 90, {.period_s = 0.4L}},
        {"0\n# a\n# b\n45\n# angle in rad\n90\n", 3, 0.4, 90, {IN_DEGREES, .period_s = 0.2L}},
        {"Max speed,3000 rpm\n# t [ms], x [deg],\n0, 0,\n400, 90,\n", 2, 0.4, 90},
        {"sep=;\nZeit;Winkel\n[ms];[°]\n0;0\n400;90\n", 2, 0.4, 90},
        {"time [ms],x\n-,[inc]\n0,0\n400,90\n", 2, 0.4, 90, {IN_DEGREES}},
        {"# time [ms]   x [deg]\n  0   0\n400  90\n", 2, 0.4, 90},
        {"time,x\n0 ms,0°\n400 ms,90°\n", 2, 0.4, 90},
        {"Run 7\na;b\n0;0\n400;90,5\n",
         2,
         0.4,
         90.5,
         {IN_DEGREES, .time = "a", .time_scale_s = 1e-3L}},
        {"0\t0\n400\t90,5\n", 2, 0.4, 90.5, {IN_DEGREES, .time = "1", .time_scale_s = 1e-3L}},
    };
    static const struct refused_trace refused[] = {
        {"# period 4 ms, limit 3000 rpm\n0,0.5\n400,90\n", "2: no heading has the unit"},
        {"\"time\n[ms]\",\"x\n[deg]\"\n0,0\n400,90\n", "1: *remove the line break"},
        {"only\nwords\n", "1: no header"},
        {"<?xml version=\"1.0\"?>\n<Trace/>\n", "1: this is XML"},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_heading_gives_its_unit_in_many_ways)
{
    static const struct played_trace played[] = {
        {"time [s],Axes[2].ActPos [deg]\n0,0\n1,90\n", 2, 1, 90, {.column = "Axes[2].ActPos"}},
        {"time (s),Axes[2].pos_deg\n0,0\n1,90\n", 2, 1, 90},
        {"time (s),Speed (min) [rpm]\n0,0\n1,90\n", 2, 1, 90},
        {"time (s),x (deg) (filtered)\n0,0\n1,90\n", 2, 1, 90, {.column = "x"}},
        {"Zeit [msec];Winkel [Grad]\n0;0\n300;135\n", 2, 0.3, 135},
        {"time in seconds,angle in degrees\n0,0\n1,90\n", 2, 1, 90, {.column = "angle"}},
        {"t/s;n [U/s]\n0;0\n1;2\n", 2, 1, 120},
        {"t_s,v_deg_per_s\n0,0\n1,60\n", 2, 1, 10},
        {"t_s,v_rev_per_min\n0,0\n1,60\n", 2, 1, 60},
        {"t_s,v_rad_s\n0,0\n1,3.14159265359\n", 2, 1, 30},
        {"t_s,v [°/sec]\n0,0\n1,60\n", 2, 1, 10},
        {"t_s,x [mdeg]\n0,0\n1,500\n", 2, 1, 0.5},
        {"t_s,axis 10 [deg]\n0,0\n1,90\n", 2, 1, 90},
        {"t_s,x10 [deg]\n0,0\n1,90\n", 2, 1, 90},
        {"t_s,axis 1.2 [deg]\n0,0\n1,90\n", 2, 1, 90},
        {"t_s,speed in 1/min\n0,0\n1,90\n", 2, 1, 90},
        {"t_s,counts_per_rev,n_rpm\n0,4096,0\n1,4096,90\n", 2, 1, 90},
        {"t_s,x in 0.1 deg\n0,0\n1,90\n", 2, 1, 90, {IN_DEGREES, .column = "x"}},
    };
    static const struct refused_trace refused[] = {
        {"t [s],x [furlong]\n0,0\n1,1\n", "1: *'furlong' is none*1 't [s]', 2 'x [furlong]'"},
        {"t [s],x [inc]\n0,0\n1,1\n",
         "1: 'x [inc]' has no unit*'inc' is none*'scale'",
         {.column = "x"}},
        {"t [s],x in 0.1 deg\n0,0\n1,1\n", "1: *'0.1 deg' is none*'scale'"},
        {"t [s];Winkel in 1/100 Grad\n0;0\n1;1\n", "1: *'1/100 Grad' is none"},
        {"t [s];n 0,1 [rpm]\n0;0\n1;1\n", "1: *'0,1 rpm' is none"},
        {"t [s],angle x10 [deg]\n0,0\n1,1\n", "1: *'x10 deg' is none"},
        {"t [s],angle (*100) [deg]\n0,0\n1,1\n", "1: *100 deg' is none"},
        {"t [s],x_milli_deg\n0,0\n1,1\n", "1: *'milli deg' is none"},
        {"time in 100 us,x [deg]\n0,0\n1,1\n", "1: *'time-scale'"},
        {"t [fortnight],x [deg]\n0,0\n1,1\n", "1: 't [fortnight]' has no unit*'time-scale'"},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(of_several_values_only_a_clear_first_is_played)
{
    static const struct played_trace played[] = {
        {"t [s],x [deg],n [rpm]\n0,0,5\n1,30,5\n", 2, 1, 30},
        {"t_s,v_deg_s,x_deg\n0,5,0\n1,5,30\n", 2, 1, 30},
        {"t [s],x [deg],x [rev]\n0,0,0\n1,36,0.1\n", 2, 1, 36},
        {"t [s],actual [deg],set-point [deg],following error [deg]\n0,0,0,0\n1,30,31,1\n", 2, 1,
         30},
        {"t [s],a [deg],b [deg]\n0,0,0\n1,30,40\n", 2, 1, 40, {.column = "3"}},
        {"t [s],2 [deg],1 [deg]\n0,0,0\n1,30,40\n", 2, 1, 40, {.column = "1"}},
        {"t [s],x,x [deg]\n0,0,0\n1,30,40\n", 2, 1, 40, {.column = "x"}},
        {"t [s],x [rad]\n0,0\n1,30\n", 2, 1, 30, {IN_DEGREES}},
        {"index,t [s],counts\n0,0,0\n1,1,30\n", 2, 1, 30, {IN_DEGREES}},
    };
    static const struct refused_trace refused[] = {
        {"t [s],following error [deg],position [deg]\n0,0,0\n1,1,9\n",
         "1: *'column'*2 'following error [deg]', 3 'position [deg]'"},
        {"t [s],lag [deg],n [rpm]\n0,0,0\n1,1,9\n", "1: several columns"},
        {"t [s],SetPos [deg],ActPos [deg]\n0,0,0\n1,1,9\n", "1: several columns"},
        {"t [s],left [rpm],right [rpm]\n0,0,0\n1,1,9\n", "1: several columns"},
        {"t [s],x [deg],x [deg]\n0,0,0\n1,1,9\n", "1: several columns", {.column = "x"}},
        {"t [s],a,b\n0,0,0\n1,1,9\n", "1: *2 'a', 3 'b'", {IN_DEGREES}},
        {"t [s],a,b\n0,0,0\n1,1,9\n",
         "1: there is no column '4'*1 't [s]', 2 'a', 3 'b'",
         {.column = "4", IN_DEGREES}},
        {"t [s],a,b\n0,0,0\n1,1,9\n",
         "1: 't [s]' is the time",
         {.column = "1", IN_DEGREES, .time = "t"}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(the_time_is_the_one_that_belongs_to_the_value)
{
    static const struct played_trace played[] = {
        {"velocity_deg_s,time_s,x_deg\n100,0,0\n200,0.3,45\n", 2, 0.3, 45, {.column = "x"}},
        {"feed_mm_s,time_s,x_deg\n100,0,0\n200,0.3,45\n", 2, 0.3, 45},
        {"delay_ms,x_deg,time_s\n1,0,0\n2,45,0.3\n", 2, 0.3, 45},
        {"cycle time [ms],time [s],x [deg]\n4,0,0\n4,0.3,45\n", 2, 0.3, 45},
        {"time [s],n [rpm],cycle time [ms],x [deg]\n0,1,4,0\n0.3,1,4,45\n",
         2,
         0.3,
         45,
         {.column = "x"}},
        {"time [s],x [deg],dwell [ms]\n0,0,1\n0.3,45,2\n", 2, 0.3, 45},
        {"clock,t [ms],x [deg]\n09:00:00.00,0,0\n09:00:00.31,300,45\n", 2, 0.3, 45},
        {"clock,t [ms],x [deg]\n09:00:00,0,0\n09:00:07,300,45\n", 2, 0.3, 45},
        {"t1 [ms];n [rpm];t2 [ms];x [deg]\n0;7;0;0\n100;7;400;180\n200;7\n",
         2,
         0.4,
         180,
         {.column = "x"}},
        {"t1 [ms];n [rpm];t2 [s];x [deg]\n0;7;0;0\n100;8;4;180\n;;5;190\n",
         2,
         0.1,
         8,
         {.column = "n"}},
        {"time n [s],n [rpm],time x [s],x [deg]\n0,7,0,0\n1,7,4,180\n", 2, 4, 180, {.column = "x"}},
        {"a [s],b [s],x [deg]\n0,0,0\n1,2,45\n", 2, 2, 45, {.time = "b"}},
        {"t [s],x [deg]\n5,0\n5,1\n5,2\n", 3, 0.5, 2, {.period_s = 0.25L}},
        {"ticks,x [deg]\n5,0\n7,1\n", 2, 0.008, 1, {.time = "ticks", .time_scale_s = 0.004L}},
    };
    static const struct refused_trace refused[] = {
        {"a [s],b [s],x [deg]\n0,0,0\n1,2,45\n", "1: *'time'*1 'a [s]', 2 'b [s]'"},
        {"n [rpm],t1 [s],x [deg],t2 [s]\n0,0,0,0\n1,1,45,2\n",
         "1: several columns could be the time",
         {.column = "x"}},
        {"time [s],n [rpm],cycle time [ms],x [deg]\n0,1,4,0\n1,1,5,45\n",
         "1: several columns could be the time",
         {.column = "x"}},
        {"a,x [deg]\n0,0\n1,45\n", "1: no heading names a time*'period'*1 'a', 2 'x [deg]'"},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_trace_has_a_limit_of_columns_and_a_refusal_lists_what_fits)
{
    static char text[8 * MAX_TRACE_COLUMNS];
    char *end = text + sprintf(text, "t [s],x [deg]");
    struct trace_csv csv;
    struct problem problem;

    for (int i = 2; i < MAX_TRACE_COLUMNS; i++) {
        end += sprintf(end, ",c");
    }
    sprintf(end, "\n0,0\n1,1\n");
    assert_true(read_trace(text, NULL, &csv, &problem));
    assert_false(read_trace(text, &(struct trace_options){.column = "y"}, &csv, &problem));
    assert_string_equal(strrchr(problem.text, ' '), " more");
    sprintf(end, ",c\n0,0\n1,1\n");
    assert_false(read_trace(text, NULL, &csv, &problem));
    assert_non_null(strstr(problem.text, ":1: a trace has at most 4096 columns"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(titles_and_remarks_are_not_the_header),
        cmocka_unit_test(a_heading_gives_its_unit_in_many_ways),
        cmocka_unit_test(of_several_values_only_a_clear_first_is_played),
        cmocka_unit_test(the_time_is_the_one_that_belongs_to_the_value),
        cmocka_unit_test(a_trace_has_a_limit_of_columns_and_a_refusal_lists_what_fits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
