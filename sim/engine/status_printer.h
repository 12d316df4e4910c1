/* Statuses on standard output, a line each. One that finds no room is dropped and counted. */
#pragma once

#include <jansson.h>

#include "sim/util/line_writer.h"
#include "sim/util/problem.h"

/* Open `output` before printing. Closing is safe without. */
struct status_printer {
    struct line_writer output;
    size_t dropped;
};

/* Takes over the reference to `status`. */
void status_printer_print(struct status_printer *printer, json_t *status);

/* A write error goes into `failure`, unless that already holds one. */
void status_printer_close(struct status_printer *printer, struct problem *failure);
