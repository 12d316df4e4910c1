#include "protocols/ethercat/slave/sii_image.h"

#include <string.h>

#include "protocols/base/crc.h"
#include "protocols/od/identity.h"
#include "protocols/od/pdo_map.h"

enum {
    PROTOCOL_COE = 0x04,
    PROTOCOL_FOE = 0x08,
    MAX_STRINGS = 32,
    COE_SDO = 0x01,
    COE_INFO = 0x02,
    COE_ASSIGN = 0x04,
    COE_CONFIG = 0x08,
    COE_COMPLETE = 0x20,
    FMMU_INPUTS = 2,
    FMMU_MAILBOX_STATE = 3,
    PDO_FIXED = 0x10,
    NO_SM = 0xFF
};

struct builder {
    const struct ec_layout *layout;
    const struct od *od;
    uint8_t *at;
    size_t string_count;
    const char *strings[MAX_STRINGS];
};

static void put(struct builder *builder, uint64_t value, size_t size)
{
    builder->at = put_le(builder->at, value, size);
}

/* Strings count from 1. Returns 0, which means no string, if the table is full. */
static size_t string_number(struct builder *builder, const char *text)
{
    size_t i = 0;

    while (i < builder->string_count && strcmp(builder->strings[i], text) != 0) {
        i++;
    }
    if (i == MAX_STRINGS) {
        return 0;
    }
    builder->strings[i] = text;
    builder->string_count += i == builder->string_count;
    return i + 1;
}

static void put_strings(struct builder *builder)
{
    put(builder, builder->string_count, 1);
    for (size_t i = 0; i < builder->string_count; i++) {
        const size_t size = strlen(builder->strings[i]);

        put(builder, size, 1);
        memcpy(builder->at, builder->strings[i], size);
        builder->at += size;
    }
}

static void put_general(struct builder *builder)
{
    uint8_t *general = builder->at;

    memset(general, 0, 32);
    /* SOEM uses the first string as the name and ignores these indexes. */
    general[3] = (uint8_t)string_number(builder, builder->layout->name);
    general[2] = general[3];
    general[0] = (uint8_t)string_number(builder, builder->layout->group);
    general[5] = COE_SDO | COE_ASSIGN | (builder->layout->lacks_sdo_info ? 0 : COE_INFO) |
                 (builder->layout->lacks_complete_access ? 0 : COE_COMPLETE) |
                 (ec_has_pdo_config(builder->od) ? COE_CONFIG : 0);
    general[6] = builder->layout->has_foe;
    general[11] = 0x04; /* the mailbox can repeat */
    general[14] = general[0];
    general[16] = 0x11; /* two MII ports */
    builder->at += 32;
}

static void put_fmmus(struct builder *builder)
{
    put(builder, FMMU_INPUTS, 1);
    put(builder, FMMU_MAILBOX_STATE, 1);
}

unsigned ec_sm_default_length(const struct ec_layout *layout, const struct od *od, unsigned number)
{
    struct pdo_layout pdo = {0};

    if (number != EC_SM_INPUTS) {
        return layout->sms[number].length;
    }
    if (od_number(od, 0x1C13, 0) > 0) {
        pdo_layout_read(&pdo, od, (unsigned)od_number(od, 0x1C13, 1));
    }
    return (unsigned)pdo.size;
}

static void put_sync_managers(struct builder *builder)
{
    for (unsigned i = 0; i < EC_SM_COUNT; i++) {
        const unsigned length = ec_sm_default_length(builder->layout, builder->od, i);

        put(builder, builder->layout->sms[i].start, 2);
        put(builder, length, 2);
        put(builder, builder->layout->sms[i].control, 2);
        put(builder, length > 0, 1);
        put(builder, i + 1, 1);
    }
}

