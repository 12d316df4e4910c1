/* The curves of a report, as SVG that needs no script and takes any width. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/engine/sampler.h"

struct span {
    double from, to;
};

/* Where the value lies in the span, in per cent; at its edge if it is outside. */
double percent_of(struct span span, double value);

/* 1, 2 or 5 times a power of ten, which gives at most that many parts. */
double round_step(struct span span, int parts);

/* The rows are a sampler's. Widens the span to hold the column. */
void span_include(struct span *span, const json_t *rows, enum plot_column column);

/* Leaves room above and below. With `least_size`, noise does not look like motion. */
struct span span_padded(struct span span, double least_size);

/* Lines and labels. Labels show the values times `scale`. */
void write_grid(FILE *out, struct span values, double scale);

void write_curve(FILE *out, const json_t *rows, enum plot_column column, struct span times,
                 struct span values, const char *style);
