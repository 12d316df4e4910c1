#include "sim/formats/vector_asc.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    LARGEST_LENGTH_CODE = 15,
    FLAG_REMOTE = 0x10, /* in a line that starts with CANFD */
    FLAG_FD = 0x1000
};

static int base_of(const struct vector_asc *asc)
{
    return asc->is_decimal ? 10 : 16;
}

/* What follows "base": "hex" or "dec", and perhaps "timestamps absolute" or "relative". */
static enum log_line read_base(struct vector_asc *asc, char *rest)
{
    const bool is_decimal = skip_word(&rest, "dec");

    if (!is_decimal && !skip_word(&rest, "hex")) {
        return LINE_BAD;
    }
    asc->is_decimal = is_decimal;
    asc->is_relative = skip_word(&rest, "timestamps") && skip_word(&rest, "relative");
    return LINE_HEADER;
}

static bool take_time(struct vector_asc *asc, const char *word)
{
    int64_t time_ns = 0;

    if (!read_log_time(word, NS_PER_S, &time_ns)) {
        return false;
    }
    asc->time_ns =
        clamp_i64(time_ns + (asc->is_relative ? asc->time_ns : 0), -MAX_STAMP_NS, MAX_STAMP_NS);
    return true;
}

/* An x follows the number of 29 bits. Some writers leave it out. */
static bool read_id(const char *word, int base, struct co_frame *can)
{
    char digits[16];
    const size_t length = strcspn(word, "xX");

    snprintf(digits, sizeof digits, "%.*s", (int)length, word);

    const bool ok = length < sizeof digits && strlen(word + length) <= 1 &&
                    read_log_number(digits, base, CO_MAX_EXTENDED_ID, &can->id);

    can->extended = word[length] || can->id > CO_MAX_ID;
    return ok;
}

/* A database's name may stand for the identifier, which then follows as "ID = 1413". A name can
 * look like a hexadecimal number, but does not start with a digit. */
static bool read_id_or_name(const char *word, char *rest, int base, struct co_frame *can)
{
    char *given = isdigit((unsigned char)*word) ? NULL : strcasestr(rest, "ID =");

    if (!given) {
        return read_id(word, base, can);
    }
    given += strlen("ID =");
    return read_id(next_word(&given), 10, can);
}

static bool skip_direction(char **rest)
{
    return skip_word(rest, "Rx") || skip_word(rest, "Tx");
}

/* What follows the direction: "d 2 01 05", "r" or "r 2". */
static bool read_data(char **rest, int base, struct recorded_frame *frame)
{
    uint32_t length = 0;

    frame->can.remote = skip_word(rest, "r");
    if (!frame->can.remote && !skip_word(rest, "d")) {
        return false;
    }

    const char *word = next_word(rest);

    if (!read_log_number(word, strlen(word) == 1 ? 16 : base, UINT16_MAX, &length)) {
        length = 0;
        if (!frame->can.remote) {
            return false;
        }
    }
    frame->kind = length <= LARGEST_LENGTH_CODE ? RECORDED_CAN : RECORDED_OTHER;
    frame->can.size = (uint8_t)min_size(length, CO_MAX_DATA);
    return frame->can.remote || read_log_bytes(rest, base, &frame->can);
}

/* What follows the channel's number. Other events have a text there. */
static enum log_line read_classic(char *rest, int base, struct recorded_frame *frame)
{
    const char *id = next_word(&rest);

    if (strcasecmp(id, "ErrorFrame") == 0) {
        return LINE_FRAME;
    }
    if (skip_word(&rest, "TxRq")) { /* the frame follows again once it is sent */
        return LINE_REMARK;
    }
    if (!skip_direction(&rest)) {
        return !*id || read_id(id, base, &frame->can) ? LINE_BAD : LINE_REMARK;
    }
    return read_data(&rest, base, frame) && read_id_or_name(id, rest, base, &frame->can)
               ? LINE_FRAME
               : LINE_BAD;
}

/* What follows "CANFD" and the channel: direction, identifier, perhaps a name, two bits, length
 * code, length, data, duration, bit count and flags. A channel in FD mode logs classic frames so.
 */
static enum log_line read_fd(char *rest, int base, struct recorded_frame *frame)
{
    struct co_frame *can = &frame->can;
    uint32_t code = 0, length = 0, flags = 0;

    if (!skip_direction(&rest)) {
        if (skip_word(&rest, "TxRq")) {
            return LINE_REMARK;
        }
        /* An early form has the identifier first, and no flags that mark a classic frame. */
        return *next_word(&rest) && *rest ? LINE_FRAME : LINE_BAD;
    }
    if (skip_word(&rest, "ErrorFrame")) {
        return LINE_FRAME;
    }
    if (!read_id(next_word(&rest), base, can)) {
        return LINE_BAD;
    }
    if (!isdigit((unsigned char)*next_word(&rest))) {
        next_word(&rest);
    }
    next_word(&rest);
    if (!read_log_number(next_word(&rest), 16, UINT8_MAX, &code) ||
        !read_log_number(next_word(&rest), 10, UINT8_MAX, &length)) {
        return LINE_BAD;
    }
    if (length > CO_MAX_DATA) {
        return LINE_FRAME;
    }
    can->size = (uint8_t)length;
    if (!read_log_bytes(&rest, base, can)) {
        return LINE_BAD;
    }
    next_word(&rest);
    next_word(&rest);
    if (read_log_number(next_word(&rest), 16, UINT32_MAX, &flags) && !(flags & FLAG_FD)) {
        frame->kind = RECORDED_CAN;
        can->remote = flags & FLAG_REMOTE;
        can->size = (uint8_t)min_size(can->remote ? code : length, CO_MAX_DATA);
    }
    return LINE_FRAME;
}

enum log_line vector_asc_read_line(struct vector_asc *asc, char *line, struct recorded_frame *frame)
{
    uint32_t channel = 0;

    if (skip_word(&line, "base")) {
        return read_base(asc, line);
    }

    const bool has_time = take_time(asc, next_word(&line));
    const bool is_fd = skip_word(&line, "CANFD");
    const char *word = next_word(&line);

    if (!read_log_number(word, 10, UINT16_MAX, &channel)) {
        return has_time && !*word ? LINE_BAD : LINE_REMARK;
    }
    snprintf(frame->bus, sizeof frame->bus, "%u", channel);
    frame->has_stamp = true;
    frame->stamp_ns = asc->time_ns;

    const enum log_line kind = (is_fd ? read_fd : read_classic)(line, base_of(asc), frame);

    if (has_time) {
        return kind;
    }
    return kind == LINE_FRAME ? LINE_BAD : LINE_REMARK;
}
