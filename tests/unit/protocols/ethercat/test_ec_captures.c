/* Replays the start-ups of other people's masters, and checks what each of them relied on.
 * tests/data/captures/README.md describes the recordings. */
#include <pcap/pcap.h>

#include "protocols/ethercat/esc/sync_manager.h"
#include "tests/unit/protocols/ethercat/sii_image.h"

enum {
    SLAVES = 2,
    MAILBOX_HEADER = 6
};

/* The shaft moves once both encoders are in OP. The recordings show neither angle. */
static const double angles[] = {1234.625, 77.125};
static const double steps_per_turn[SLAVES] = {131072, 8192};

static struct {
    pcap_t *capture;
    size_t frame_number;
    bool moved;
    struct {
        unsigned state; /* when the frame arrives */
        size_t readings[COUNT_OF(angles)];
        size_t sii_bytes_seen;
        uint8_t sii[SII_SIZE], sii_seen[SII_SIZE]; /* as the recorded master read it */
    } slaves[SLAVES];
} replay;

/* One datagram's data, then and now. */
struct answer {
    const uint8_t *recorded;
    uint8_t *actual;
    size_t size;
};

static struct esc *esc_of(size_t at)
{
    return &rig_device(&client.rig, at)->slave->esc;
}

/* Lets the bytes from `start` to `end` differ. */
static void excuse(const struct answer *answer, int64_t start, int64_t end)
{
    for (int64_t i = max_i64(start, 0); i < min_i64(end, (int64_t)answer->size); i++) {
        answer->actual[i] = answer->recorded[i];
    }
}

static void check_inputs(size_t at, const struct answer *answer, int64_t offset, int64_t size)
{
    size_t *readings = replay.slaves[at].readings;
    const uint32_t position = get_le32(answer->actual + offset);
    const size_t which = readings[1] > 0 || position != (uint32_t)(angles[0] * steps_per_turn[at]);

    assert_int_equal(position, (uint32_t)(angles[which] * steps_per_turn[at]));
    readings[which]++;
    excuse(answer, offset, offset + size);
}

/* The master's own FMMU setup says where it expects each slave's inputs. */
static void check_logical(const struct answer *answer, uint32_t address)
{
    for (size_t at = 0; at < SLAVES; at++) {
        for (size_t unit = 0; unit < EC_FMMU_COUNT; unit++) {
            const uint8_t *fmmu = esc_of(at)->memory + 0x0600 + 16 * unit;
            const int64_t offset = (int64_t)get_le32(fmmu) - address;
            const int64_t size = get_le16(fmmu + 4);

            if (fmmu[12] && get_le16(fmmu + 8) >= 0x1000 && replay.slaves[at].state >= EC_SAFEOP &&
                offset >= 0 && offset + size <= (int64_t)answer->size) {
                check_inputs(at, answer, offset, size);
            }
        }
    }
}

/* Masters lay out their process image by the SyncManager and PDO objects. Of any other object,
 * only the success of its transfer counts. */
static void excuse_mailbox(const struct answer *answer)
{
    const uint8_t *coe = answer->recorded + MAILBOX_HEADER;
    const unsigned index = get_le16(coe + 3);

    if (coe[1] >> 4 == 3 && index >> 8 != 0x1A && (index < 0x1C00 || index > 0x1C13)) {
        excuse(answer, 0, 2);
        excuse(answer, MAILBOX_HEADER + 6, INT64_MAX);
    }
}

/* Names move the categories about, so their contents are compared at the end. */
static void note_sii_data(size_t at, const struct answer *answer, int64_t address)
{
    const size_t start = 2 * (size_t)get_le32(esc_of(at)->memory + 0x0504);

    for (int64_t i = 0; i < 8; i++) {
        const int64_t offset = 0x0508 + i - address;

        if (offset >= 0 && offset < (int64_t)answer->size && start + (size_t)i < SII_SIZE) {
            replay.slaves[at].sii[start + (size_t)i] = answer->recorded[offset];
            replay.slaves[at].sii_seen[start + (size_t)i] = true;
            excuse(answer, offset, offset + 1);
        }
    }
}

static void excuse_physical(const struct answer *answer, const uint8_t *request)
{
    const unsigned adp = get_le16(request + 2);
    const int64_t address = get_le16(request + 4);

    excuse(answer, 0x0900 - address, 0x0A00 - address); /* clocks */
    for (size_t at = 0; at < SLAVES; at++) {
        if ((request[0] == EC_APRD && (uint16_t)(adp + at) == 0) ||
            (request[0] == EC_FPRD && adp == get_le16(esc_of(at)->memory + 0x0010))) {
            note_sii_data(at, answer, address);
            if (address >= 0x1000 && address == esc_sm_setup(esc_of(at), 1).start) {
                excuse_mailbox(answer);
            }
        }
    }
}

static void replay_frame(const uint8_t *request, size_t size, const uint8_t *recorded,
                         size_t recorded_size)
{
    uint8_t actual[EC_MAX_FRAME];
    struct ec_frame parsed;

    memcpy(actual, request, size);
    assert_int_equal(pass_bytes(EC_END_IN, actual, &size), EC_END_IN);
    assert_int_equal(size, recorded_size);
    ec_frame_parse(&parsed, actual, size);
    for (size_t i = 0; i < parsed.count; i++) {
        uint8_t *datagram = parsed.datagrams[i];
        const ptrdiff_t offset = datagram - actual;
        const struct answer answer = {recorded + offset + 10, datagram + 10,
                                      ec_datagram_length(datagram)};

        if (datagram[0] == EC_LRD || datagram[0] == EC_LRW) {
            check_logical(&answer, get_le32(datagram + 2));
        } else {
            excuse_physical(&answer, request + offset);
        }
    }
    if (memcmp(actual, recorded, size) != 0) {
        print_error("the answer differs from packet %zu\n", replay.frame_number);
        assert_memory_equal(actual, recorded, size);
    }
}

