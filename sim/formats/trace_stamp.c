#include "sim/formats/trace_stamp.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "sim/util/text/iec_literal.h"

enum {
    SECONDS_PER_HOUR = 3600,
    SECONDS_PER_DAY = 86400
};

struct stamp {
    enum {
        DATE_NONE,
        DATE_YEAR_FIRST,
        DATE_DAY_FIRST,
        DATE_ANY_ORDER /* 01/05/2026 or 05.01.26 */
    } order;
    long date[3];
    long double time_s; /* since midnight, in UTC if the stamp has a zone */
    long wraps_after_s; /* 0 with a date, and for a duration */
};

static bool skip_one_of(const char **text, const char *characters)
{
    const bool found = **text && strchr(characters, **text);

    *text += found;
    return found;
}

static bool skip_word(const char **text, const char *word)
{
    const char *start = *text + strspn(*text, " ");
    const bool found = strncasecmp(start, word, strlen(word)) == 0;

    *text = found ? start + strlen(word) : *text;
    return found;
}

/* Returns how many there were. */
static int scan_digits(const char **text, int most, long *value)
{
    int count = 0;

    for (*value = 0; count < most && isdigit((unsigned char)**text); count++) {
        *value = 10 * *value + (*(*text)++ - '0');
    }
    return count;
}

static bool scan_month_name(const char **text, long *month)
{
    static const char *const names[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                        "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (skip_word(text, names[i])) {
            *month = (long)i + 1;
            return true;
        }
    }
    return false;
}

/* Leaves the text alone if no date stands there. */
static void scan_date(const char **text, struct stamp *stamp)
{
    const char *at = *text;
    const int first_digits = scan_digits(&at, 4, &stamp->date[0]);
    const char separator[] = {*at, '\0'};

    if (first_digits == 0 || !skip_one_of(&at, "-./ ")) {
        return;
    }

    const bool has_name = scan_month_name(&at, &stamp->date[1]);

    if ((!has_name && !scan_digits(&at, 2, &stamp->date[1])) || !skip_one_of(&at, separator)) {
        return;
    }

    const int last_digits = scan_digits(&at, 4, &stamp->date[2]);

    if (last_digits > 0 && skip_one_of(&at, "Tt -_,")) {
        stamp->order = first_digits == 4                                     ? DATE_YEAR_FIRST
                       : last_digits == 4 && (has_name || *separator == '.') ? DATE_DAY_FIRST
                                                                             : DATE_ANY_ORDER;
        *text = at + strspn(at, " ");
    }
}

/* Some loggers put a colon or a blank before three digits of milliseconds. */
static bool scan_fraction(const char **text, long double *fraction)
{
    const char *at = *text;
    long double digits = 0;
    long double divider = 1;

    if (!skip_one_of(&at, ".,:; ") || !isdigit((unsigned char)*at) ||
        (!strchr(".,", **text) && strspn(at, "0123456789") != 3)) {
        return false;
    }
    for (; isdigit((unsigned char)*at); at++) {
        digits = 10 * digits + (*at - '0');
        divider *= 10;
    }
    *fraction = digits / divider;
    *text = at;
    return true;
}

/* hh:mm:ss; or mm:ss.f, as a spreadsheet shortens it. 09:15 alone could be either. */
static bool scan_time(const char **text, struct stamp *stamp)
{
    long parts[3] = {0};
    long double fraction = 0;

    if (!scan_digits(text, 6, &parts[0]) || !skip_one_of(text, ":") ||
        !scan_digits(text, 2, &parts[1]) || parts[1] > 59) {
        return false;
    }
    if (!skip_one_of(text, ":")) {
        const bool has_fraction = scan_fraction(text, &fraction);

        stamp->time_s = (long double)(60 * parts[0] + parts[1]) + fraction;
        stamp->wraps_after_s = SECONDS_PER_HOUR;
        return has_fraction && stamp->order == DATE_NONE;
    }
    if (!scan_digits(text, 2, &parts[2]) || parts[2] > 60) {
        return false;
    }
    scan_fraction(text, &fraction);
    if (skip_word(text, "AM")) {
        parts[0] %= 12;
    } else if (skip_word(text, "PM")) {
        parts[0] = parts[0] % 12 + 12;
    }
    stamp->time_s =
        (long double)(SECONDS_PER_HOUR * parts[0] + 60 * parts[1] + parts[2]) + fraction;
    stamp->wraps_after_s = stamp->order == DATE_NONE ? SECONDS_PER_DAY : 0;
    return true;
}

static void scan_zone(const char **text, struct stamp *stamp)
{
    long hours = 0;
    long minutes = 0;

    if (!skip_word(text, "Z") && !skip_word(text, "UTC")) {
        skip_word(text, "GMT");
    }

    const bool is_east = skip_word(text, "+");

    if (is_east || skip_word(text, "-")) {
        scan_digits(text, 2, &hours);
        skip_one_of(text, ":");
        scan_digits(text, 2, &minutes);
        stamp->time_s += (long double)((is_east ? -60 : 60) * (60 * hours + minutes));
    }
}

