#include "sim/formats/vector_blf.h"

#include <string.h>

enum {
    STAMP_UNIT_AT = 16,
    STAMP_AT = 24,
    SHORTEST_FRAME_HEADER = 32,
    UNIT_10_US = 1,
    KEPT_BYTES = 256, /* of an object; the fields of every frame end before */
    SEND_REQUEST = 2  /* a direction: the frame follows again once it is sent */
};

struct field {
    uint8_t at;    /* counted from the end of the object's header */
    uint32_t mask; /* of the 32 bits there; 0 if the type lacks the field */
};

/* An error frame has no field but its channel. */
static const struct frame_type {
    uint32_t type;
    struct field channel, direction, remote, fd, length_code, id;
    uint8_t data_at;
} frame_types[] = {
    {1, {0, 0xFFFF}, {0}, {2, 0x80}, {0}, {3, 0xFF}, {4, UINT32_MAX}, 8},
    {86, {0, 0xFFFF}, {0}, {2, 0x80}, {0}, {3, 0xFF}, {4, UINT32_MAX}, 8},
    /* A channel in FD mode logs classic frames with these types too. */
    {100, {0, 0xFFFF}, {0}, {2, 0x80}, {13, 0x01}, {3, 0xFF}, {4, UINT32_MAX}, 20},
    {101, {0, 0xFF}, {34, 0xFF}, {12, 0x10}, {12, 0x1000}, {1, 0xFF}, {4, UINT32_MAX}, 40},
    {.type = 2, .channel = {0, 0xFFFF}},
    {.type = 73, .channel = {0, 0xFFFF}},
    {.type = 104, .channel = {0, 0xFF}},
};

struct object {
    uint32_t size;
    uint8_t bytes[KEPT_BYTES]; /* zeros follow a shorter one */
};

static uint32_t get_field(const uint8_t *body, struct field field)
{
    return get_le32(body + field.at) & field.mask;
}

static enum read_result fail_damaged(const struct vector_blf *blf, const char *cause,
                                     struct problem *problem)
{
    fail_usage(problem, "%s is damaged after frame %ld: %s", blf->stream.path, blf->count, cause);
    return READ_FAILED;
}

static enum read_result explain_end(const struct vector_blf *blf, bool is_within_object,
                                    struct problem *problem)
{
    if (blf->stream.failure.status) {
        *problem = blf->stream.failure;
    } else if (is_within_object) {
        fail_usage(problem, "%s is cut off after frame %ld", blf->stream.path, blf->count);
    } else {
        return READ_END;
    }
    return READ_FAILED;
}

static enum read_result read_object(struct vector_blf *blf, struct object *object,
                                    struct problem *problem)
{
    uint8_t *bytes = memset(object->bytes, 0, sizeof object->bytes);

    /* Vector's converter pads some objects with many zeros. */
    for (size_t padding = 0; *bytes != *BLF_OBJECT_MARK && padding <= BLF_MAX_PADDING;
         padding += *bytes != 0) {
        if (blf_stream_read(&blf->stream, bytes, 1) == 0) {
            return explain_end(blf, false, problem);
        }
    }
    if (blf_stream_read(&blf->stream, bytes + 1, BLF_BASE_HEADER - 1) < BLF_BASE_HEADER - 1) {
        return explain_end(blf, true, problem);
    }
    object->size = get_le32(bytes + BLF_OBJECT_SIZE_AT);
    if (memcmp(bytes, BLF_OBJECT_MARK, strlen(BLF_OBJECT_MARK)) != 0 ||
        object->size < BLF_BASE_HEADER) {
        return fail_damaged(blf, "no object follows", problem);
    }

    const size_t kept = min_size(object->size, KEPT_BYTES);
    size_t count = blf_stream_read(&blf->stream, bytes + BLF_BASE_HEADER, kept - BLF_BASE_HEADER);

    count += blf_stream_read(&blf->stream, NULL, object->size - kept);
    return BLF_BASE_HEADER + count == object->size ? READ_FRAME : explain_end(blf, true, problem);
}

static bool take_stamp(const struct object *object, struct recorded_frame *frame)
{
    const uint64_t unit_ns = get_le32(object->bytes + STAMP_UNIT_AT) == UNIT_10_US ? 10000 : 1;
    const uint64_t stamp = get_le(object->bytes + STAMP_AT, sizeof stamp);

    frame->has_stamp = true;
    frame->stamp_ns = (int64_t)(stamp * unit_ns);
    return stamp <= MAX_STAMP_NS / unit_ns;
}

/* Returns false if the object is too short for the frame. */
static bool take_frame(const struct object *object, const struct frame_type *type,
                       struct recorded_frame *frame)
{
    const size_t header = get_le16(object->bytes + BLF_HEADER_SIZE_AT);

    if (header < SHORTEST_FRAME_HEADER || header > KEPT_BYTES / 2) {
        return false;
    }

    const uint8_t *body = object->bytes + header;
    const uint32_t id = get_field(body, type->id);
    struct co_frame *can = &frame->can;

    snprintf(frame->bus, sizeof frame->bus, "%u", get_field(body, type->channel));
    frame->kind = RECORDED_OTHER;
    if (!type->id.mask || get_field(body, type->fd) ||
        get_field(body, type->direction) == SEND_REQUEST) {
        return true;
    }
    frame->kind = RECORDED_CAN;
    *can = (struct co_frame){
        .id = id & CO_MAX_EXTENDED_ID,
        .extended = id > CO_MAX_ID, /* bit 31 marks 29 bits */
        .remote = get_field(body, type->remote) != 0,
        .size = (uint8_t)min_size(get_field(body, type->length_code), CO_MAX_DATA)};

    const size_t data_size = can->remote ? 0 : can->size;

    memcpy(can->data, body + type->data_at, data_size);
    return header + type->data_at + data_size <= object->size;
}

static const struct frame_type *frame_type_of(const struct object *object)
{
    for (size_t i = 0; i < COUNT_OF(frame_types); i++) {
        if (frame_types[i].type == get_le32(object->bytes + BLF_TYPE_AT)) {
            return &frame_types[i];
        }
    }
    return NULL;
}

enum read_result vector_blf_next(struct vector_blf *blf, struct recorded_frame *frame,
                                 struct problem *problem)
{
    const struct frame_type *type = NULL;
    struct object object;

    while (!type) {
        const enum read_result result = read_object(blf, &object, problem);

        if (result != READ_FRAME) {
            return result;
        }
        type = frame_type_of(&object);
    }
    if (!take_frame(&object, type, frame)) {
        return fail_damaged(blf, "the sizes in the next one do not fit a frame", problem);
    }
    if (!take_stamp(&object, frame)) {
        return fail_damaged(blf, "the time stamp of the next one is out of range", problem);
    }
    frame->number = ++blf->count;
    return READ_FRAME;
}
