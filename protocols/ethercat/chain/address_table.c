#include "protocols/ethercat/chain/address_table.h"

#include "protocols/ethercat/wire/frame.h"

void ec_address_table_add_stations(struct ec_address_table *table, struct esc *esc, size_t stop)
{
    const unsigned station = get_le16(esc->memory + EC_REG_STATION);
    const unsigned alias = get_le16(esc->memory + EC_REG_ALIAS);

    table->ranges[table->count++] =
        (struct ec_address_range){.first = station, .end = station + 1, .stop = (uint32_t)stop};
    if (alias != station && esc_has_station(esc, alias)) {
        table->ranges[table->count++] =
            (struct ec_address_range){.first = alias, .end = alias + 1, .stop = (uint32_t)stop};
    }
}

void ec_address_table_add_fmmus(struct ec_address_table *table, struct esc *esc, size_t stop)
{
    for (unsigned left = esc->reading_fmmus | esc->writing_fmmus; left != 0; left &= left - 1) {
        const struct esc_fmmu *fmmu = &esc->fmmus[__builtin_ctz(left)];

        if (fmmu->first_bit < fmmu->end_bit) {
            table->ranges[table->count++] = (struct ec_address_range){
                .first = fmmu->first_bit,
                .end = fmmu->end_bit,
                .stop = (uint32_t)stop,
                .action = (uint8_t)((fmmu->reads ? EC_READS : 0) | (fmmu->writes ? EC_WRITES : 0)),
                .preview = esc_preview_of(esc, fmmu)};
        }
    }
}

/* Shell's method, because qsort may use the heap. */
static void sort_ranges(struct ec_address_range *ranges, size_t count)
{
    for (size_t gap = count / 3 + 1; gap > 0; gap = gap > 1 ? gap / 3 + 1 : 0) {
        for (size_t i = gap; i < count; i++) {
            const struct ec_address_range moved = ranges[i];
            size_t at = i;

            for (; at >= gap && ranges[at - gap].first > moved.first; at -= gap) {
                ranges[at] = ranges[at - gap];
            }
            ranges[at] = moved;
        }
    }
}

void ec_address_table_complete(struct ec_address_table *table)
{
    uint64_t highest_end = 0;
    uint64_t read_end = 0;

    sort_ranges(table->ranges, table->count);
    for (size_t i = 0; i < table->count; i++) {
        struct ec_address_range *range = &table->ranges[i];

        highest_end = range->end > highest_end ? range->end : highest_end;
        range->highest_end = highest_end;
        if (range->action & EC_READS) {
            /* Where reads overlap, the order of the slaves decides. */
            range->preview.sm = range->first < read_end ? NULL : range->preview.sm;
            read_end = range->end > read_end ? range->end : read_end;
        }
    }
    table->is_current = true;
}

static size_t search(const struct ec_address_table *table, uint64_t address)
{
    size_t low = 0;
    size_t high = table->count;

    while (low < high) {
        const size_t middle = (low + high) / 2;

        if (table->ranges[middle].highest_end <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

size_t ec_address_table_find(struct ec_address_table *table, uint64_t address)
{
    /* A master with a datagram for each slave usually takes them in order. */
    const size_t next = table->latest_found + 1;
    const bool is_next = next < table->count && table->ranges[next - 1].highest_end <= address &&
                         table->ranges[next].highest_end > address;

    table->latest_found = is_next ? next : search(table, address);
    return table->latest_found;
}
