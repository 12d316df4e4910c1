/* Input that exceeds a limit of the dictionary, a PDO mapping or the non-volatile memory. */
#include "protocols/canopen/node/node.h"
#include "protocols/canopen/wire/lss_command.h"
#include "tests/unit/support/rig.h"

static struct od od;

static int free_dictionary(__attribute__((unused)) void **state)
{
    od_free(&od);
    return 0;
}

static bool add(unsigned index, unsigned subindex, int64_t value, uint32_t link)
{
    const struct od_row row =
        OD_ROW(index, subindex, "Row", OD_U32, OD_RO, .initial = value, .link = link);

    return od_add(&od, &row, 1, &od, 0);
}

static void assert_error(unsigned index, unsigned subindex, const char *error)
{
    assert_false(od_check(&od));
    assert_string_equal(od.error, error);
    assert_int_equal(od.error_address, OD_ADDRESS(index, subindex));
}

TEST(a_dictionary_grows_to_its_limit_and_refuses_the_next_row)
{
    for (unsigned i = 0; i < OD_MAX_ROWS; i++) {
        assert_true(add(0x2000 + i / 256, 255 - i % 256, i, 0));
    }
    assert_true(od_check(&od));
    assert_false(add(0x1000, 0, 0, 0));
    assert_error(0x1000, 0, "the dictionary has too many entries");
    for (unsigned i = 0; i < OD_MAX_ROWS; i++) {
        assert_int_equal(od_number(&od, 0x2000 + i / 256, 255 - i % 256), i);
    }
}

TEST(a_duplicate_is_refused_and_the_first_error_is_kept)
{
    assert_true(add(0x2000, 1, 7, 0));
    assert_false(add(0x2000, 1, 8, 0));
    od_set_default(&od, 0x3000, 0, 1);
    assert_error(0x2000, 1, "the object is defined twice");
    assert_int_equal(od_number(&od, 0x2000, 1), 7);
}

TEST(editing_a_missing_row_is_an_error)
{
    od_set_default(&od, 0x3000, 2, 1);
    assert_error(0x3000, 2, "the object is missing");
}

TEST(a_link_needs_its_target)
{
    add(0x2000, 0, 0, OD_ADDRESS(0x2001, 0));
    assert_error(0x2000, 0, "the linked object is missing or is a link");
}

TEST(a_value_must_fit_the_transfer_buffers)
{
    struct od_row row = OD_ROW(0x2000, 0, "Row", OD_OCTETS, OD_RW, .field_size = OD_MAX_VALUE_SIZE);

    assert_true(od_add(&od, &row, 1, &od, 0));
    row.field_size++;
    assert_false(od_add(&od, &row, 1, &od, 1));
    assert_error(0x2001, 0, "the value is too long");
}

TEST(a_mapping_object_has_a_limited_number_and_length)
{
    struct pdo_map map = {0};

    assert_true(
        pdo_map_add(&map, &od, &(struct pdo_map_shape){2, PDO_MAX_ENTRIES, OD_RW, OD_ARRAY, 0}));
    assert_false(pdo_map_add(&map, &od,
                             &(struct pdo_map_shape){0, PDO_MAX_ENTRIES + 1, OD_RW, OD_ARRAY, 0}));
    assert_error(0x1A00, 0, "too many PDOs or mapping entries");
    od_free(&od);
    assert_false(pdo_map_add(&map, &od, &(struct pdo_map_shape){4, 1, OD_RW, OD_ARRAY, 0}));
}

TEST(a_mapping_with_too_many_entries_is_not_truncated)
{
    struct pdo_layout layout;

    add(0x2000, 0, 0, 0);
    for (unsigned i = 0; i <= PDO_MAX_ENTRIES + 1; i++) {
        add(0x1A00, i, i ? 0x20000008 : PDO_MAX_ENTRIES, 0);
    }
    assert_int_equal(pdo_layout_read(&layout, &od, 0x1A00), OD_OK);
    od_set_default(&od, 0x1A00, 0, PDO_MAX_ENTRIES + 1);
    assert_int_equal(pdo_layout_read(&layout, &od, 0x1A00), OD_ABORT_PDO_TOO_LONG);
    assert_int_equal(layout.size, 0);
}

