#include "sim/formats/text_log.h"

#include <ctype.h>
#include <string.h>

#define NO_BREAK_SPACE "\xC2\xA0"

enum {
    MAX_TITLE_LINES = 50,
    MAX_FIRST_LINE = 512, /* of a header or a frame that tells the format */
    SHOWN_CHARACTERS = 100
};

static const char *const expected_lines[] = {
    [LOG_CANDUMP] = "a frame as candump writes it, such as '(1.5) can0 701#05'",
    [LOG_PEAK_TRC] = "a line of a PEAK trace, such as '1) 1.5 Rx 0701 1 05' or, in the order of "
                     "$COLUMNS, '1 1.5 DT 0701 Rx 1 05'",
    [LOG_VECTOR_ASC] = "a frame of a Vector log, such as '1.5 1 701 Rx d 1 05', with a number as "
                       "its identifier and in the base that the header names",
};

/* Takes out the colours of candump -c, and the no-break spaces that a mail or a web page adds. */
static void make_plain(char *line)
{
    char *to = strpbrk(line, "\x1B" NO_BREAK_SPACE);

    for (const char *from = to; from && (*to = *from) != '\0';) {
        if (*from == '\x1B') {
            from += 1 + strspn(from + 1, "[;" LOG_DIGITS);
            from += *from != '\0';
        } else if (strncmp(from, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) == 0) {
            from += strlen(NO_BREAK_SPACE);
            *to++ = ' ';
        } else {
            from++;
            to++;
        }
    }
}

static enum log_line read_as(struct text_log *log, enum log_format format, char *line,
                             struct recorded_frame *frame)
{
    frame->kind = RECORDED_OTHER;
    frame->has_stamp = frame->may_be_delta = false;
    frame->can = (struct co_frame){0};
    if (format == LOG_CANDUMP) {
        return candump_read_line(&log->candump, line, feof(log->text.file), frame);
    }
    return format == LOG_PEAK_TRC ? peak_trc_read_line(&log->trc, line, frame)
                                  : vector_asc_read_line(&log->asc, line, frame);
}

/* A line that no format knows is a title, or the shell's prompt. */
static enum log_line find_format(struct text_log *log, const char *line,
                                 struct recorded_frame *frame)
{
    for (enum log_format format = LOG_CANDUMP; format <= LOG_VECTOR_ASC; format++) {
        char copy[MAX_FIRST_LINE];

        snprintf(copy, sizeof copy, "%s", line);

        const enum log_line kind = read_as(log, format, copy, frame);

        if (kind == LINE_FRAME || kind == LINE_HEADER) {
            log->format = format;
            return kind;
        }
    }
    return frame->number <= MAX_TITLE_LINES || line[strspn(line, LOG_BLANKS)] == ';' ? LINE_REMARK
                                                                                     : LINE_BAD;
}

/* `cause` may be empty. */
static enum read_result fail_unknown_format(const struct text_log *log, const char *cause,
                                            struct problem *problem)
{
    fail_usage(problem,
               "%s is neither a pcap or pcapng file nor a log of candump, PEAK (.trc) or Vector "
               "(.asc, .blf)%s%s",
               log->text.path, *cause ? "; " : "", cause);
    return READ_FAILED;
}

static enum read_result fail_line(const struct text_log *log, char *shown, struct problem *problem)
{
    for (char *at = shown; *at; at++) { /* the file's text must not control the terminal */
        *at = iscntrl((unsigned char)*at) ? ' ' : *at;
    }
    if (feof(log->text.file)) {
        fail_usage(problem, "the log is cut off in its last line, '%s'", shown);
    } else {
        fail_usage(problem, "'%s' is not %s", shown, expected_lines[log->format]);
    }
    fail_at_line(problem, log->text.path, log->text.line_number);
    return READ_FAILED;
}

enum read_result text_log_next(struct text_log *log, struct recorded_frame *frame,
                               struct problem *problem)
{
    enum text_result result = TEXT_LINE;

    while ((result = text_file_next(&log->text, problem)) == TEXT_LINE) {
        char *line = log->text.line;
        char shown[SHOWN_CHARACTERS + 1];

        make_plain(line);

        const char *text = text_trim(line);

        if (strchr("#\x1A", *text) || strncmp(text, "//", 2) == 0) {
            continue;
        }
        *(char *)mempcpy(shown, text, strnlen(text, SHOWN_CHARACTERS)) = '\0';
        frame->number = log->text.line_number;

        const enum log_line kind = log->format == LOG_UNKNOWN
                                       ? find_format(log, line, frame)
                                       : read_as(log, log->format, line, frame);

        if (kind == LINE_FRAME) {
            return READ_FRAME;
        }
        if (kind == LINE_BAD) {
            return log->format == LOG_UNKNOWN ? fail_unknown_format(log, "", problem)
                                              : fail_line(log, shown, problem);
        }
    }
    if (log->format == LOG_UNKNOWN) {
        const struct problem cause = result == TEXT_FAILED ? *problem : (struct problem){0};

        return fail_unknown_format(log, cause.text, problem);
    }
    return result == TEXT_END ? READ_END : READ_FAILED;
}
