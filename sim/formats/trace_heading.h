/* What a column's heading says: its name, its unit, and what kind of column it is. */
#pragma once

#include "sim/formats/trace_cells.h"
#include "sim/util/text/units.h"

struct trace_unit {
    enum dimension dimension; /* a time, an angle or a speed */
    long double size;         /* in s, rev or rev/s; 0 if it is none of these */
    char name[32];            /* as written; also an unknown one, if it stood in brackets */
};

struct trace_heading {
    struct cell whole, name; /* with and without the unit */
    struct cell alias;       /* a second name that the file gives, or empty */
    struct trace_unit unit;
    bool is_quantity; /* a number stands before the unit, as in the remark "limit 3000 rpm" */
};

/* The unit may stand in brackets. */
struct trace_unit trace_unit_of(const char *text);

/* As in "t [ms]", "Axes[2].ActPos (deg)", "speed/rpm" or "velocity_deg_s". */
void trace_heading_read(struct trace_heading *heading, const char *text);

bool trace_unit_is_time(const struct trace_unit *unit);
bool trace_unit_is_motion(const struct trace_unit *unit);

/* From the worst to the best. Letter case never counts. */
enum heading_match {
    MATCH_NONE,
    MATCH_LOOSE, /* without blanks and quotes, or as the end of a path such as GVL.rAngle */
    MATCH_NAME,
    MATCH_WHOLE
};

enum heading_match trace_heading_match(const struct trace_heading *heading, const char *wanted);

/* Whether the name, without digits and underscores, is one of the words, which end with NULL. */
bool trace_heading_is(const struct trace_heading *heading, const char *const *words);
bool trace_heading_contains(const struct trace_heading *heading, const char *const *words);

/* Whether the two names differ in nothing but digits, as t1 and t2 do. */
bool trace_headings_are_alike(const struct trace_heading *one, const struct trace_heading *other);

/* The first is true of "time" and "t2", the second also of "cycle time". */
bool trace_heading_is_time(const struct trace_heading *heading);
bool trace_heading_mentions_time(const struct trace_heading *heading);
