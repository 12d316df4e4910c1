/* The readers of PEAK's and Vector's logs, and gzip. Frames are shown as candump would log them. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "sim/formats/capture_file.h"
#include "tests/unit/support/rig.h"

#define TRC_2_1 ";$FILEVERSION=2.1\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n"
#define ASC "date Mo Mai 4 09:00:00 2026\nbase hex  timestamps absolute\n"
#define THREE_FRAMES "1500 1 701#05\n2000 1 00000123#0102\n3000 1 701#R1\n"

static char path[] = "/tmp/encsim-test-XXXXXX";

static struct {
    size_t size;
    uint8_t bytes[4096];
} objects, blf;

static void write_file(const void *bytes, size_t size)
{
    FILE *file = fopen(path, "w");

    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    fclose(file);
}

/* Adds one gzip member. */
static void write_packed(const char *mode, const void *bytes, size_t size, size_t copies)
{
    gzFile file = gzopen(path, mode);

    while (copies-- > 0) {
        assert_int_equal(gzwrite(file, bytes, (unsigned)size), size);
    }
    assert_int_equal(gzclose(file), Z_OK);
}

static void print_frame(const struct recorded_frame *frame, FILE *out)
{
    const struct co_frame *can = &frame->can;

    if (frame->kind != RECORDED_CAN) {
        fputs("other\n", out);
        return;
    }
    fprintf(out, "%ld %s %0*X#", frame->stamp_ns / NS_PER_US, frame->bus, can->extended ? 8 : 3,
            can->id);
    for (size_t i = 0; i < can->size && !can->remote; i++) {
        fprintf(out, "%02X", can->data[i]);
    }
    fprintf(out, can->remote ? "R%d\n" : "\n", can->size);
}

/* A line for each frame, with its time in us; then the error, without the file's name. */
static const char *listing(const char *interface)
{
    static struct capture_file file;
    static char text[2048];
    struct recorded_frame frame;
    struct problem problem = {0};
    FILE *out = fmemopen(memset(text, 0, sizeof text), sizeof text - 1, "w");

    if (capture_file_open(&file, path, interface, &problem)) {
        while (capture_file_next(&file, &frame, &problem) == READ_FRAME) {
            print_frame(&frame, out);
        }
    }
    capture_file_close(&file);
    fputs(problem.status ? problem.text + strlen(path) : "", out);
    fclose(out);
    return text;
}

static void assert_listing_holds(const char *part)
{
    const char *text = listing(NULL);

    if (!strstr(text, part)) {
        fail_msg("'%s' is not in:\n%s", part, text);
    }
}

static void assert_texts(const char *const (*cases)[2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        write_file(cases[i][0], strlen(cases[i][0]));
        assert_string_equal(listing(NULL), cases[i][1]);
        write_packed("w", cases[i][0], strlen(cases[i][0]), 1);
        assert_string_equal(listing(NULL), cases[i][1]);
    }
}

TEST(every_version_of_a_peak_trace_is_read)
{
    static const char *const cases[][2] = {
        {";###\n 1) 1 0701 1 05\n 2) 2 FFFFFFFF 4 00 00 00 08 -- BUSHEAVY\n 3) 3 0004 4 ERROR 00\n"
         " 4) 4 00000123 0\n 5) 5 0701 1 RTR\n",
         "1000 1 701#05\nother\nother\n4000 1 00000123#\n5000 1 701#R1\n"},
        {";$FILEVERSION=1.1\r\n 1) 1.5 Rx 0701 1 05 \r\n 2) 2.0 Tx 00000123 2 01 02\r\n"
         " 3) 3.0 Tx 0701 1 RTR\r\n 4) 4.0 Error 0008 4 00 19 08 08\r\n",
         THREE_FRAMES "other\n"},
        {";$FILEVERSION=1.2\n1) 1.5 1 Rx 0701 1 05\n2) 2 1 Tx 00000123 2 01 02\n"
         "3) 3 1 Tx 0701 1 RTR\n4) 4 2 Warng FFFFFFFF 4 00 00 00 08 BUSHEAVY\n",
         THREE_FRAMES "other\n"},
        {";$FILEVERSION=1.3\n1) 1,5 1 Rx 0701 - 1 05\n2) 2 1 Tx 00000123 - 2 01 02\n"
         "3) 3 1 Tx 0701 - 1 RTR\n4) 4 1 Rx 10062123 - 9 01 02 03 04 05 06 07 08 09\n",
         THREE_FRAMES "other\n"},
        {";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n1 1.5 DT 0701 Rx 1 05\n"
         "2 1.7 ST Rx 00 00 00 08\n3 2 DT 00000123 Tx 2 01 02\n4 3 RR 0701 Tx 1\n",
         THREE_FRAMES},
        {TRC_2_1
         "1 1.5 DT 1 0701 Rx - 1 05\n2 1.7 EV 1 a remark\n3 2 DT 1 00000123 Tx - 2 01 02\n"
         "4 3 RR 1 0701 Tx - 1\n5 4 FB 1 0581 Rx - 1 00\n6 5 ER 1 - Rx - 5 04 00 02 00 00\n",
         THREE_FRAMES "other\nother\n"},
        {";$FILEVERSION=3.0\n;$COLUMNS=O,T,B,I,d,R,V,S,A,r,s,L,D\n"
         "1.5 DT 3 701 Rx - - - - - - 15 01 02 03 04 05 06 07 08\n2 XL 3 701 Rx - 0F 01 0 0 0 0 "
         "A5\n",
         "1500 3 701#0102030405060708\nother\n"},
        {"7 1.5 DT 0701 Rx 1 05\n", "1500 1 701#05\n"},
        {"7 1.5 DT 2 0701 Rx - 1 05\n", "1500 2 701#05\n"},
    };

    assert_texts(cases, COUNT_OF(cases));
}