static void note_states(void)
{
    for (size_t at = 0; at < SLAVES; at++) {
        replay.slaves[at].state = esc_of(at)->memory[0x0130];
    }
}

static void move_shaft_once_in_op(void)
{
    bool ready = !replay.moved;

    for (size_t at = 0; at < SLAVES; at++) {
        ready &= replay.slaves[at].state == EC_OP && replay.slaves[at].readings[0] > 0;
    }
    if (ready) {
        rig_place(&client.rig, angles[1]);
        replay.moved = true;
    }
}

static void replay_capture(const char *path)
{
    char error[PCAP_ERRBUF_SIZE];
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    uint8_t request[EC_MAX_FRAME];

    replay.capture =
        pcap_open_offline_with_tstamp_precision(path, PCAP_TSTAMP_PRECISION_NANO, error);
    if (!replay.capture) {
        fail_msg("%s", error);
    }
    while (pcap_next_ex(replay.capture, &header, &bytes) == 1) {
        const size_t size = min_size(header->caplen, sizeof request);

        pass_time(header->ts.tv_sec * NS_PER_S + header->ts.tv_usec - client.rig.now_ns);
        memcpy(request, bytes, size);
        assert_int_equal(pcap_next_ex(replay.capture, &header, &bytes), 1);
        replay.frame_number += 2;
        replay_frame(request, size, bytes, header->caplen);
        note_states();
        move_shaft_once_in_op();
    }
}

/* `mask` has a bit for each byte that counts; it repeats every `period` bytes. */
static void compare_sii(size_t at, size_t recorded_offset, const uint8_t *actual, size_t size,
                        uint32_t mask, size_t period)
{
    for (size_t i = 0; i < size; i++) {
        if (mask >> i % period & 1 && replay.slaves[at].sii_seen[recorded_offset + i]) {
            assert_int_equal(actual[i], replay.slaves[at].sii[recorded_offset + i]);
            replay.slaves[at].sii_bytes_seen++;
        }
    }
}

static void check_sii(size_t at)
{
    /* All but the numbers of strings: General, FMMUs, SyncManagers, TxPDOs. */
    static const struct {
        unsigned type;
        uint32_t mask, period;
    } decisive[] = {{30, 0xFFFFBFF0, 32}, {40, 1, 1}, {41, 1, 1}, {50, 0x07, 8}};
    const uint8_t *recorded = replay.slaves[at].sii;
    uint8_t image[SII_SIZE];

    sii_read_image(at, image);
    compare_sii(at, 0x10, image + 0x10, 8, 1, 1);  /* vendor and product */
    compare_sii(at, 0x28, image + 0x28, 18, 1, 1); /* mailboxes and protocols */
    for (size_t header = SII_CATEGORIES;
         replay.slaves[at].sii_seen[header] && get_le16(recorded + header) != 0xFFFF;
         header += 4 + 2 * (size_t)get_le16(recorded + header + 2)) {
        for (size_t i = 0; i < COUNT_OF(decisive); i++) {
            const struct category now = sii_category(image, decisive[i].type);

            if (get_le16(recorded + header) == decisive[i].type) {
                assert_int_equal(now.size, 2 * get_le16(recorded + header + 2));
                compare_sii(at, header + 4, image + now.offset, now.size, decisive[i].mask,
                            decisive[i].period);
            }
        }
    }
    assert_true(replay.slaves[at].sii_bytes_seen > 40);
}

static void assert_start_up(const char *path, unsigned sync_type)
{
    memset(&replay, 0, sizeof replay);
    client_start(&client, ACURO " " SENDIX);
    rig_place(&client.rig, angles[0]);
    replay_capture(path);
    for (size_t at = 0; at < SLAVES; at++) {
        assert_status(at, EC_OP, 0);
        assert_true(replay.slaves[at].readings[1] > 0);
        assert_int_equal(rig_device(&client.rig, at)->slave->inputs.sync_type, sync_type);
        check_sii(at);
    }
}

static int close_capture(void **state)
{
    if (replay.capture) {
        pcap_close(replay.capture);
    }
    return stop(state);
}

TEST(soem_in_sm_mode)
{
    assert_start_up(TEST_DATA "/captures/soem-sm.pcap", 1);
}

TEST(soem_in_dc_mode)
{
    assert_start_up(TEST_DATA "/captures/soem-dc.pcap", 2);
}

TEST(kickcat_in_sm_mode)
{
    assert_start_up(TEST_DATA "/captures/kickcat-sm.pcap", 1);
}

TEST(igh_in_dc_mode)
{
    assert_start_up(TEST_DATA "/captures/igh-dc.pcap", 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(soem_in_sm_mode, close_capture),
        cmocka_unit_test_teardown(soem_in_dc_mode, close_capture),
        cmocka_unit_test_teardown(kickcat_in_sm_mode, close_capture),
        cmocka_unit_test_teardown(igh_in_dc_mode, close_capture),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
