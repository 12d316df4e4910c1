#include "sim/ports/can_text.h"

#include <stdio.h>
#include <string.h>

#define HEX_DIGITS "0123456789abcdefABCDEF"

static bool take_hex(const char **text, size_t digits, uint32_t *value)
{
    if (digits == 0 || digits > 8 || strspn(*text, HEX_DIGITS) < digits) {
        return false;
    }
    for (*value = 0; digits > 0; digits--) {
        const unsigned digit = (unsigned char)*(*text)++;

        *value = *value << 4 | (digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
    }
    return true;
}

static bool is_valid(const struct co_frame *frame, uint32_t size)
{
    return size <= CO_MAX_DATA && frame->id <= (frame->extended ? CO_MAX_EXTENDED_ID : CO_MAX_ID);
}

static size_t put_data(const struct co_frame *frame, char *text)
{
    size_t length = 0;

    for (size_t i = 0; i < frame->size && !frame->remote; i++) {
        text[length++] = "0123456789ABCDEF"[frame->data[i] >> 4];
        text[length++] = "0123456789ABCDEF"[frame->data[i] & 0x0F];
    }
    text[length] = '\0';
    return length;
}

bool slcan_parse(const char *line, struct co_frame *frame)
{
    const char kind = *line++;
    uint32_t value = 0;

    *frame = (struct co_frame){.extended = kind == 'T' || kind == 'R',
                               .remote = kind == 'r' || kind == 'R'};
    if (!kind || !strchr("tTrR", kind) || !take_hex(&line, frame->extended ? 8 : 3, &frame->id) ||
        !take_hex(&line, 1, &value) || !is_valid(frame, value)) {
        return false;
    }
    frame->size = (uint8_t)value;
    for (size_t i = 0; i < frame->size && !frame->remote; i++) {
        if (!take_hex(&line, 2, &value)) {
            return false;
        }
        frame->data[i] = (uint8_t)value;
    }
    return *line == '\0';
}

size_t slcan_format(const struct co_frame *frame, char text[CAN_TEXT_SIZE])
{
    const char *kinds = frame->remote ? "rR" : "tT";
    const size_t length = (size_t)snprintf(text, CAN_TEXT_SIZE, "%c%0*X%u", kinds[frame->extended],
                                           frame->extended ? 8 : 3, frame->id, frame->size);

    return length + put_data(frame, text + length);
}

/* Returns the word's length, or 0 if it is not a number. */
static size_t take_word(const char **text, uint32_t *value)
{
    *text += strspn(*text, " ");

    const size_t length = strcspn(*text, " ");

    return take_hex(text, length, value) ? length : 0;
}

bool socketcand_parse(const char *arguments, struct co_frame *frame)
{
    uint32_t value = 0;

    *frame = (struct co_frame){0};

    const size_t digits = take_word(&arguments, &frame->id);

    frame->extended = digits == 8 || frame->id > CO_MAX_ID;
    if (digits == 0 || !take_word(&arguments, &value) || !is_valid(frame, value)) {
        return false;
    }
    frame->size = (uint8_t)value;

    /* The protocol has no remote frames; python-can sends them as a length without data. */
    frame->remote = frame->size > 0 && arguments[strspn(arguments, " ")] == '\0';
    for (size_t i = 0; i < frame->size && !frame->remote; i++) {
        if (!take_word(&arguments, &value) || value > UINT8_MAX) {
            return false;
        }
        frame->data[i] = (uint8_t)value;
    }
    return arguments[strspn(arguments, " ")] == '\0';
}

/* With leading zeros up to `width`. snprintf would make each frame half a microsecond later. */
static inline char *put_number(char *text, uint64_t value, unsigned base, size_t width)
{
    char digits[20];
    size_t count = 0;

    for (; value > 0 || count < width; value /= base) {
        digits[sizeof digits - ++count] = "0123456789ABCDEF"[value % base];
    }
    return mempcpy(text, digits + sizeof digits - count, count);
}

/* python-can needs the data field even when it is empty. It skips the character after ">", so a
 * space precedes each frame. A trailing space would cause a warning. */
size_t socketcand_format(const struct co_frame *frame, int64_t time_ns, char text[CAN_TEXT_SIZE])
{
    char *end = put_number(stpcpy(text, " < frame "), frame->id, 16, frame->extended ? 8 : 3);

    end = put_number(stpcpy(end, " "), (uint64_t)time_ns / NS_PER_S, 10, 1);
    end = put_number(stpcpy(end, "."), (uint64_t)time_ns % NS_PER_S / NS_PER_US, 10, 6);
    end = stpcpy(end, " ");
    return (size_t)(stpcpy(end + put_data(frame, end), " >") - text);
}
