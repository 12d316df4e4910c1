#include "sim/engine/status_printer.h"

#include <errno.h>
#include <string.h>

#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

void status_printer_print(struct status_printer *printer, json_t *status)
{
    struct line_writer *output = &printer->output;

    if (line_writer_has_space(output)) {
        json_dumpf(status, output->text, JSON_AS_LINE);
        fputc('\n', output->text);
    } else {
        printer->dropped++;
    }
    line_writer_send(output, 0);
    json_decref(status);
}

void status_printer_close(struct status_printer *printer, struct problem *failure)
{
    line_writer_drain(&printer->output);

    const int error = printer->output.error;
    const size_t dropped = printer->dropped + line_writer_close(&printer->output);

    if (error != 0 && error != EPIPE && failure->status == EXIT_DONE) {
        fail_bench(failure, "cannot write to standard output: %s", strerror(error));
    } else if (dropped > 0) {
        log_note("warning: %zu statuses were dropped, as nobody read standard output", dropped);
    }
}
