#include "sim/formats/candump.h"

#include <linux/can.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "protocols/od/sdo_command.h"

enum {
    MAX_SECONDS_DIGITS = 10
};

/* Seconds, or a date and a time of day; then the fraction and ")". */
static bool read_stamp(char **rest, int64_t *stamp_ns)
{
    struct tm date = {0};
    char *at = strptime(*rest, "%Y-%m-%d %H:%M:%S", &date);
    int64_t seconds = at ? timegm(&date) : 0;

    if (!at && strspn(*rest, LOG_DIGITS) - 1 < MAX_SECONDS_DIGITS) {
        seconds = strtoll(*rest, &at, 10);
    }
    if (!at || seconds < 0 || seconds > UINT32_MAX) {
        return false;
    }
    *stamp_ns = seconds * NS_PER_S;
    at += *at == '.' || *at == ',';
    for (int64_t unit_ns = NS_PER_S / 10; *at >= '0' && *at <= '9'; unit_ns /= 10) {
        *stamp_ns += (*at++ - '0') * unit_ns;
    }
    *rest = at + 1;
    return *at == ')';
}

static bool read_id(const char *word, struct recorded_frame *frame)
{
    const unsigned long id = strtoul(word, NULL, 16);

    frame->can = (struct co_frame){.id = (uint32_t)id, .extended = is_hex(word, 8)};
    frame->kind = id & CAN_ERR_FLAG ? RECORDED_OTHER : RECORDED_CAN;
    return frame->can.extended ? id <= (CAN_ERR_FLAG | CO_MAX_EXTENDED_ID)
                               : is_hex(word, 3) && id <= CO_MAX_ID;
}

/* What follows the '#' of a log file: 4300.1000, R, R1, or #... for CAN FD. */
static bool read_packed_data(const char *at, struct recorded_frame *frame)
{
    struct co_frame *can = &frame->can;

    if (*at == '#') {
        frame->kind = RECORDED_OTHER;
        return true;
    }
    if (*at == 'R' || *at == 'r') {
        can->remote = true;
        at++;
        can->size = *at >= '0' && *at <= '8' ? (uint8_t)(*at++ - '0') : 0;
    }
    while (!can->remote && can->size < CO_MAX_DATA && strspn(at, LOG_HEX_DIGITS) >= 2) {
        can->data[can->size++] = (uint8_t)strtoul((char[]){at[0], at[1], '\0'}, NULL, 16);
        at += 2 + (at[2] == '.');
    }
    return *at == '\0' || (*at == '_' && can->size == CO_MAX_DATA);
}

/* What follows the identifier on the screen: "[2]  01 05", and perhaps a comment. */
static bool read_spaced_data(char *rest, struct recorded_frame *frame)
{
    struct co_frame *can = &frame->can;
    const char *word = next_word(&rest);
    char *end = NULL;

    if (*word != '[' && *word != '{') {
        return false;
    }

    /* Braces hold the raw length code, which may exceed the eight bytes. */
    const unsigned long size = strtoul(word + 1, &end, *word == '{' ? 16 : 10);

    if (end == word + 1 || (*end != ']' && *end != '}')) {
        return false;
    }
    if (*word == '[' && end - word > 2) { /* two digits stand for CAN FD */
        frame->kind = RECORDED_OTHER;
        return true;
    }
    if (*word == '[' && size > CO_MAX_DATA) {
        return false;
    }
    can->size = (uint8_t)min_size(size, CO_MAX_DATA);
    can->remote = strncasecmp(rest + strspn(rest, LOG_BLANKS), "remote", strlen("remote")) == 0;
    return can->remote || read_log_bytes(&rest, 16, can);
}

static bool read_frame(char *rest, struct recorded_frame *frame)
{
    frame->may_be_delta = true;
    frame->has_stamp = *rest == '(';
    rest += frame->has_stamp;
    if (frame->has_stamp && !read_stamp(&rest, &frame->stamp_ns)) {
        return false;
    }
    snprintf(frame->bus, sizeof frame->bus, "%s", next_word(&rest));

    char *word = next_word(&rest);

    if (strcmp(word, "RX") == 0 || strcmp(word, "TX") == 0) { /* -x adds this and two flags */
        next_word(&rest);
        next_word(&rest);
        word = next_word(&rest);
    }

    const char *id = strsep(&word, "#");

    return read_id(id, frame) &&
           (word ? read_packed_data(word, frame) : read_spaced_data(rest, frame));
}

/* Whether the frame is shorter than the one before with its identifier, or than an SDO. */
static bool is_short(struct candump *log, const struct co_frame *can)
{
    if (can->extended || can->remote) {
        return false;
    }

    const bool is_sdo = can->id > CO_ID_SDO_RESPONSE && can->id <= CO_ID_SDO_REQUEST + CO_MAX_NODE;
    const size_t usual = log->sizes[can->id] == 0 && is_sdo ? SDO_SIZE : log->sizes[can->id];

    log->sizes[can->id] = can->size;
    return can->size < usual;
}

/* What -e says of an error frame, the note of -d, and a terminal's Ctrl-C. */
static bool is_remark(const char *line, const char *text)
{
    return (*line == '\t' && strchr(text, '-') && !strpbrk(text, "#[")) ||
           strncmp(text, "DROPCOUNT", strlen("DROPCOUNT")) == 0 || strcmp(text, "^C") == 0;
}

enum log_line candump_read_line(struct candump *log, char *line, bool is_unfinished,
                                struct recorded_frame *frame)
{
    char *text = line + strspn(line, LOG_BLANKS);

    if (*text == ';' || is_remark(line, text)) {
        return LINE_REMARK;
    }
    if (!read_frame(text, frame)) {
        return LINE_BAD;
    }
    /* A log line that is cut between two bytes still reads as a frame, but a shorter one. */
    return frame->kind == RECORDED_CAN && is_short(log, &frame->can) && is_unfinished ? LINE_BAD
                                                                                      : LINE_FRAME;
}
