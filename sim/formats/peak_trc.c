#include "sim/formats/peak_trc.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    LARGEST_LENGTH_CODE = 15,
    LONGEST_MESSAGE = 2048 /* of CAN XL; J1939's are shorter */
};

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

static bool is_one_of(const char *word, const char *const *list)
{
    while (*list && strcasecmp(word, *list) != 0) {
        list++;
    }
    return *list != NULL;
}

/* Letter case counts: D is the data, and d the direction. */
static bool read_columns(struct peak_trc *trc, const char *list)
{
    size_t count = 0;

    for (; *list && count + 1 < sizeof trc->columns; list++) {
        if (isalpha((unsigned char)*list)) {
            trc->columns[count++] = *list;
        }
    }
    trc->columns[count] = '\0';
    return strchr(trc->columns, 'O') && strchr(trc->columns, 'T') && strchr(trc->columns, 'I') &&
           strpbrk(trc->columns, "lL") && trc->columns[count - 1] == 'D';
}

static enum log_line read_comment(struct peak_trc *trc, const char *text)
{
    if (starts_with(text, ";$COLUMNS")) {
        return read_columns(trc, text + strlen(";$COLUMNS")) ? LINE_HEADER : LINE_BAD;
    }
    return starts_with(text, ";$FILEVERSION") ? LINE_HEADER : LINE_REMARK;
}

static bool read_bus(const char *word, struct recorded_frame *frame)
{
    uint32_t bus = 0;
    const bool ok = read_log_number(word, 10, UINT8_MAX, &bus);

    snprintf(frame->bus, sizeof frame->bus, "%u", bus);
    return ok;
}

/* Eight digits stand for 29 bits. */
static bool read_id(const char *word, struct co_frame *can)
{
    const bool ok = read_log_number(word, 16, CO_MAX_EXTENDED_ID, &can->id);

    can->extended = strlen(word) > 4 || can->id > CO_MAX_ID;
    return ok;
}

/* A length above 8 is a frame's raw code if 8 bytes follow, and else a message of J1939. */
static bool read_data(char *rest, uint32_t length, struct recorded_frame *frame)
{
    frame->can.size = (uint8_t)min_size(length, CO_MAX_DATA);
    if (!frame->can.remote && !read_log_bytes(&rest, 16, &frame->can)) {
        return false;
    }
    if (length <= CO_MAX_DATA || (length <= LARGEST_LENGTH_CODE && !*next_word(&rest))) {
        frame->kind = RECORDED_CAN;
    }
    return true;
}

static bool is_followed_by_type(const char *rest)
{
    rest += strspn(rest, LOG_BLANKS);
    rest += strspn(rest, LOG_DIGITS);

    const size_t blanks = strspn(rest, LOG_BLANKS);

    return blanks > 0 && isalpha((unsigned char)rest[blanks]);
}

/* What follows "N)": the time, from 1.2 the bus, from 1.1 the type, the identifier, from 1.3 a
 * reserved cell, the length and the data. The line itself shows its version. */
static bool read_version_1(char *rest, struct recorded_frame *frame)
{
    uint32_t length = 0;

    if (!read_log_time(next_word(&rest), NS_PER_MS, &frame->stamp_ns)) {
        return false;
    }

    const bool has_bus = is_followed_by_type(rest);

    if (has_bus && !read_bus(next_word(&rest), frame)) {
        return false;
    }
    if (skip_word(&rest, "Warng") || skip_word(&rest, "Error")) {
        return true;
    }
    if (!skip_word(&rest, "Rx") && !skip_word(&rest, "Tx") && has_bus) {
        return false;
    }
    if (skip_word(&rest, "FFFFFFFF")) { /* a status */
        return true;
    }
    if (!read_id(next_word(&rest), &frame->can)) {
        return false;
    }
    skip_word(&rest, "-");
    if (!read_log_number(next_word(&rest), 10, LONGEST_MESSAGE, &length)) {
        return false;
    }
    frame->can.remote = skip_word(&rest, "RTR");
    return skip_word(&rest, "ERROR") || read_data(rest, length, frame);
}

static enum log_line read_type(const char *word, struct recorded_frame *frame, bool *is_classic)
{
    static const char *const other_frames[] = {"FD", "FB", "FE", "BI", "XL", "ER", NULL};

    frame->can.remote = strcasecmp(word, "RR") == 0;
    *is_classic = frame->can.remote || strcasecmp(word, "DT") == 0;
    if (*is_classic || is_one_of(word, other_frames)) {
        return LINE_FRAME;
    }
    /* A status, an error counter or an event. */
    return strlen(word) == 2 && isalpha((unsigned char)word[0]) && isalpha((unsigned char)word[1])
               ? LINE_REMARK
               : LINE_BAD;
}

static bool read_cell(char column, char **rest, struct recorded_frame *frame, uint32_t *length)
{
    uint32_t number = 0;

    switch (column) {
    case 'N':
        return read_log_number(next_word(rest), 10, UINT32_MAX, &number);
    case 'O':
        return read_log_time(next_word(rest), NS_PER_MS, &frame->stamp_ns);
    case 'B':
        return read_bus(next_word(rest), frame);
    case 'I':
        return read_id(next_word(rest), &frame->can);
    case 'd':
        return skip_word(rest, "Rx") || skip_word(rest, "Tx");
    case 'l':
    case 'L':
        return read_log_number(next_word(rest), 10, LONGEST_MESSAGE, length);
    case 'D':
        return read_data(*rest, *length, frame);
    case 'R':
        return *next_word(rest) != '\0';
    default: /* a cell of CAN XL */
        skip_word(rest, "-");
        return true;
    }
}

/* Without $COLUMNS: in 2.0 the identifier follows the type, and from 2.1 the short bus number. */
static const char *usual_columns(const char *line)
{
    for (int i = 0; i < 3; i++) {
        line += strcspn(line, LOG_BLANKS);
        line += strspn(line, LOG_BLANKS);
    }
    return strcspn(line, LOG_BLANKS) > 2 ? "NOTIdlD" : "NOTBIdRLD";
}

static enum log_line read_version_2(const char *columns, char *rest, struct recorded_frame *frame)
{
    uint32_t length = 0;

    for (; *columns; columns++) {
        bool is_classic = true;
        const enum log_line kind = *columns == 'T' ? read_type(next_word(&rest), frame, &is_classic)
                                   : read_cell(*columns, &rest, frame, &length) ? LINE_FRAME
                                                                                : LINE_BAD;

        if (kind != LINE_FRAME || !is_classic) {
            return kind;
        }
    }
    return LINE_FRAME;
}

enum log_line peak_trc_read_line(struct peak_trc *trc, char *line, struct recorded_frame *frame)
{
    char *text = line + strspn(line, LOG_BLANKS);
    const size_t digits = strspn(text, LOG_DIGITS);

    if (*text == ';') {
        return read_comment(trc, text);
    }
    frame->has_stamp = true;
    read_bus("1", frame);
    if (digits > 0 && text[digits] == ')') {
        return read_version_1(text + digits + 1, frame) ? LINE_FRAME : LINE_BAD;
    }
    return read_version_2(*trc->columns ? trc->columns : usual_columns(text), text, frame);
}
