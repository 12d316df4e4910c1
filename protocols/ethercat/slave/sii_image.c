#include "protocols/ethercat/slave/sii_image.h"

#include <string.h>

#include "protocols/base/crc.h"
#include "protocols/od/pdo_map.h"

enum {
    MAX_STRINGS = 255,
    MAX_STRING_SIZE = 64,
    COE_SDO = 0x01,
    COE_INFO = 0x02,
    COE_ASSIGN = 0x04,
    COE_CONFIG = 0x08,
    COE_COMPLETE = 0x20,
    MAILBOX_CAN_REPEAT = 0x04,
    PORT_MII = 1,
    PORT_EBUS = 3,
    SM_OP_ONLY = 0x08,
    PDO_FIXED = 0x10,
    NO_SM = 0xFF,
    END_SIZE = 2
};

enum detail {
    WITH_EVERYTHING,
    WITHOUT_UNASSIGNED_PDOS,
    WITHOUT_NAMES,
    WITHOUT_PDOS
};

struct builder {
    const struct ec_layout *layout;
    const struct od *od;
    struct esc *esc;
    enum detail detail;
    size_t size; /* counts on beyond the image */
    size_t string_count;
    const char *strings[MAX_STRINGS];
};

static void put_at(struct builder *builder, size_t offset, const void *data, size_t size)
{
    if (offset + size <= EC_SII_SIZE) {
        memcpy(builder->esc->factory_sii + offset, data, size);
    }
}

static void put_bytes(struct builder *builder, const void *data, size_t size)
{
    put_at(builder, builder->size, data, size);
    builder->size += size;
}

static void put(struct builder *builder, uint64_t value, size_t size)
{
    uint8_t bytes[sizeof value];

    put_le(bytes, value, size);
    put_bytes(builder, bytes, size);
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

static size_t name_number(struct builder *builder, const struct od_row *row)
{
    return row && builder->detail < WITHOUT_NAMES ? string_number(builder, row->name) : 0;
}

static void put_strings(struct builder *builder)
{
    put(builder, builder->string_count, 1);
    for (size_t i = 0; i < builder->string_count; i++) {
        const size_t size = strnlen(builder->strings[i], MAX_STRING_SIZE);

        put(builder, size, 1);
        put_bytes(builder, builder->strings[i], size);
    }
}

static bool is_pdo(const struct od_row *row)
{
    return row->subindex == 0 && ec_is_pdo_index(row->index);
}

bool ec_has_pdo_config(const struct od *od)
{
    for (size_t i = 0; i < od->count; i++) {
        if (is_pdo(&od->rows[i]) && od_is_writable(&od->rows[i])) {
            return true;
        }
    }
    return false;
}

static void put_general(struct builder *builder)
{
    static const unsigned port_codes[] = {
        [EC_PHYSICS_EBUS] = PORT_EBUS, [EC_PHYSICS_ETHERNET] = PORT_MII};
    const struct ec_layout *layout = builder->layout;
    uint8_t general[32] = {0};
    unsigned ports = 0;

    /* SOEM uses the first string as the name and ignores these indexes. */
    general[3] = (uint8_t)string_number(builder, layout->name);
    general[2] = general[3];
    general[0] = (uint8_t)string_number(builder, layout->group);
    if (layout->protocols & EC_PROTOCOL_COE) {
        general[5] = COE_SDO | COE_ASSIGN | (layout->lacks_sdo_info ? 0 : COE_INFO) |
                     (layout->lacks_complete_access ? 0 : COE_COMPLETE) |
                     (ec_has_pdo_config(builder->od) ? COE_CONFIG : 0);
    }
    general[6] = (layout->protocols & EC_PROTOCOL_FOE) != 0;
    general[7] = (layout->protocols & EC_PROTOCOL_EOE) != 0;
    general[11] = ec_layout_has_mailbox(layout) ? MAILBOX_CAN_REPEAT : 0;
    general[14] = general[0];
    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        ports |= port_codes[esc_port_physics(builder->esc, port)] << (4 * port);
    }
    put_le(general + 16, ports, 2);
    put_bytes(builder, general, sizeof general);
}

