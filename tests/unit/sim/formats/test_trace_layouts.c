/* Traces in the layouts of PLCs, robots and oscilloscopes. */
#include "tests/unit/sim/formats/trace_cases.h"

static const char twincat[] =
    "Name\tRun\nFile\tD:\\a.csv\n"
    "Starttime of export\t134120000000000000\tMontag, 5. Januar 2026\t09:00:00.000\n\n\n"
    "Name\tVelo\tName\tPos\tLag\t\nData-Type\tREAL64\tData-Type\tREAL64\tREAL64\n"
    "SampleTime[ms]\t200\tSampleTime[ms]\t100\t100\n"
    "SymbolName\tA.ActVelo\tSymbolName\tA.ActPos\tA.PosDiff\n"
    "Unit\t°/s (Speed)\tUnit\t(None)\t(None)\n\n-100\t6\t-100\t0\t0\n"
    "100\t12\t0\t1,125\t1\n \t \t100\t2,250\t2\nEOF\n";

static const char codesys[] =
    "[key]; [value]\nName; Application.Trace\nFlags; 16\n0.Variable; GVL.rSpeed\n"
    "0.Size; 4\n0.Data; \n; 20; 0\n; 220; 50,5\n1.Variable; GVL.rAngle\n1.Data; \n"
    "; 20; 0\n; 220; 40,5\n; 420; 162\n";

static const char ros[] = "%time,field.header.seq,field.header.stamp,field.name0,field.position0\n"
                          "1767603600001000000,1,1767603600000000000,hip,1\n"
                          "1767603600003000000,2,1767603600002000000,grip,9\n"
                          "1767603600013000000,3,1767603600010000000,hip,2\n";

