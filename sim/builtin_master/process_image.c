#include "sim/builtin_master/process_image.h"

#include "protocols/ethercat/slave/pdo_assignment.h"

/* Collects the entries with this address, or, if that is 0, those of one bit. */
struct search {
    const struct od *od;
    uint32_t address;
    struct image_entry *found;
    size_t count, capacity;
};

/* `at` moves past the PDO. An entry that the SyncManager's end cuts off does not count. */
static void search_pdo(struct search *search, unsigned pdo, struct image_entry *at, size_t end_bit)
{
    for (unsigned i = 1; i <= (uint8_t)od_number(search->od, pdo, 0); i++) {
        const uint32_t mapping = (uint32_t)od_number(search->od, pdo, i);

        at->bits = mapping & 0xFF;
        if (!ec_entry_is_padding(mapping) && at->first_bit + at->bits <= end_bit &&
            (search->address ? mapping >> 8 == search->address : at->bits == 1) &&
            search->count++ < search->capacity) {
            search->found[search->count - 1] = *at;
        }
        at->first_bit += at->bits;
    }
}

static size_t search_image(struct search search, const struct ec_master_slave *slave,
                           enum ec_sm_role role)
{
    struct image_entry at = {.image = role == EC_ROLE_INPUTS ? slave->inputs : slave->outputs};

    for (unsigned sm = 0; sm < EC_MAX_SMS; sm++) {
        const unsigned assignment = EC_PDO_ASSIGNMENT + sm;
        const size_t end_bit = at.first_bit + 8 * (size_t)slave->sms[sm].length;

        if (slave->sms[sm].role != role) {
            continue;
        }
        for (unsigned i = 1; i <= (uint8_t)od_number(search.od, assignment, 0); i++) {
            search_pdo(&search, (uint16_t)od_number(search.od, assignment, i), &at, end_bit);
        }
        at.first_bit = end_bit;
    }
    return search.count;
}

struct image_entry image_find(const struct ec_master_slave *slave, const struct od *od,
                              enum ec_sm_role role, uint32_t address)
{
    struct image_entry entry = {0};

    search_image((struct search){od, address, &entry, .capacity = 1}, slave, role);
    return entry;
}

size_t image_list_bits(const struct ec_master_slave *slave, const struct od *od,
                       enum ec_sm_role role, struct image_entry *entries)
{
    return search_image((struct search){od, 0, entries, .capacity = entries ? SIZE_MAX : 0}, slave,
                        role);
}

uint64_t image_get(const struct image_entry *entry)
{
    uint8_t bytes[8] = {0};

    copy_bits(bytes, 0, entry->image, entry->first_bit, min_size(entry->bits, 64));
    return get_le(bytes, sizeof bytes);
}

void image_set(const struct image_entry *entry, uint64_t value)
{
    uint8_t bytes[8];

    put_le(bytes, value, sizeof bytes);
    copy_bits(entry->image, entry->first_bit, bytes, 0, min_size(entry->bits, 64));
}
