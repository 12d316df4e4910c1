/* Compares SDO Information responses, except for the names in them. */
#include "sim/commands/replay/ec_compared_device.h"

#include <string.h>

enum {
    PAST_ALL_INDEXES = 0x10000
};

static const struct part {
    uint8_t opcode, at, size;
    const char *name;
} parts[] = {
    {EC_INFO_OBJECT, 2, 2, "data type"},   {EC_INFO_OBJECT, 4, 1, "highest sub-index"},
    {EC_INFO_OBJECT, 5, 1, "object code"}, {EC_INFO_ENTRY, 4, 2, "data type"},
    {EC_INFO_ENTRY, 6, 2, "bit length"},   {EC_INFO_ENTRY, 8, 2, "access"},
};

static unsigned opcode_of(struct value message)
{
    return message.bytes[0] & ~(unsigned)EC_INFO_MORE_FOLLOW;
}

static void report_listing(struct ec_compared_device *ec, unsigned index, bool is_recorded)
{
    note_difference(
        ec->dut,
        phrase_of("%s in the object list", object_name(ec->slave->context.od, index, 0).text),
        phrase_of(is_recorded ? "listed" : "not listed"),
        phrase_of(is_recorded ? "not listed" : "listed"));
}

/* The list is sorted, so the model's objects that it skips are missing in the capture. */
static void list_up_to(struct ec_compared_device *ec, unsigned index)
{
    const struct od *od = ec->slave->context.od;

    for (const struct od_row *row = od->rows; row < od->rows + od->count; row++) {
        if (row->subindex == 0 && row->index > ec->mailbox.listed_index && row->index < index) {
            report_listing(ec, row->index, false);
        }
    }
    if (index < PAST_ALL_INDEXES && !od_find(od, index, 0)) {
        report_listing(ec, index, true);
    }
    ec->mailbox.listed_index = index > ec->mailbox.listed_index ? index : ec->mailbox.listed_index;
}

static void compare_list(struct ec_compared_device *ec, struct value recorded)
{
    /* Only the first fragment names the kind of list. */
    size_t at = ec->mailbox.listed_index == 0 ? INFO_SHORTEST : INFO_HEADER;

    for (; at + 2 <= recorded.size; at += 2) {
        list_up_to(ec, get_le16(recorded.bytes + at));
    }
    if (!(recorded.bytes[0] & EC_INFO_MORE_FOLLOW)) {
        list_up_to(ec, PAST_ALL_INDEXES);
        note_identification(ec->dut, IDENTIFIED_KIND);
    }
}

static struct phrase answer_phrase(struct value message)
{
    return opcode_of(message) == EC_INFO_ERROR
               ? phrase_of("error %s", phrase_of_number(message.bytes + INFO_HEADER,
                                                        min_size(message.size - INFO_HEADER, 4))
                                           .text)
               : phrase_of("an answer");
}

static struct phrase topic_of(const struct ec_compared_device *ec, struct value request,
                              const char *part)
{
    const uint8_t *arguments = request.bytes + INFO_HEADER;
    const bool of_entry = opcode_of(request) + 1 == EC_INFO_ENTRY && request.size > INFO_SHORTEST;

    if (opcode_of(request) + 1 == EC_INFO_LIST) {
        return phrase_of("object list %u", get_le16(arguments));
    }
    return phrase_of(
        "%s, the %s's %s",
        object_name(ec->slave->context.od, get_le16(arguments), of_entry ? arguments[2] : 0).text,
        of_entry ? "entry" : "object", part);
}

static void compare_description(struct ec_compared_device *ec, struct value request,
                                struct value recorded, struct value modelled)
{
    for (const struct part *part = parts; part < parts + COUNT_OF(parts); part++) {
        const size_t at = INFO_HEADER + (size_t)part->at;

        if (part->opcode == opcode_of(recorded) &&
            at + part->size <= min_size(recorded.size, modelled.size) &&
            memcmp(recorded.bytes + at, modelled.bytes + at, part->size) != 0) {
            note_difference(ec->dut, topic_of(ec, request, part->name),
                            phrase_of_number(recorded.bytes + at, part->size),
                            phrase_of_number(modelled.bytes + at, part->size));
        }
    }
    note_omission(ec->dut, OMIT_WORDING);
}

void ec_info_compare(struct ec_compared_device *ec, struct value request, struct value recorded,
                     struct value modelled)
{
    const struct phrase in_capture = answer_phrase(recorded);
    const struct phrase in_model = answer_phrase(modelled);

    if (strcmp(in_capture.text, in_model.text) != 0) {
        note_difference(ec->dut, topic_of(ec, request, "description"), in_capture, in_model);
    } else if (opcode_of(recorded) == EC_INFO_LIST &&
               get_le16(request.bytes + INFO_HEADER) == EC_LIST_ALL) {
        compare_list(ec, recorded);
    } else if (opcode_of(recorded) == EC_INFO_LIST || !ec->mailbox.asked) {
        note_omission(ec->dut, OMIT_WORDING);
        return;
    } else if (opcode_of(recorded) != EC_INFO_ERROR) {
        compare_description(ec, request, recorded, modelled);
    }
    ec->dut->compared[COMPARED_MESSAGES]++;
}