TEST(every_form_of_a_vector_log_is_read)
{
    static const char *const cases[][2] = {
        {ASC
         "internal events logged\n// version 9.0.0\nBegin Triggerblock Mo Mai 4\n"
         " 0.000000 Start der Messung\n 0.001 CAN 2 Status:chip status error active\n"
         " 0.0015 1 701 Rx d 1 05 Length = 1 BitCount = 1 ID = 1793\n"
         " 0.0016 2 Statistic: D 0 R 0\n 0.0017 1 123x TxRq d 2 01 02\n"
         " 0.002 1 123x Tx d 2 01 02\n 0.003 1 701 Tx r 1\n 0.004 2 ErrorFrame\nEnd TriggerBlock",
         THREE_FRAMES "other\n"},
        {"base dec timestamps relative\n0.0015 1 1793 Rx d 1 5\n0.0002 1 Statistic: D 0\n"
         "0.0003 1 291x Tx d 2 1 2\n0.001 1 1793 Tx r 1\n",
         THREE_FRAMES},
        {ASC
         "0.0015 CANFD 1 Rx 701 Heartbeat 0 0 1 1 05 100 50 200000 0\n"
         "0.002 CANFD 1 Tx 123x 0 0 2 2 01 02 100 50 0 0\n0.003 CANFD 1 Tx 701 0 0 1 0 9 9 10 0\n"
         "0.004 CANFD 1 Rx 581 1 0 1 1 00 100 50 303000 0\n0.005 CANFD 1 581 Rx 1 0 d 1 1 00\n",
         THREE_FRAMES "other\nother\n"},
        {ASC "1 1 A1 Rx d 0 Length = 1 ID = 1793\n2 1 701 Tx r Length = 1\n"
             "3 1 7FF Rx d F 01 02 03 04 05 06 07 08\n",
         "1000000 1 701#\n2000000 1 701#R0\n3000000 1 7FF#0102030405060708\n"},
        {"\xEF\xBB\xBF"
         "0,5\t4\t701\xC2\xA0Rx\td\t1\t05\r\n",
         "500000 4 701#05\n"},
    };

    assert_texts(cases, COUNT_OF(cases));
}