TEST(twincat_scope_gives_each_group_of_channels_its_time)
{
    static const struct played_trace played[] = {
        {twincat, 3, 0.2, 2.25, {.column = "Pos", IN_DEGREES}},
        {twincat, 3, 0.2, 2, {.column = "PosDiff", IN_DEGREES}},
        {twincat, 3, 0.2, 2, {.column = "5", IN_DEGREES}},
        {twincat, 2, 0.2, 2, {.column = "Velo"}},
        {"Name:Run:\nFile:D:\\a.csv:\nName:Pos\nSampleTime[ms]:0,5\n0:0\n0.5:7\n",
         2,
         0.0005,
         7,
         {IN_DEGREES}},
        {"Name,a[1,2],Name,b\nData-Type,INT16,Data-Type,INT16\n0,1,0,2\n4,3,8,5\n",
         2,
         0.004,
         3,
         {.column = "a[1,2]", IN_DEGREES}},
        {"Name Act Pos Name b\nData-Type BIT Data-Type BIT\n0 1 0 2\n4 3 2 5\n    4 6\n",
         2,
         0.004,
         3,
         {.column = "Act Pos", IN_DEGREES}},
        {"Name Act Pos Name b\nData-Type BIT Data-Type BIT\n0 1 0 2\n4 3 2 5\n    4 6\n",
         3,
         0.004,
         6,
         {.column = "b", IN_DEGREES}},
        {"Name;a\nData-Type;INT16\nt [s];x [deg]\n0;1\n4;3\n", 2, 4, 3},
        {"Name;a;Name;b\n0;1;0;2\n4;3;8;5\n", 2, 0.008, 5, {.column = "b", IN_DEGREES}},
    };
    static const struct refused_trace refused[] = {
        {twincat, "6: several columns*2 'Velo', 4 'Pos', 5 'Lag'", {IN_DEGREES}},
        {twincat, "6: 'Pos' has no unit*'scale'", {.column = "Pos"}},
        {"Name a b c\nData-Type BIT BIT\n0 1 2\n4 3 5\n",
         "1: there is no column 'b'",
         {.column = "b", IN_DEGREES}},
        {"Name a b c\nSampleTime[ms] 4 4\n0 1 2\n4 3 5\n",
         "1: the names do not match",
         {.column = "b", IN_DEGREES}},
        {"Name,a\nData-Type,REAL32\n0,0\n1,1,5\n", "4: *more cells", {IN_DEGREES}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(codesys_has_one_variable_below_the_other)
{
    static const struct played_trace played[] = {
        {codesys, 3, 0.4, 162, {.column = "GVL.rAngle", IN_DEGREES}},
        {codesys, 3, 0.4, 162, {.column = "2", IN_DEGREES}},
        {codesys, 2, 0.2, 50.5, {.column = "rSpeed", IN_RPM}},
        {codesys, 3, 0.0004, 162, {.column = "2", IN_DEGREES, .time_scale_s = 1e-6L}},
        {"[key]; [value]\nFlags; 36\n0.Variable; x\n0.Data; \n; 291; 1.125\n; 1291; 2.250\n",
         2,
         0.001,
         2.25,
         {IN_DEGREES}},
    };
    static const struct refused_trace refused[] = {
        {codesys, "1: several columns*1 'GVL.rSpeed', 2 'GVL.rAngle'", {IN_DEGREES}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(tia_portal_has_addresses_and_units_in_brackets)
{
    static const struct played_trace played[] = {
        {"Sample,X(ms) [05.01.2026 09:00:00 000 UTC],\"A[%ID256]\",\"\"\"DB\"\".B[2]\"\n"
         "0,-150,0,0\n1,150,7,8\n",
         2,
         0.3,
         7,
         {.column = "A", IN_DEGREES}},
        {"Sample,X(ms) [05.01.2026 09:00:00 000 UTC],\"A[%ID256]\",\"\"\"DB\"\".B[2]\"\n"
         "0,-150,0,0\n1,150,7,8\n",
         2,
         0.3,
         8,
         {.column = "\"DB\".B[2]", IN_DEGREES}},
        {"Sample,X(ms) [05.01.2026 09:00:00 000 UTC],A[°C],B[°]\n0,0,0,0\n1,150,7,8\n", 2, 0.15, 8},
    };

    ASSERT_EACH(plays_rightly, played);
}

TEST(ros_has_nanoseconds_since_1970)
{
    static const struct played_trace played[] = {
        {ros, 2, 0.01, 2, {.column = "field.position0", IN_DEGREES, .channel = "hip"}},
        {"%time,field.header.stamp,field.x\n1000000,0,1\n3000000,0,2\n",
         2,
         0.002,
         2,
         {.column = "x", IN_DEGREES}},
        {"%time,field.header.stamp,field.x\n1000000,500,1\n3000000,1000500,2\n",
         2,
         0.002,
         2,
         {.column = "x", IN_DEGREES, .time = "%time"}},
    };
    static const struct refused_trace refused[] = {
        {ros, "3: *'hip' and 'grip'", {.column = "position0", IN_DEGREES}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(a_file_without_a_time_has_a_period)
{
    static const struct played_trace played[] = {
        {"0 0.000000 1 \n1 0.100000 1 \n2 0.300000 0 \n",
         3,
         0.2,
         0.3,
         {.column = "2", IN_DEGREES, .period_s = 0.1L}},
        {"overrun\n7 0.100000 \noverrun\n10 0.300000 \n11 0.400000 \n",
         3,
         0.4,
         0.4,
         {.column = "2", IN_DEGREES, .period_s = 0.1L}},
        {"Sample;x\n0;0\n1;1\n2;2\n5;5\n", 4, 0.5, 5, {IN_DEGREES, .period_s = 0.1L}},
        {"0.500000 \n1.500000 \n", 2, 0.1, 1.5, {IN_DEGREES, .period_s = 0.1L}},
        {"5 1.100000 \n9 1.200000 \n", 2, 0.1, 1.2, {.column = "2", IN_DEGREES, .period_s = 0.1L}},
        {"index,signal1,signal2\n0,5.5,1\n1,-1.5e-006,2\n",
         2,
         0.1,
         2,
         {.column = "signal2", IN_DEGREES, .period_s = 0.1L}},
    };
    static const struct refused_trace refused[] = {
        {"0.1 \n0.2 \noverrun\n0.9 \n", "3: samples were lost", {IN_DEGREES, .period_s = 0.1L}},
        {"0 0.1 \n1 0.2 \n", "1: no heading names a time*'period'", {.column = "2", IN_DEGREES}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

TEST(oscilloscopes_count_in_seconds)
{
    static const struct played_trace played[] = {
        {"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2e-01,2e-01,\n22,1,2,\n23,3,4,\n"
         "25,5,6,\n",
         3,
         0.6,
         6,
         {.column = "CH2", IN_RPM}},
        {"X,CH1,Start,Increment,\nSequence,Volt,0,1e-3\n0,1,\n1,3,\n", 2, 0.001, 3, {IN_RPM}},
        {"X,CH1,\nSecond,Volt,\n-1e-3,1,\n2e-3,3,\n", 2, 0.003, 3, {.column = "CH1", IN_RPM}},
        {",CH2,CH4\nSecond,Volt,Volt\n-1e-3,1,2, \n2e-3,3,4, \n",
         2,
         0.003,
         4,
         {.column = "CH4", IN_RPM}},
        {"X,CH 1 (V),CH 2 (V)\n-0.001,1,2\n0.002,3,4\n", 2, 0.003, 4, {.column = "CH2", IN_RPM}},
        {"x-axis,1,2\nsecond,Volt,Volt\n-1E-03,+1,+2\n+2E-03,+3,+4\n",
         2,
         0.003,
         3,
         {.column = "1", IN_RPM}},
        {"\"Time Scale (s/DIV) =\",1E-7,\n\"Time Delay (s) =\",0,\n"
         "\"Channel Data\",\"CH 1\",\"CH 2\"\n\"Pos (V) = \",0.2,-6\n"
         "\"Scale (V/DIV) = \",1,2\n\"Time (s)\",\"Voltage (V)\",\"Voltage (V)\"\n0,1,2\n"
         "2E-3,3,4\n,,\n",
         2,
         0.002,
         4,
         {.column = "CH 2", IN_RPM}},
        {"\"Record Length\",3,\"Points\",-1e-3,1,,\"Record Length\",3,\"Points\",0,2\n"
         "\"Source\",CH1,,0,3,,\"Source\",CH3,,2e-3,4\n,,,1e-3,5,,,,,4e-3,6\n",
         3,
         0.004,
         6,
         {.column = "CH3", IN_RPM}},
        {"\"Record Length\",2,\"Points\",-1e-3,1,\n\"Sample Interval\",1e-3,s,0,3,\n",
         2,
         0.001,
         3,
         {IN_RPM}},
        {"Model,MSO\nHorizontal Units,s\nHorizontal Scale,1e-3\nRecord Length,2\nLabel,\n"
         "TIME,CH1\n-1e-3,1\n1e-3,3\n",
         2,
         0.002,
         3,
         {IN_RPM}},
        {"LECROYWR,1,Waveform\nSegments,1,SegmentSize,2\nTime,Ampl\n-1e-3,1\n1e-3,3\n",
         2,
         0.002,
         3,
         {IN_RPM}},
    };
    static const struct refused_trace refused[] = {
        {"X,CH1,Start,Increment,\nSequence,Volt,0,\n0,1,\n1,3,\n", "1: no step of time", {IN_RPM}},
        {"X,CH1\n0,1\n1,3\n", "1: no heading names a time", {.column = "CH1", IN_RPM}},
    };

    ASSERT_EACH(plays_rightly, played);
    ASSERT_EACH(is_refused_rightly, refused);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(twincat_scope_gives_each_group_of_channels_its_time),
        cmocka_unit_test(codesys_has_one_variable_below_the_other),
        cmocka_unit_test(tia_portal_has_addresses_and_units_in_brackets),
        cmocka_unit_test(ros_has_nanoseconds_since_1970),
        cmocka_unit_test(a_file_without_a_time_has_a_period),
        cmocka_unit_test(oscilloscopes_count_in_seconds),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