static void put_fmmus(struct builder *builder)
{
    size_t count = EC_MAX_FMMUS;

    while (count > 0 && builder->layout->fmmus[count - 1] == EC_FMMU_UNUSED) {
        count--;
    }
    for (size_t i = 0; i < count; i++) {
        put(builder, builder->layout->fmmus[i], 1);
    }
}

static void put_sync_managers(struct builder *builder)
{
    for (unsigned i = 0; i < ec_layout_sm_count(builder->layout); i++) {
        const struct ec_sm_layout *sm = &builder->layout->sms[i];
        const unsigned length = ec_sm_default_length(builder->layout, builder->od, i);

        put(builder, sm->start, 2);
        put(builder, length, 2);
        put(builder, sm->control, 2);
        put(builder, (length > 0) | (sm->op_only ? SM_OP_ONLY : 0), 1);
        put(builder, sm->role, 1);
    }
}

static void put_pdo(struct builder *builder, unsigned index, unsigned sm)
{
    const struct od *od = builder->od;
    const struct od_row *head = od_find(od, index, 0);
    const unsigned count = (uint8_t)od_number(od, index, 0);

    put(builder, index, 2);
    put(builder, count, 1);
    put(builder, sm, 2);
    put(builder, name_number(builder, head), 1);
    put(builder, head && od_is_writable(head) ? 0 : PDO_FIXED, 2);
    for (unsigned i = 1; i <= count; i++) {
        const uint32_t entry = (uint32_t)od_number(od, index, i);
        const struct od_row *row = pdo_entry_row(od, entry);

        put(builder, entry >> 16, 2);
        put(builder, entry >> 8, 1);
        put(builder, name_number(builder, row), 1);
        put(builder, row ? row->type : 0, 1);
        put(builder, entry, 1);
        put(builder, 0, 2);
    }
}

/* The SyncManager of a PDO, or NO_SM. *place is its sub-index in the assignment. */
static unsigned find_assignment(const struct od *od, unsigned index, unsigned *place)
{
    for (unsigned sm = 0; sm < EC_MAX_SMS; sm++) {
        for (*place = (uint8_t)od_number(od, EC_PDO_ASSIGNMENT + sm, 0); *place > 0; --*place) {
            if (od_number(od, EC_PDO_ASSIGNMENT + sm, *place) == index) {
                return sm;
            }
        }
    }
    return NO_SM;
}

/* By index; but the order here is that of the data, so a SyncManager's PDOs keep theirs. */
static void put_pdos(struct builder *builder, unsigned first)
{
    const struct od *od = builder->od;

    for (const struct od_row *row = od->rows; row < od->rows + od->count; row++) {
        if (row->subindex != 0 || row->index - first >= EC_PDOS_PER_DIRECTION) {
            continue;
        }

        unsigned place = 0;
        const unsigned sm = find_assignment(od, row->index, &place);
        const unsigned count = place == 1 ? (uint8_t)od_number(od, EC_PDO_ASSIGNMENT + sm, 0) : 0;

        if (sm == NO_SM && builder->detail < WITHOUT_UNASSIGNED_PDOS) {
            put_pdo(builder, row->index, NO_SM);
        }
        for (unsigned i = 1; i <= count; i++) {
            put_pdo(builder, (unsigned)od_number(od, EC_PDO_ASSIGNMENT + sm, i), sm);
        }
    }
}

static void put_txpdos(struct builder *builder)
{
    put_pdos(builder, EC_FIRST_TXPDO);
}

static void put_rxpdos(struct builder *builder)
{
    put_pdos(builder, EC_FIRST_RXPDO);
}