static void put_pdo(struct builder *builder, const struct od_row *head)
{
    const struct od *od = builder->od;
    const unsigned count = (unsigned)od_get(od, head);

    put(builder, head->index, 2);
    put(builder, count, 1);
    put(builder, od_number(od, 0x1C13, 1) == head->index ? EC_SM_INPUTS : NO_SM, 2);
    put(builder, string_number(builder, head->name), 1);
    put(builder, od_is_writable(head) ? 0 : PDO_FIXED, 2);
    for (unsigned i = 1; i <= count; i++) {
        const uint32_t entry = (uint32_t)od_number(od, head->index, i);
        const struct od_row *row = pdo_entry_row(od, entry);

        put(builder, entry >> 16, 2);
        put(builder, entry >> 8, 1);
        put(builder, row ? string_number(builder, row->name) : 0, 1);
        put(builder, row ? row->type : 0, 1);
        put(builder, entry, 1);
        put(builder, 0, 2);
    }
}

static void put_pdos(struct builder *builder)
{
    for (unsigned index = 0x1A00; od_find(builder->od, index, 0); index++) {
        put_pdo(builder, od_find(builder->od, index, 0));
    }
}

static void put_dc_modes(struct builder *builder)
{
    for (unsigned dc = 0; dc <= 1; dc++) {
        uint8_t *mode = builder->at;

        memset(mode, 0, 24);
        put_le(put_le(mode + 14, dc ? EC_ASSIGN_SYNC0 : 0, 2), dc, 2);
        mode[18] = (uint8_t)string_number(builder, dc ? EC_MODE_DC_NAME : EC_MODE_SM_NAME);
        builder->at += 24;
    }
}

static void put_category(struct builder *builder, unsigned type, void (*put_data)(struct builder *))
{
    uint8_t *header = builder->at;

    builder->at += 4;
    put_data(builder);
    put(builder, 0, (size_t)(builder->at - header) % 2);
    put_le(put_le(header, type, 2), (uint64_t)(builder->at - header - 4) / 2, 2);
}

static void put_categories(struct builder *builder)
{
    put_category(builder, EC_SII_GENERAL, put_general);
    put_category(builder, EC_SII_FMMUS, put_fmmus);
    put_category(builder, EC_SII_SYNC_MANAGERS, put_sync_managers);
    put_category(builder, EC_SII_TXPDOS, put_pdos);
    put_category(builder, EC_SII_DC_MODES, put_dc_modes);
}

static void put_mailboxes(uint8_t *at, const struct ec_layout *layout)
{
    for (unsigned i = EC_SM_MAILBOX_OUT; i <= EC_SM_MAILBOX_IN; i++) {
        at = put_le(put_le(at, layout->sms[i].start, 2), layout->sms[i].length, 2);
    }
}

static uint8_t *word(uint8_t *image, size_t address)
{
    return image + 2 * address;
}

static void put_fixed_part(uint8_t *image, const struct ec_layout *layout, const struct od *od)
{
    memset(image, 0, 2 * (size_t)EC_SII_CATEGORIES);
    put_le(word(image, 0), 0x0C08, 2); /* a microcontroller on the PDI; both clock units on */
    put_le(word(image, 4), layout->alias, 2);
    *word(image, 7) = crc8_sii(0xFF, image, 14);
    for (enum identity_part part = IDENTITY_VENDOR; part <= IDENTITY_SERIAL; part++) {
        put_le(word(image, 6 + 2 * (size_t)part), identity_get(od, part), 4);
    }
    if (layout->has_foe) {
        put_mailboxes(word(image, 0x14), layout);
    }
    put_mailboxes(word(image, 0x18), layout);
    put_le(word(image, 0x1C), PROTOCOL_COE | (layout->has_foe ? PROTOCOL_FOE : 0), 2);
    put_le(word(image, 0x3E), EC_SII_SIZE * 8 / 1024 - 1, 2);
    put_le(word(image, 0x3F), 1, 2);
}

void ec_sii_build(uint8_t image[EC_SII_SIZE], const struct ec_layout *layout, const struct od *od)
{
    struct builder builder = {.layout = layout, .od = od, .at = image};

    /* The strings come first in the image, so a first pass collects them. */
    put_categories(&builder);
    memset(image, 0xFF, EC_SII_SIZE);
    put_fixed_part(image, layout, od);
    builder.at = word(image, EC_SII_CATEGORIES);
    put_category(&builder, EC_SII_STRINGS, put_strings);
    put_categories(&builder);
}
