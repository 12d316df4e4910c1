#include "sim/formats/candump.h"

#include <linux/can.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "protocols/od/sdo_command.h"

#define HEX "0123456789ABCDEFabcdef"
#define DIGITS "0123456789"
#define BLANKS " \t"

enum {
    MAX_TITLE_LINES = 50,
    MAX_SECONDS_DIGITS = 10
};

/* Takes out what candump -c puts in for a terminal. */
static void strip_colours(char *line)
{
    for (char *start = strchr(line, '\x1B'); start; start = strchr(start, '\x1B')) {
        const char *end = start + 1 + strspn(start + 1, "[;" DIGITS);

        end += *end != '\0';
        memmove(start, end, strlen(end) + 1);
    }
}

/* Cuts the next word off; it is empty after the last. */
static char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, BLANKS);
    char *end = word + strcspn(word, BLANKS);

    *rest = end + (*end != '\0');
    *end = '\0';
    return word;
}

static bool is_hex(const char *word, size_t length)
{
    return strlen(word) == length && strspn(word, HEX) == length;
}

/* Seconds, or a date and a time of day; then the fraction and ")". */
static bool read_stamp(char **rest, int64_t *stamp_ns)
{
    struct tm date = {0};
    char *at = strptime(*rest, "%Y-%m-%d %H:%M:%S", &date);
    int64_t seconds = at ? timegm(&date) : 0;

    if (!at && strspn(*rest, DIGITS) - 1 < MAX_SECONDS_DIGITS) {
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
    while (!can->remote && can->size < CO_MAX_DATA && strspn(at, HEX) >= 2) {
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
    can->remote = strncasecmp(rest + strspn(rest, BLANKS), "remote", strlen("remote")) == 0;
    for (size_t i = 0; i < can->size && !can->remote; i++) {
        word = next_word(&rest);
        if (!is_hex(word, 2)) {
            return false;
        }
        can->data[i] = (uint8_t)strtoul(word, NULL, 16);
    }
    return true;
}

static bool read_line(char *rest, struct recorded_frame *frame, const char **interface)
{
    frame->has_stamp = *rest == '(';
    rest += frame->has_stamp;
    if (frame->has_stamp && !read_stamp(&rest, &frame->stamp_ns)) {
        return false;
    }
    *interface = next_word(&rest);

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

/* A log line that is cut between two bytes still reads as a frame, but a shorter one. */
static bool is_cut_off(struct candump *log, const struct co_frame *can)
{
    if (can->extended || can->remote) {
        return false;
    }

    const bool is_sdo = can->id > CO_ID_SDO_RESPONSE && can->id <= CO_ID_SDO_REQUEST + CO_MAX_NODE;
    const size_t usual = log->sizes[can->id] == 0 && is_sdo ? SDO_SIZE : log->sizes[can->id];

    log->sizes[can->id] = can->size;
    return feof(log->text.file) && can->size < usual;
}

static bool take_interface(struct candump *log, const char *name, struct recorded_frame *frame,
                           struct problem *problem)
{
    if (!*log->interface) {
        snprintf(log->interface, sizeof log->interface, "%s", name);
    }
    if (log->wanted) {
        frame->kind = strcmp(name, log->wanted) == 0 ? frame->kind : RECORDED_OTHER;
        return true;
    }
    return strncmp(name, log->interface, sizeof log->interface - 1) == 0 ||
           fail_usage(problem, "the log holds both %s and %s; choose one with --interface",
                      log->interface, name);
}

/* Besides comments: what -e says of an error frame, the note of -d, and a terminal's Ctrl-C. */
static bool is_comment(const char *line, const char *trimmed)
{
    return strchr("#;\x1A", *trimmed) || strncmp(trimmed, "//", 2) == 0 ||
           (*line == '\t' && strchr(trimmed, '-') && !strpbrk(trimmed, "#[")) ||
           strncmp(trimmed, "DROPCOUNT", strlen("DROPCOUNT")) == 0 || strcmp(trimmed, "^C") == 0;
}

static enum read_result fail_line(const struct candump *log, const char *line,
                                  struct problem *problem)
{
    if (!*log->interface) {
        fail_usage(problem, "%s is neither a pcap or pcapng file nor a log of candump",
                   log->text.path);
        return READ_FAILED;
    }
    fail_usage(problem,
               feof(log->text.file)
                   ? "the log is cut off in its last line, '%.80s'"
                   : "'%.80s' is not a frame as candump writes it, such as '(1.5) can0 701#05'",
               line);
    fail_at_line(problem, log->text.path, log->text.line_number);
    return READ_FAILED;
}

enum read_result candump_next(struct candump *log, struct recorded_frame *frame,
                              struct problem *problem)
{
    enum text_result result = TEXT_LINE;
    char words[4 * CANDUMP_MAX_LINE + 1];
    const char *interface = NULL;

    while ((result = text_file_next(&log->text, problem)) == TEXT_LINE) {
        strip_colours(log->text.line);

        const char *line = text_trim(log->text.line);

        if (is_comment(log->text.line, line)) {
            continue;
        }
        frame->number = log->text.line_number;
        memcpy(words, line, strlen(line) + 1);
        if (!read_line(words, frame, &interface)) {
            if (*log->interface || frame->number > MAX_TITLE_LINES) {
                return fail_line(log, line, problem);
            }
            frame->kind = RECORDED_OTHER; /* a title, or the shell's prompt */
            frame->has_stamp = false;
            return READ_FRAME;
        }
        if (!take_interface(log, interface, frame, problem)) {
            fail_at_line(problem, log->text.path, frame->number);
            return READ_FAILED;
        }
        return frame->kind == RECORDED_CAN && is_cut_off(log, &frame->can)
                   ? fail_line(log, line, problem)
                   : READ_FRAME;
    }
    if (!*log->interface) {
        return fail_line(log, "", problem);
    }
    return result == TEXT_END ? READ_END : READ_FAILED;
}
