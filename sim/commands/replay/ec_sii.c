/* Compares the SII: the fixed part when it is read, and the categories at the end. Categories are
 * matched by type, because the length of a string shifts everything after it. */
#include <string.h>

#include "protocols/ethercat/slave/sii_image.h"
#include "sim/commands/replay/ec_compared_device.h"

enum {
    VENDOR_WORD = 0x08,
    PRODUCT_WORD = 0x0A,
    CATEGORY_HEADER = 4,
    GENERAL_NAME_AT = 3
};

static const struct field {
    uint8_t word, size;
    bool varies_per_unit;
    const char *name;
} fields[] = {
    {0x00, 2, false, "PDI control"},
    {0x01, 2, false, "PDI configuration"},
    {0x02, 2, false, "SYNC pulse length"},
    {0x03, 2, false, "PDI configuration 2"},
    {0x04, 2, true, "Station alias"},
    {0x07, 2, true, "Checksum"},
    {VENDOR_WORD, 4, false, "Vendor-ID"},
    {PRODUCT_WORD, 4, false, "Product code"},
    {0x0C, 4, false, "Revision number"},
    {0x0E, 4, true, "Serial number"},
    {0x14, 4, false, "Size and start of the bootstrap mailbox out"},
    {0x16, 4, false, "Size and start of the bootstrap mailbox in"},
    {0x18, 4, false, "Size and start of the mailbox out"},
    {0x1A, 4, false, "Size and start of the mailbox in"},
    {0x1C, 2, false, "Mailbox protocols"},
    {0x3E, 2, false, "Size"},
    {0x3F, 2, false, "Version"},
};

/* A compared field of a category's record. String indexes are left out. A list ends with size 0. */
struct part {
    uint8_t at, size;
    const char *name;
};

static const struct part general_parts[] = {{5, 1, "CoE details"}, {6, 1, "FoE details"},
                                            {7, 1, "EoE details"}, {11, 1, "flags"},
                                            {16, 2, "ports"},      {0}};
static const struct part fmmu_parts[] = {{0, 1, "use"}, {0}};
static const struct part sm_parts[] = {{0, 2, "start"},  {2, 2, "length"}, {4, 1, "control"},
                                       {6, 1, "enable"}, {7, 1, "type"},   {0}};
static const struct part pdo_parts[] = {
    {0, 2, "PDO index"}, {2, 1, "number of entries"}, {3, 1, "SyncManager"}, {6, 2, "flags"}, {0}};
static const struct part entry_parts[] = {
    {0, 2, "mapped index"}, {2, 1, "sub-index"}, {4, 1, "data type"}, {5, 1, "bit length"}, {0}};
static const struct part clock_parts[] = {{0, 4, "SYNC0 cycle"},
                                          {4, 4, "SYNC0 shift"},
                                          {14, 2, "activation"},
                                          {16, 2, "SYNC0 factor"},
                                          {0}};

static const struct kind {
    unsigned type, record_size;
    const struct part *parts;
    const char *name;
} kinds[] = {
    {EC_SII_GENERAL, 32, general_parts, "General"},
    {EC_SII_FMMUS, 1, fmmu_parts, "FMMUs"},
    {EC_SII_SYNC_MANAGERS, 8, sm_parts, "SyncManagers"},
    {EC_SII_TXPDOS, 8, pdo_parts, "TxPDOs"},
    {51, 8, pdo_parts, "RxPDOs"},
    {EC_SII_DC_MODES, 24, clock_parts, "Distributed clocks"},
};

/* An SII image. If `places` is set, only the words with a place are known. */
struct image {
    const uint8_t *bytes;
    size_t size;
    const struct capture_position *places;
};

struct span {
    size_t at, size; /* `at` is 0 if there is none */
    bool is_known;   /* the capture contains all category headers before it */
};

static void compare_field(struct ec_compared_device *ec, const struct field *field,
                          const struct sii_piece *piece)
{
    const size_t start = 2 * (size_t)field->word;
    const size_t first = start > piece->offset ? start : piece->offset;
    const size_t end = min_size(start + field->size, piece->offset + piece->size);

    if (first >= end) {
        return;
    }
    if (field->varies_per_unit) {
        note_omission(ec->dut, OMIT_UNIT);
        return;
    }

    const uint8_t *recorded = piece->bytes + (first - piece->offset);
    const uint8_t *modelled = ec->slave->esc.factory_sii + first;

    ec->dut->compared[COMPARED_SII]++;
    if ((field->word == VENDOR_WORD || field->word == PRODUCT_WORD) &&
        (end - first == field->size || get_le(modelled, end - first) != 0)) {
        note_identification(ec->dut,
                            field->word == VENDOR_WORD ? IDENTIFIED_KIND : IDENTIFIED_PRODUCT);
    }
    if (memcmp(recorded, modelled, end - first) != 0) {
        note_difference(ec->dut, phrase_of("%s (SII word %04zXh)", field->name, first / 2),
                        phrase_of_number(recorded, end - first),
                        phrase_of_number(modelled, end - first));
    }
}

