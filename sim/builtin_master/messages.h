/* The messages of the built-in masters. */
#pragma once

#include "sim/builtin_master/builtin_master.h"

/* "alarm: NAME: ...", "warning: NAME: ..." or "ok: NAME: running". */
void builtin_master_format_report(const struct builtin_master *builtin,
                                  const struct diagnostic_report *report, char *line, size_t size);