static void put_dc_modes(struct builder *builder)
{
    for (unsigned dc = 0; dc <= 1 && builder->layout->assign_activate != 0; dc++) {
        uint8_t mode[24] = {0};

        put_le(put_le(mode + 14, dc ? builder->layout->assign_activate : 0, 2), dc, 2);
        mode[18] = (uint8_t)string_number(builder, dc ? EC_MODE_DC_NAME : EC_MODE_SM_NAME);
        put_bytes(builder, mode, sizeof mode);
    }
}

/* An empty category is left out. */
static void put_category(struct builder *builder, unsigned type, void (*put_data)(struct builder *))
{
    const size_t start = builder->size;
    uint8_t header[4];

    builder->size += sizeof header;
    put_data(builder);
    put(builder, 0, builder->size % 2);

    const size_t words = (builder->size - start - sizeof header) / 2;

    if (words == 0) {
        builder->size = start;
        return;
    }
    put_le(put_le(header, type, 2), words, 2);
    put_at(builder, start, header, sizeof header);
}

static void put_categories(struct builder *builder)
{
    put_category(builder, EC_SII_GENERAL, put_general);
    put_category(builder, EC_SII_FMMUS, put_fmmus);
    put_category(builder, EC_SII_SYNC_MANAGERS, put_sync_managers);
    if (builder->detail < WITHOUT_PDOS) {
        put_category(builder, EC_SII_TXPDOS, put_txpdos);
        put_category(builder, EC_SII_RXPDOS, put_rxpdos);
    }
    put_category(builder, EC_SII_DC_MODES, put_dc_modes);
}

static void put_mailboxes(uint8_t *at, const struct ec_layout *layout, bool in_boot)
{
    for (unsigned i = EC_SM_MAILBOX_OUT; i <= EC_SM_MAILBOX_IN && ec_layout_has_mailbox(layout);
         i++) {
        const struct ec_sm_layout *sm = ec_layout_mailbox(layout, i, in_boot);

        at = put_le(put_le(at, sm->start, 2), sm->length, 2);
    }
}

static uint8_t *word(uint8_t *image, size_t address)
{
    return image + 2 * address;
}

static void put_fixed_part(uint8_t *image, const struct ec_layout *layout, const struct od *od)
{
    memset(image, 0, 2 * (size_t)EC_SII_CATEGORIES);
    memcpy(image, layout->config_data, EC_SII_CONFIG_SIZE);
    put_le(word(image, 4), layout->alias, 2);
    *word(image, 7) = crc8_sii(0xFF, image, EC_SII_CONFIG_SIZE);
    for (enum identity_part part = IDENTITY_VENDOR; part <= IDENTITY_SERIAL; part++) {
        put_le(word(image, 6 + 2 * (size_t)part), identity_get(od, part), 4);
    }
    if (layout->protocols & EC_PROTOCOL_FOE) {
        put_mailboxes(word(image, 0x14), layout, true);
    }
    put_mailboxes(word(image, 0x18), layout, false);
    put_le(word(image, 0x1C), layout->protocols, 2);
    put_le(word(image, 0x3E), EC_SII_SIZE * 8 / 1024 - 1, 2);
    put_le(word(image, 0x3F), 1, 2);
}

void ec_sii_build(struct esc *esc, const struct ec_layout *layout, const struct od *od)
{
    for (enum detail detail = WITH_EVERYTHING; detail <= WITHOUT_PDOS; detail++) {
        struct builder builder = {.layout = layout, .od = od, .esc = esc, .detail = detail};

        /* The strings come first in the image, so a first pass collects them. */
        put_categories(&builder);
        memset(esc->factory_sii, 0xFF, EC_SII_SIZE);
        put_fixed_part(esc->factory_sii, layout, od);
        builder.size = 2 * (size_t)EC_SII_CATEGORIES;
        put_category(&builder, EC_SII_STRINGS, put_strings);
        put_categories(&builder);
        if (builder.size + END_SIZE <= EC_SII_SIZE) {
            return;
        }
    }
}