TEST(a_bad_line_is_refused_with_its_number)
{
    static const char *const cases[][2] = {
        {TRC_2_1 "1 1.5 DT 1 0701 Rx - 2 05\n", ":3: '1 1.5 DT 1 0701 Rx - 2 05' is not a line of"},
        {TRC_2_1 "1 1.5 DT 0701 Rx 1 05\n", ":3: "},
        {TRC_2_1 "1 1e99 DT 1 0701 Rx - 1 05\n", ":3: "},
        {TRC_2_1 "1 1.5 DT 1 0701 Rx - 1 0", ":3: the log is cut off in its last line"},
        {";$FILEVERSION=2.0\n;$COLUMNS=N,O,D\n", ":2: "},
        {"1) 1.5 Rx 0701 1 05\n2) 1.6 Rx 07G1 1 05\n", ":2: "},
        {"1) 1.5 1 Rx 0701 1 05\n2) 1.6 2 Rx 0701 1 05\n",
         ":2: the log holds both the channels 1 and 2; choose one with --interface"},
        {ASC "1.5 1 Heartbeat Rx d 1 05\n", "with a number as its identifier"},
        {ASC "1.5 1 701 Rx d 2 05\n", ":3: "},
        {ASC "1.5 1 701 Rx d 1 255\n", ":3: "},
        {ASC "1.5x 1 701 Rx d 1 05\n", ":3: "},
        {ASC "99999999999999999999 1 701 Rx d 1 05\n", ":3: "},
        {ASC "1.5 1 70", ":3: the log is cut off"},
        {ASC "1.5 1 701 \a d 1 05\n", ":3: '1.5 1 701   d 1 05' is not"},
        {"\3757zXZ", " is compressed with xz"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file(cases[i][0], strlen(cases[i][0]));
        assert_listing_holds(cases[i][1]);
    }
}

TEST(a_channel_is_chosen_by_its_number)
{
    static const char log[] = ASC "1 1 701 Rx d 1 05\n2 2 702 Rx d 1 7F\n";

    write_file(log, strlen(log));
    assert_string_equal(listing("2"), "other\n2000000 2 702#7F\n");
}

static uint8_t *put_base_header(uint8_t *at, size_t header_size, size_t size, unsigned type)
{
    at = put_le(mempcpy(at, "LOBJ", 4), header_size | 1 << 16, 4);
    return put_le(put_le(at, size, 4), type, 4);
}

/* Its stamp is in units of 10 us with `unit` 1, and in ns with 2. */
static void add_object(unsigned type, size_t header_size, unsigned unit, uint64_t stamp,
                       const void *body, size_t size)
{
    uint8_t *start = objects.bytes + objects.size;

    put_le(put_le(put_base_header(start, header_size, header_size + size, type), unit, 8), stamp,
           8);
    memcpy(start + header_size, body, size);
    objects.size += header_size + size + size % 4;
}

static void add_container(unsigned method, const uint8_t *content, size_t size)
{
    uint8_t *start = blf.bytes + blf.size;
    uLongf packed = method == 2 ? 1024 : size;

    if (method == 2) {
        assert_int_equal(compress(start + 32, &packed, content, size), Z_OK);
    } else {
        memcpy(start + 32, content, size);
    }
    put_le(put_le(put_base_header(start, 16, 32 + packed, 10), method, 8), size, 4);
    blf.size += 32 + packed + packed % 4;
    put_le(blf.bytes + 16, blf.size, 8);
}

/* With the objects of THREE_FRAMES and two other frames, in two containers. */
static void make_blf(unsigned method, size_t first_size)
{
    static const uint8_t plain[16] = {1, 0, 0, 1, 0x01, 0x07, 0, 0, 0x05};
    static const uint8_t extended[24] = {1, 0, 1, 2, 0x23, 0x01, 0, 0x80, 0x01, 0x02};
    static const uint8_t remote_on_fd_channel[40] = {1, 1, 0, 0, 0x01, 0x07, [12] = 0x10};
    static const uint8_t fd[84] = {1, 0, 0, 1, 0x81, 0x05, [13] = 1};
    static const uint8_t error[32] = {2};
    static const uint8_t text[301];

    memset(&objects, 0, sizeof objects);
    memset(&blf, 0, sizeof blf);
    add_object(1, 32, 1, 150, plain, sizeof plain);
    add_object(65, 32, 2, 0, text, sizeof text);
    add_object(86, 40, 2, 2000000, extended, sizeof extended);
    add_object(101, 32, 2, 3000000, remote_on_fd_channel, sizeof remote_on_fd_channel);
    add_object(100, 32, 2, 4000000, fd, sizeof fd);
    add_object(73, 32, 2, 5000000, error, sizeof error);
    blf.size = 144;
    put_le(mempcpy(blf.bytes, "LOGG", 4), blf.size, 4);
    add_container(method, objects.bytes, first_size);
    add_container(method, objects.bytes + first_size, objects.size - first_size);
}

TEST(an_object_of_a_blf_may_run_on_into_the_next_container)
{
    for (size_t first_size = 0; first_size < 460; first_size += 7) {
        make_blf(first_size % 2 * 2, first_size);
        write_file(blf.bytes, blf.size);
        assert_string_equal(listing(NULL), THREE_FRAMES "other\nother\n");
    }
    write_packed("w", blf.bytes, blf.size, 1);
    assert_string_equal(listing(NULL), THREE_FRAMES "other\nother\n");
}

TEST(a_blf_that_is_cut_off_anywhere_is_refused)
{
    make_blf(2, 48);
    for (size_t size = 8; size < blf.size - 3; size++) {
        write_file(blf.bytes, size);
        assert_listing_holds(" is cut off after ");
    }
}

TEST(damage_in_a_blf_is_named_with_its_place)
{
    static const struct {
        unsigned method, at;
        uint8_t value;
        const char *message;
    } cases[] = {
        {0, 4, 2, " is damaged at byte 0: the size of its header"},
        {0, 145, 'X', " is damaged at byte 144: no object starts there"},
        {0, 160, 7, " is damaged at byte 144: the container there is neither"},
        {2, 180, 0xFF, " is damaged at byte 144: the container there cannot be unpacked"},
        {0, 176 + 8, 40, " is damaged after frame 0: the sizes"},
        {0, 176 + 31, 0x7F, " is damaged after frame 0: the time stamp"},
        {0, 176 + 49, 'X', "701#05\n is damaged after frame 1: no object follows"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        make_blf(cases[i].method, 100);
        blf.bytes[cases[i].at] = cases[i].value;
        write_file(blf.bytes, blf.size);
        assert_listing_holds(cases[i].message);
    }
}

TEST(gzip_may_have_several_members_but_must_be_whole)
{
    static const char line[] = "(1.5) can0 701#05\n";
    uint8_t bytes[256];

    write_packed("w", line, 9, 1);
    write_packed("a", line + 9, strlen(line) - 9, 1);
    assert_string_equal(listing(NULL), "1500000 can0 701#05\n");

    FILE *file = fopen(path, "r");
    const size_t size = fread(bytes, 1, sizeof bytes, file);

    fclose(file);
    write_file(bytes, size - 1);
    assert_listing_holds(" is cut off: its gzip data ends after 18 unpacked bytes");
    write_packed("w", bytes, size, 1);
    assert_listing_holds(" is compressed with gzip twice");
    bytes[size - 5] ^= 1;
    write_file(bytes, size);
    assert_listing_holds(" is damaged: gzip reports 'incorrect data check'");
}

/* Each holds one object of another type, which is as long as can be. */
TEST(a_file_that_unpacks_beyond_the_limit_is_refused)
{
    static uint8_t zeros[1 << 20];
    uint8_t packed[2048];
    uLongf size = sizeof packed;

    make_blf(0, 0);
    blf.size = 144;
    put_base_header(objects.bytes, 32, UINT32_MAX, 65);
    add_container(0, objects.bytes, 16);
    assert_int_equal(compress(packed, &size, zeros, sizeof zeros), Z_OK);
    write_file(blf.bytes, blf.size);

    FILE *file = fopen(path, "a");
    uint8_t header[32] = {[16] = 2};

    put_base_header(header, 16, sizeof header + size, 10);
    for (int i = 0; i < 30; i++) {
        fwrite(header, 1, sizeof header, file);
        fwrite(packed, 1, size, file);
    }
    fclose(file);
    assert_listing_holds(" MiB, the limit for a file of its size");

    put_le(blf.bytes + 144 + 8, UINT32_MAX, 4);
    write_packed("w", blf.bytes, blf.size, 1);
    write_packed("a", zeros, sizeof zeros, 24);
    assert_listing_holds(" MiB, the limit for a file of its size");
}

static int make_file(__attribute__((unused)) void **state)
{
    return close(mkstemp(path));
}

static int remove_file(__attribute__((unused)) void **state)
{
    return unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_version_of_a_peak_trace_is_read),
        cmocka_unit_test(every_form_of_a_vector_log_is_read),
        cmocka_unit_test(a_bad_line_is_refused_with_its_number),
        cmocka_unit_test(a_channel_is_chosen_by_its_number),
        cmocka_unit_test(an_object_of_a_blf_may_run_on_into_the_next_container),
        cmocka_unit_test(a_blf_that_is_cut_off_anywhere_is_refused),
        cmocka_unit_test(damage_in_a_blf_is_named_with_its_place),
        cmocka_unit_test(gzip_may_have_several_members_but_must_be_whole),
        cmocka_unit_test(a_file_that_unpacks_beyond_the_limit_is_refused),
    };

    return cmocka_run_group_tests(tests, make_file, remove_file);
}