TEST(a_node_has_a_limited_number_of_tpdos_and_srdos)
{
    static struct co_node node;
    struct co_profile profile = {.tpdo_count = CO_MAX_TPDOS + 1};

    node = (struct co_node){.profile = &profile, .od = &od};
    co_node_setup(&node);
    assert_error(0x1804, 0, "too many TPDOs");
    od_free(&od);
    profile = (struct co_profile){.srdo_count = CO_MAX_SRDOS + 1};
    co_node_setup(&node);
    assert_error(0x1304, 0, "too many SRDOs");
}

TEST(a_key_that_is_stored_twice_does_not_damage_the_next_record)
{
    static struct nvm nvm = {
        .image = {19, {1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 2, 0, 0, 0, 1, 0, 42}}};

    assert_true(nvm_image_is_valid(&nvm.image));
    assert_true(nvm_put_number(&nvm, 1, -1));
    assert_true(nvm_image_is_valid(&nvm.image));
    assert_int_equal(*nvm_get(&nvm, 2, 1), 42);
}

TEST(an_image_larger_than_the_memory_is_invalid)
{
    static struct nvm_image image = {.size = NVM_CAPACITY + 1};

    put_le(image.bytes + 4, image.size - 6, 2);
    assert_false(nvm_image_is_valid(&image));
}

static void fill_memory(struct nvm *nvm)
{
    static const uint8_t zeros[NVM_CAPACITY];

    assert_true(nvm_put(nvm, 0x7000000, zeros, NVM_CAPACITY - 6 - nvm->image.size));
}

static void send_lss(struct co_node *node, uint8_t command, uint8_t value, int64_t now_ns)
{
    co_node_receive(node, &(struct co_frame){.id = 0x7E5, .size = 8, .data = {command, value}},
                    now_ns);
}

TEST(a_store_into_a_full_memory_fails_by_lss_and_by_1010h)
{
    static struct rig rig;

    rig_init(&rig, "baumer-eam580rs-mt");
    bench_start(rig.bench);

    struct co_node *node = rig_device(&rig, 0)->node;

    co_node_advance(node, NS_PER_S);
    node->tx.count = 0;
    assert_int_equal(co_node_store(node, OD_GROUP_COMMUNICATION), OD_OK);
    nvm_erase(node->nvm, NVM_COB_ID_NODE);
    fill_memory(node->nvm);
    assert_int_equal(co_node_store(node, OD_GROUP_COMMUNICATION), OD_ABORT_HARDWARE);

    send_lss(node, LSS_SWITCH_GLOBAL, 1, NS_PER_S);
    send_lss(node, LSS_STORE, 0, NS_PER_S);
    assert_int_equal(node->tx.count, 1);
    assert_memory_equal(node->tx.frames[0].data, "\x17\x02", 2); /* storage media access error */
    rig_release(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_dictionary_grows_to_its_limit_and_refuses_the_next_row,
                                  free_dictionary),
        cmocka_unit_test_teardown(a_duplicate_is_refused_and_the_first_error_is_kept,
                                  free_dictionary),
        cmocka_unit_test_teardown(editing_a_missing_row_is_an_error, free_dictionary),
        cmocka_unit_test_teardown(a_link_needs_its_target, free_dictionary),
        cmocka_unit_test_teardown(a_value_must_fit_the_transfer_buffers, free_dictionary),
        cmocka_unit_test_teardown(a_mapping_object_has_a_limited_number_and_length,
                                  free_dictionary),
        cmocka_unit_test_teardown(a_mapping_with_too_many_entries_is_not_truncated,
                                  free_dictionary),
        cmocka_unit_test_teardown(a_node_has_a_limited_number_of_tpdos_and_srdos, free_dictionary),
        cmocka_unit_test_teardown(a_key_that_is_stored_twice_does_not_damage_the_next_record,
                                  free_dictionary),
        cmocka_unit_test_teardown(an_image_larger_than_the_memory_is_invalid, free_dictionary),
        cmocka_unit_test_teardown(a_store_into_a_full_memory_fails_by_lss_and_by_1010h,
                                  free_dictionary),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