void ec_compared_sii_take(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    struct ec_sii_comparison *sii = &ec->sii;
    const struct sii_piece piece = sii_reader_take(&sii->reader, datagram);

    if (piece.size > 0 && sii->reader.rewritten) { /* the master has overwritten the factory data */
        note_omission(ec->dut, OMIT_UNIT);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(fields) && piece.size > 0; i++) {
        compare_field(ec, &fields[i], &piece);
    }
    for (size_t i = 0; i + 2 <= piece.size && piece.offset + i + 2 <= RECORDED_SII_SIZE; i += 2) {
        memcpy(sii->bytes + piece.offset + i, piece.bytes + i, 2);
        sii->places[(piece.offset + i) / 2] = ec->dut->differences->now;
    }
}

static bool is_captured(const struct image *image, size_t at, size_t size)
{
    bool captured = at + size <= image->size;

    for (size_t i = 0; i < size && captured && image->places; i++) {
        captured = image->places[(at + i) / 2].number != 0;
    }
    return captured;
}

/* Without such a category, `size` is the place of the end mark. */
static struct span find_category(const struct image *image, unsigned type)
{
    for (size_t at = 2 * (size_t)EC_SII_CATEGORIES; is_captured(image, at, 2);) {
        if (get_le16(image->bytes + at) == EC_SII_END) {
            return (struct span){0, at, true};
        }
        if (!is_captured(image, at, CATEGORY_HEADER)) {
            break;
        }

        const size_t size = 2 * (size_t)get_le16(image->bytes + at + 2);

        if (get_le16(image->bytes + at) == type) {
            return (struct span){at + CATEGORY_HEADER, size, true};
        }
        at += CATEGORY_HEADER + size;
    }
    return (struct span){0};
}

static struct phrase size_phrase(const struct span *span)
{
    return span->at ? phrase_of("%zu bytes", span->size) : phrase_of("none");
}

static void compare_records(struct ec_compared_device *ec, const struct kind *kind,
                            const struct image *recorded, struct span span, const uint8_t *modelled)
{
    size_t entries_left = 0; /* each PDO's record is followed by those of its entries */

    for (size_t at = 0; at + kind->record_size <= span.size; at += kind->record_size) {
        for (const struct part *part = entries_left > 0 ? entry_parts : kind->parts; part->size > 0;
             part++) {
            const size_t first = span.at + at + part->at;

            if (is_captured(recorded, first, part->size) &&
                memcmp(recorded->bytes + first, modelled + at + part->at, part->size) != 0) {
                note_difference_at(ec->dut, &recorded->places[first / 2],
                                   phrase_of("SII category %s, record %zu: %s", kind->name,
                                             at / kind->record_size, part->name),
                                   phrase_of_number(recorded->bytes + first, part->size),
                                   phrase_of_number(modelled + at + part->at, part->size));
            }
        }
        if (kind->parts == pdo_parts) {
            entries_left = entries_left > 0 ? entries_left - 1 : modelled[at + 2];
        }
    }
}

static void compare_category(struct ec_compared_device *ec, const struct kind *kind,
                             const struct image *recorded, const struct image *modelled)
{
    const struct span in_capture = find_category(recorded, kind->type);
    const struct span in_model = find_category(modelled, kind->type);

    if (!in_capture.is_known || (!in_capture.at && !in_model.at)) {
        return;
    }
    ec->dut->compared[COMPARED_SII]++;
    if (!in_capture.at || !in_model.at || in_capture.size != in_model.size) {
        note_difference_at(
            ec->dut, &recorded->places[(in_capture.at ? in_capture.at - 2 : in_capture.size) / 2],
            phrase_of("SII category %s", kind->name), size_phrase(&in_capture),
            size_phrase(&in_model));
        return;
    }
    compare_records(ec, kind, recorded, in_capture, modelled->bytes + in_model.at);
}

/* Finds the device name. Without a General category, it is the first string. */
static struct span find_name(const struct image *image)
{
    const struct span strings = find_category(image, EC_SII_STRINGS);
    const struct span general = find_category(image, EC_SII_GENERAL);
    const size_t number_at = general.at + GENERAL_NAME_AT;
    size_t number = general.at && is_captured(image, number_at, 1) ? image->bytes[number_at] : 1;

    for (size_t at = strings.at + 1; strings.at && number > 0 && is_captured(image, at, 1);
         number--) {
        if (number == 1) {
            return (struct span){at + 1, image->bytes[at],
                                 is_captured(image, at + 1, image->bytes[at])};
        }
        at += 1 + (size_t)image->bytes[at];
    }
    return (struct span){0};
}

void ec_compared_sii_close(struct ec_compared_device *ec)
{
    const struct image recorded = {ec->sii.bytes, RECORDED_SII_SIZE, ec->sii.places};
    const struct image modelled = {ec->slave->esc.factory_sii, EC_SII_SIZE, NULL};
    const struct span in_capture = find_name(&recorded);
    const struct span in_model = find_name(&modelled);

    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        compare_category(ec, &kinds[i], &recorded, &modelled);
    }
    ec->dut->compared[COMPARED_SII] += in_capture.is_known;
    note_identification(ec->dut, in_capture.is_known ? IDENTIFIED_PRODUCT : IDENTIFIED_NOT);
    if (in_capture.is_known && (in_capture.size != in_model.size ||
                                memcmp(recorded.bytes + in_capture.at, modelled.bytes + in_model.at,
                                       in_model.size) != 0)) {
        note_difference_at(ec->dut, &recorded.places[(in_capture.at - 1) / 2],
                           phrase_of("device name in the SII"),
                           phrase_of_text(recorded.bytes + in_capture.at, in_capture.size),
                           phrase_of_text(modelled.bytes + in_model.at, in_model.size));
    }
}