/* ISO 8601 without separators: 20260105T091500.2. */
static bool scan_basic_form(const char **text, struct stamp *stamp)
{
    const char *at = *text;
    long date = 0;
    long time = 0;
    long double fraction = 0;

    if (scan_digits(&at, 8, &date) < 8 || !skip_one_of(&at, "T") ||
        scan_digits(&at, 6, &time) < 6 || time / 100 % 100 > 59 || time % 100 > 60) {
        return false;
    }
    scan_fraction(&at, &fraction);

    const long seconds = SECONDS_PER_HOUR * (time / 10000) + 60 * (time / 100 % 100) + time % 100;

    *stamp = (struct stamp){.order = DATE_YEAR_FIRST,
                            .date = {date / 10000, date / 100 % 100, date % 100},
                            .time_s = (long double)seconds + fraction};
    *text = at;
    return true;
}

/* As pandas writes a duration: 0 days 00:00:01.5. */
static bool scan_days_and_time(const char **text, struct stamp *stamp)
{
    const char *at = *text;
    long days = 0;

    if (!scan_digits(&at, 6, &days) || !skip_word(&at, "days ") || !scan_time(&at, stamp)) {
        return false;
    }
    stamp->time_s += (long double)(days * SECONDS_PER_DAY);
    stamp->wraps_after_s = 0;
    *text = at;
    return true;
}

static bool scan_stamp(const char *text, struct stamp *stamp)
{
    static const char *const types[] = {"TOD#", "LTOD#", "DT#", "LDT#"};

    *stamp = (struct stamp){.order = DATE_NONE};
    if (iec_duration_parse(text, &stamp->time_s)) {
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        skip_word(&text, types[i]);
    }
    if (!scan_basic_form(&text, stamp) && !scan_days_and_time(&text, stamp)) {
        scan_date(&text, stamp);
        if (!scan_time(&text, stamp)) {
            return false;
        }
    }
    scan_zone(&text, stamp);
    return !*text;
}

bool trace_cell_is_stamp(const char *cell)
{
    struct stamp stamp;

    return strpbrk(cell, ":#T") && scan_stamp(cell, &stamp);
}

/* The places of the year, the month and the day. */
static const int year_first[] = {0, 1, 2}, day_first[] = {2, 1, 0}, month_first[] = {2, 0, 1};

/* False if the calendar has no such day. */
static bool count_days(const long date[3], const int places[3], long *days)
{
    const int year = (int)date[places[0]];
    const int month = (int)date[places[1]] - 1;
    struct tm time = {.tm_year = year < 100 ? year + 100 : year - 1900,
                      .tm_mon = month,
                      .tm_mday = (int)date[places[2]]};

    *days = timegm(&time) / SECONDS_PER_DAY;
    return time.tm_mon == month;
}

static bool is_next_day(const long date[3], const long next[3])
{
    const int *const orders[] = {day_first, month_first, year_first};
    long from = 0;
    long to = 0;

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        if (count_days(date, orders[i], &from) && count_days(next, orders[i], &to) &&
            to == from + 1) {
            return true;
        }
    }
    return false;
}

static bool follow_date(struct stamp_clock *clock, const struct stamp *stamp, const char *cell,
                        struct problem *problem)
{
    long days = 0;

    if (clock->has_begun && memcmp(clock->date, stamp->date, sizeof clock->date) == 0) {
        return true;
    }
    if (stamp->order == DATE_ANY_ORDER) {
        if (clock->has_begun && !is_next_day(clock->date, stamp->date)) {
            return fail_usage(problem,
                              "'%s' may have the day or the month first; write dates as in "
                              "2026-01-05",
                              cell);
        }
        clock->day += clock->has_begun;
    } else if (count_days(stamp->date, stamp->order == DATE_YEAR_FIRST ? year_first : day_first,
                          &days)) {
        clock->first_day = clock->has_begun ? clock->first_day : days;
        clock->day = days - clock->first_day;
    } else {
        return fail_usage(problem, "the calendar has no day '%s'", cell);
    }
    memcpy(clock->date, stamp->date, sizeof clock->date);
    return true;
}

bool stamp_clock_read(struct stamp_clock *clock, const char *cell, long double *elapsed_s,
                      struct problem *problem)
{
    struct stamp stamp;

    if (!scan_stamp(cell, &stamp)) {
        return fail_usage(problem,
                          "'%s' is not a time; write it as in 09:15:00.200 or "
                          "2026-01-05T09:15:00.200",
                          cell);
    }
    if (stamp.order != DATE_NONE && !follow_date(clock, &stamp, cell, problem)) {
        return false;
    }
    if (!clock->has_begun) {
        clock->first_s = stamp.time_s;
    } else if (clock->last_s - stamp.time_s > (long double)stamp.wraps_after_s / 2) {
        clock->first_s -= (long double)stamp.wraps_after_s;
    }
    clock->has_begun = true;
    clock->last_s = stamp.time_s;
    *elapsed_s = (long double)(clock->day * SECONDS_PER_DAY) + (stamp.time_s - clock->first_s);
    return true;
}
