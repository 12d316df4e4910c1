/* What the readers of CAN logs in text share. They cut a line into words, in place. */
#pragma once

#include "sim/formats/recorded_frame.h"

#define LOG_BLANKS " \t"
#define LOG_DIGITS "0123456789"
#define LOG_HEX_DIGITS "0123456789ABCDEFabcdef"

enum log_line {
    LINE_FRAME,  /* of any kind: the frame has its stamp and its bus */
    LINE_HEADER, /* no frame, but only this format has such a line */
    LINE_REMARK, /* neither a frame nor a sign of the format */
    LINE_BAD
};

/* Cuts the next word off; it is empty after the last. */
char *next_word(char **rest);

/* Whether the next word is this one, in any letter case. If so, it is cut off. */
bool skip_word(char **rest, const char *word);

bool is_hex(const char *word, size_t length);

/* A word of digits only, in base 10 or 16. */
bool read_log_number(const char *word, int base, uint32_t max, uint32_t *number);

/* A decimal number of `unit_ns`, with a sign or without, and with a point or a comma. */
bool read_log_time(const char *word, int64_t unit_ns, int64_t *time_ns);

/* Reads can->size bytes: pairs of hexadecimal digits, or decimal numbers. */
bool read_log_bytes(char **rest, int base, struct co_frame *can);
