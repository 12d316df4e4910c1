/* CAN frames in the text of slcan and of socketcand. */
#pragma once

#include "protocols/canopen/wire/frame.h"

#define CAN_TEXT_SIZE 80

/* A line without its end, such as "t701100". */
bool slcan_parse(const char *line, struct co_frame *frame);

/* Writes the line without its end, and returns its length. */
size_t slcan_format(const struct co_frame *frame, char text[CAN_TEXT_SIZE]);

/* What follows "send" in "< send 601 2 1 f1 >". */
bool socketcand_parse(const char *arguments, struct co_frame *frame);

/* Writes the whole message, and returns its length. */
size_t socketcand_format(const struct co_frame *frame, int64_t time_ns, char text[CAN_TEXT_SIZE]);
