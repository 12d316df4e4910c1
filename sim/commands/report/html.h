/* A run of tests as one page, which needs no other file and no script. */
#pragma once

#include "sim/commands/report/report.h"

/* A result with a trail (see trail.h) gets plots and a timeline. */
bool report_write_html(json_t *run, const char *path, struct problem *problem);
