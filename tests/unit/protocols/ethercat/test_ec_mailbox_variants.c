/* Slaves whose mailbox differs from what a master expects: in its size, services and answers. */
#include "tests/unit/protocols/ethercat/wire.h"
#include "tests/unit/sim/audit/findings.h"

#define READ_VENDOR 0x00, 0x20, 0x40, 0x18, 0x10, 1, 0, 0, 0, 0
#define READ_IDENTITY_COUNT 0x00, 0x20, 0x40, 0x18, 0x10, 0, 0, 0, 0, 0
#define WRITE_PRESET 0x00, 0x20, 0x23, 0x03, 0x60, 0, 0x34, 0x12, 0, 0
#define COUNT_OBJECTS 0x00, 0x80, 1, 0, 0, 0, 0, 0
#define WRITE_FILE 2, 0, 0, 0, 0, 0, 'f'

#define assert_mailbox_error(type, request, code)                                                  \
    assert_answer(type, request, 0, BYTES(1, 0, code, 0))

static unsigned answer_type(unsigned type, const uint8_t *request, size_t size)
{
    struct client_message answer;

    client_ask(&client, 0, type, request, size, &answer);
    return answer.type;
}

/* Byte 5 of the SII's category "General". */
static unsigned coe_details(void)
{
    const uint8_t *category = rig_device(&client.rig, 0)->slave->esc.factory_sii + 0x80;

    while (get_le16(category) != 30) {
        category += 4 + 2 * get_le16(category + 2);
    }
    return category[4 + 5];
}

TEST(a_slave_without_sdo_information)
{
    start_in(ACURO, EC_PREOP);
    assert_int_equal(coe_details() & 0x23, 0x23);
    assert_int_equal(answer_type(CLIENT_COE, BYTES(COUNT_OBJECTS)), CLIENT_COE);

    start_in(ACURO ",sdo-info=off", EC_PREOP);
    assert_int_equal(coe_details() & 0x23, 0x21);
    assert_mailbox_error(CLIENT_COE, BYTES(COUNT_OBJECTS), 4);
    assert_int_equal(client_sdo_get(&client, 0, 0x1018, 1), 0x20041961);
}

TEST(a_slave_without_complete_access)
{
    start_in(SENDIX ",complete-access=off", EC_PREOP);
    assert_int_equal(coe_details() & 0x23, 0x03);
    assert_answer(CLIENT_COE, BYTES(0x00, 0x20, 0x50, 0x13, 0x1C, 0, 0, 0, 0, 0), CLIENT_COE,
                  BYTES(0x00, 0x20, 0x80, 0x13, 0x1C, 0, 0x04, 0x00, 0x01, 0x06));
    assert_answer(CLIENT_COE, BYTES(0x00, 0x20, 0x33, 0x13, 0x1C, 0, 1, 0, 0x00, 0x1A), CLIENT_COE,
                  BYTES(0x00, 0x20, 0x80, 0x13, 0x1C, 0, 0x04, 0x00, 0x01, 0x06));
    assert_int_equal(client_sdo_get(&client, 0, 0x1C13, 1), 0x1A00);
}

TEST(a_mailbox_error_takes_the_place_of_any_answer)
{
    start_in(ACURO, EC_PREOP);
    FAULT(0, "kind: mailbox-error, code: 7, count: 3");
    assert_mailbox_error(CLIENT_COE, BYTES(WRITE_PRESET), 7);
    assert_mailbox_error(CLIENT_COE, BYTES(COUNT_OBJECTS), 7);
    assert_mailbox_error(CLIENT_FOE, BYTES(WRITE_FILE), 7);
    assert_int_equal(client_sdo_get(&client, 0, 0x6003, 0), 0xFFFFFFFF); /* its default */
}

TEST(a_mailbox_error_can_select_one_service)
{
    static const char *const services[] = {"sdo", "sdo-info", "foe"};

    for (size_t i = 0; i < COUNT_OF(services); i++) {
        start_in(ACURO, EC_PREOP);
        FAULT(0, "kind: mailbox-error, only: %s", services[i]);
        assert_int_equal(answer_type(CLIENT_COE, BYTES(READ_VENDOR)), i == 0 ? 0 : CLIENT_COE);
        assert_int_equal(answer_type(CLIENT_COE, BYTES(COUNT_OBJECTS)), i == 1 ? 0 : CLIENT_COE);
        assert_int_equal(answer_type(CLIENT_FOE, BYTES(WRITE_FILE)), i == 2 ? 0 : CLIENT_FOE);
    }
}

TEST(a_short_answer_claims_four_bytes)
{
    start_in(ACURO, EC_PREOP);
    FAULT(0, "kind: sdo-four-bytes, fill: 0xAA, count: 1");
    assert_int_equal(client_sdo_get(&client, 0, 0x1018, 1), 0x20041961);
    assert_answer(CLIENT_COE, BYTES(READ_IDENTITY_COUNT), CLIENT_COE,
                  BYTES(0x00, 0x30, 0x43, 0x18, 0x10, 0, 4, 0xAA, 0xAA, 0xAA));
    assert_answer(CLIENT_COE, BYTES(READ_IDENTITY_COUNT), CLIENT_COE,
                  BYTES(0x00, 0x30, 0x4F, 0x18, 0x10, 0, 4, 0, 0, 0));
}

static void ask_for_preop_with_sm1(unsigned start, unsigned length, unsigned control)
{
    start_in(ACURO, EC_INIT);
    audit_rig(&client.rig);
    set_sm(0, 0, 0x1000, 128, 0x26);
    set_sm(0, 1, start, length, control);
    client_request(&client, 0, EC_PREOP);
}

#define REFUSED "asked for PREOP in INIT, and was refused with the AL status code 0016h, because "

TEST(a_refused_state_names_the_sync_manager)
{
    ask_for_preop_with_sm1(0x1080, 120, 0x22);
    assert_only("state-refused", REFUSED "SM1 has 120 bytes where the encoder needs 128");
    assert_non_null(strstr(finding_consequence(audit_finding(audit, 0)), "esi=FILE"));

    ask_for_preop_with_sm1(0x1040, 128, 0x22);
    assert_only("state-refused", REFUSED "SM1 overlaps another SyncManager");
    assert_null(strstr(finding_consequence(audit_finding(audit, 0)), "esi=FILE"));
    ask_for_preop_with_sm1(0x0F00, 128, 0x22);
    assert_only("state-refused", REFUSED "SM1 lies outside the RAM");
    ask_for_preop_with_sm1(0x1080, 128, 0x26);
    assert_only("state-refused", REFUSED "SM1 is disabled, or has the wrong mode or direction");
    end_audit();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_slave_without_sdo_information),
        CASE(a_slave_without_complete_access),
        CASE(a_mailbox_error_takes_the_place_of_any_answer),
        CASE(a_mailbox_error_can_select_one_service),
        CASE(a_short_answer_claims_four_bytes),
        CASE(a_refused_state_names_the_sync_manager),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
