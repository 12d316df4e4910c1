/* The dictionary and the non-volatile memory, apart from any device. */
#include <string.h>

#include "protocols/base/crc.h"
#include "protocols/od/store.h"
#include "tests/unit/support/rig.h"

static struct owner {
    int8_t small;
    uint32_t even;
    uint16_t secret;
} owner;
static struct od od;
static struct nvm nvm;

static enum od_abort refuse_odd(__attribute__((unused)) void *context, const struct od_write *write)
{
    return write->value % 2 ? OD_ABORT_VALUE : OD_OK;
}

static int set_up(__attribute__((unused)) void **state)
{
    static const struct od_row rows[] = {
        OD_ROW(0x6000, 0, "Even", OD_U32, OD_RW, OD_FIELD(struct owner, even), .initial = 2,
               .flags = OD_STORED, .written = refuse_odd),
        OD_ROW(0x2000, 0, "Small", OD_I8, OD_RW_PREOP, OD_FIELD(struct owner, small), .min = -5,
               .max = 5, .flags = OD_STORED),
        OD_ROW(0x2000, 9, "Secret", OD_U16, OD_HIDDEN, OD_FIELD(struct owner, secret),
               .flags = OD_STORED),
        OD_ROW(0x6500, 0, "Mirror", OD_U32, OD_RO, .link = OD_ADDRESS(0x6000, 0)),
    };

    od_free(&od);
    nvm = (struct nvm){0};
    od_add(&od, rows, COUNT_OF(rows), &owner, 0);
    od_reset(&od);
    return 0;
}

static enum od_abort download(unsigned index, enum od_state in, int64_t value, size_t size)
{
    uint8_t data[8];

    put_le(data, (uint64_t)value, size);
    return od_write(&od, od_find(&od, index, 0), in, data, size, 0);
}

TEST(each_refusal_has_the_abort_code_of_cia_301_and_changes_nothing)
{
    assert_int_equal(download(0x6500, OD_PREOP, 4, 4), 0x06010002);
    assert_int_equal(download(0x2000, OD_OP, 1, 1), 0x08000022);
    assert_int_equal(download(0x2000, OD_PREOP, 1, 2), 0x06070012);
    assert_int_equal(download(0x6000, OD_PREOP, 4, 2), 0x06070013);
    assert_int_equal(download(0x2000, OD_PREOP, 6, 1), 0x06090031);
    assert_int_equal(download(0x2000, OD_PREOP, -6, 1), 0x06090032);
    assert_int_equal(download(0x6000, OD_OP, 3, 4), 0x06090030);
    assert_int_equal(od_missing_abort_code(&od, 0x2000), 0x06090011);
    assert_int_equal(od_missing_abort_code(&od, 0x2001), 0x06020000);
    assert_int_equal(owner.even, 2);
    assert_int_equal(owner.small, 0);
}

TEST(a_write_reaches_the_field_and_its_link)
{
    assert_int_equal(download(0x2000, OD_PREOP, -5, 1), OD_OK);
    assert_int_equal(download(0x6000, OD_OP, 0xFFFFFFFE, 4), OD_OK);
    assert_true(owner.small == -5);
    assert_int_equal(od_number(&od, 0x6500, 0), 0xFFFFFFFE);
}

TEST(a_group_is_stored_and_forgotten_with_its_hidden_rows)
{
    owner = (struct owner){-3, 8, 77};
    assert_null(od_find(&od, 0x2000, 9));
    assert_int_equal(od_save(&od, &nvm, OD_GROUP_MANUFACTURER), OD_OK);
    od_load(&od, &nvm);
    assert_true(owner.small == -3 && owner.secret == 77 && owner.even == 2);
    od_erase_stored(&od, &nvm, OD_GROUP_ALL);
    od_load(&od, &nvm);
    assert_true(owner.small == 0 && owner.secret == 0);
}

TEST(a_change_waits_for_the_keeper_and_is_undone_if_that_fails)
{
    bool changed = false;

    nvm_put_number(&nvm, 1, 10);

    const struct nvm_image on_disk = nvm.image;

    nvm.writer_flag = &changed;
    nvm_put_number(&nvm, 1, 10);
    assert_false(changed);
    nvm_put_number(&nvm, 1, 11);
    assert_true(changed);

    const uint64_t ticket = nvm.revision;

    assert_int_equal(nvm_outcome(&nvm, ticket), NVM_PENDING);
    nvm_roll_back(&nvm, &on_disk);
    assert_int_equal(nvm_outcome(&nvm, ticket), NVM_LOST);
    assert_int_equal(nvm_get_number(&nvm, 1, 0), 10);
    nvm_put_number(&nvm, 1, 12);
    nvm_confirm(&nvm, nvm.revision);
    assert_int_equal(nvm_outcome(&nvm, nvm.revision), NVM_DURABLE);
}

TEST(a_full_memory_refuses_and_keeps_what_it_has)
{
    static const uint8_t large[NVM_CAPACITY - 10];

    nvm_put_number(&nvm, 1, 10);
    assert_false(nvm_put(&nvm, 2, large, sizeof large));
    assert_int_equal(nvm_get_number(&nvm, 1, 0), 10);
    assert_true(nvm_image_is_valid(&nvm.image));
    nvm.image.size--;
    assert_false(nvm_image_is_valid(&nvm.image));
}

TEST(the_checksums_give_their_published_check_values)
{
    const uint8_t *digits = (const uint8_t *)"123456789";

    assert_int_equal(crc16_xmodem(0, digits, 9), 0x31C3);
    assert_int_equal(crc32_ieee(crc32_ieee(0, digits, 4), digits + 4, 5), 0xCBF43926);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(each_refusal_has_the_abort_code_of_cia_301_and_changes_nothing,
                               set_up),
        cmocka_unit_test_setup(a_write_reaches_the_field_and_its_link, set_up),
        cmocka_unit_test_setup(a_group_is_stored_and_forgotten_with_its_hidden_rows, set_up),
        cmocka_unit_test_setup(a_change_waits_for_the_keeper_and_is_undone_if_that_fails, set_up),
        cmocka_unit_test_setup(a_full_memory_refuses_and_keeps_what_it_has, set_up),
        cmocka_unit_test(the_checksums_give_their_published_check_values),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
