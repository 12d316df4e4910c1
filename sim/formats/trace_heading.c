#include "sim/formats/trace_heading.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static struct trace_unit unit_named(const char *text, size_t length)
{
    static const enum dimension dimensions[] = {DIMENSION_SPEED, DIMENSION_ANGLE, DIMENSION_TIME};
    struct trace_unit unit = {0};

    snprintf(unit.name, sizeof unit.name, "%.*s", (int)length, text);
    for (size_t i = 0; i < COUNT_OF(dimensions) && unit.size == 0; i++) {
        unit.dimension = dimensions[i];
        unit.size = unit_size(unit.name, unit.dimension);
    }
    unit.size /= unit.dimension == DIMENSION_SPEED ? 60 : 1;
    return unit;
}

struct trace_unit trace_unit_of(const char *text)
{
    text += strspn(text, " [(");
    return unit_named(text, strcspn(text, "])"));
}

bool trace_unit_is_time(const struct trace_unit *unit)
{
    return unit->size != 0 && unit->dimension == DIMENSION_TIME;
}

bool trace_unit_is_motion(const struct trace_unit *unit)
{
    return unit->size != 0 && unit->dimension != DIMENSION_TIME;
}

static void end_name_at(struct trace_heading *heading, const char *place)
{
    const char *text = heading->whole.text;

    while (place > text && strchr(" _/", place[-1])) {
        place--;
    }
    heading->name.text[place - text] = '\0';
}

/* Brackets hold the unit alone: "[0.1 deg]" is not degrees. Of "Speed (min) [rpm]" it is rpm. */
static bool read_bracketed_unit(struct trace_heading *heading)
{
    const char *text = heading->whole.text;
    const char *chosen = NULL;

    for (const char *at = strpbrk(text, "[("); at && !trace_unit_is_motion(&heading->unit);
         at = strpbrk(at + 1, "[(")) {
        const struct trace_unit unit = trace_unit_of(at);
        const char *end = at + strcspn(at, "])");
        const bool ends_heading = !*end || !end[1];

        if (trace_unit_is_motion(&unit) ||
            (heading->unit.size == 0 && (unit.size != 0 || ends_heading))) {
            heading->unit = unit;
            chosen = at;
        }
    }
    if (chosen) {
        end_name_at(heading, chosen);
    }
    return chosen != NULL;
}

static struct phrase word_before(const char *text, const char *place)
{
    while (place > text && strchr(" _/", place[-1])) {
        place--;
    }

    const char *start = place;

    while (start > text && !strchr(" _/", start[-1])) {
        start--;
    }
    return phrase_of("%.*s", (int)(place - start), start);
}

static bool is_one_of(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0) {
        words++;
    }
    return *words != NULL;
}

/* In a name an underscore stands for the slash, as in deg_s. But "angle_deg_min" is a minimum. */
static struct trace_unit unit_in_name(const char *text)
{
    struct trace_unit unit = unit_named(text, strlen(text));
    char *underscore = strchr(unit.name, '_');

    if (unit.size != 0 || !underscore ||
        (strcasecmp(underscore, "_min") == 0 && !strchr("rRuU", *text))) {
        return unit;
    }
    *underscore = '/';
    return unit_named(unit.name, strlen(unit.name));
}

/* The 1 of "axis 1 deg" belongs to the name. */
static bool is_amount(const char *word, const struct trace_unit *unit)
{
    return !word[strspn(word, "=:+-.,0123456789")] &&
           strlen(word) >= (trace_unit_is_time(unit) ? 1 : 2);
}

static void read_trailing_unit(struct trace_heading *heading)
{
    /* Before a time they make it a rate, as in speed_mm_s. */
    static const char *const numerators[] = {"m",     "mm",    "cm",  "um",     "µm",     "km",
                                             "inch",  "inc",   "cnt", "counts", "pulses", "steps",
                                             "ticks", "units", "deg", "rad",    NULL};
    const char *text = heading->whole.text;

    for (const char *at = text; *at; at += *at != '\0') {
        const struct trace_unit unit = unit_in_name(at);
        const struct phrase before = word_before(text, at);
        const bool is_rate = strcasecmp(before.text, "per") == 0 ||
                             (trace_unit_is_time(&unit) && is_one_of(before.text, numerators));

        if (unit.size != 0 && !is_rate) {
            heading->unit = unit;
            heading->is_quantity = at > text && at[-1] == ' ' && is_amount(before.text, &unit);
            end_name_at(heading, at);
            return;
        }
        /* What follows a slash is a unit only after a plain name: "torque Nm/rad" is no angle. */
        at += strcspn(at, at == text ? " _/" : " _");
    }
}

static bool is_power_of_ten(const char *digits)
{
    return strncmp(digits, "10", 2) == 0 && !digits[1 + strspn(digits + 1, "0")];
}

/* As 0.1, 1/100, x10 and milli. A plain number may be that of an axis, unless "in" comes first. */
static bool is_factor(const char *word, const char *word_before_it)
{
    static const char *const prefixes[] = {"milli", "micro", "centi", "deci", "kilo", NULL};
    static const char *const signs[] = {"x", "X", "*", "×"};

    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (strncmp(word, signs[i], strlen(signs[i])) == 0) {
            return is_power_of_ten(word + strlen(signs[i]));
        }
    }
    if (!isdigit((unsigned char)*word) || word[strspn(word, "0123456789.,/^-eE")]) {
        return is_one_of(word, prefixes);
    }
    return strncmp(word, "0.", 2) == 0 || strncmp(word, "0,", 2) == 0 ||
           (strncmp(word, "1/", 2) == 0 && is_power_of_ten(word + 2)) ||
           (strcasecmp(word_before_it, "in") == 0 && strcmp(word, "1") != 0);
}

/* A factor at the name's end makes the unit an unknown one, as it does within the brackets. */
static void move_factor_to_unit(struct trace_heading *heading)
{
    const char *name = heading->name.text;
    const char *start = name + strlen(name);

    while (start > name && !strchr(" _", start[-1])) {
        start--;
    }

    const char *text = start + (*start == '(');
    const struct phrase word = phrase_of("%.*s", (int)strcspn(text, ")"), text);

    if (start > name && is_factor(word.text, word_before(name, start).text)) {
        const struct trace_unit written = heading->unit;

        heading->unit.size = 0;
        snprintf(heading->unit.name, sizeof heading->unit.name, "%.14s %.16s", word.text,
                 written.name);
        end_name_at(heading, heading->whole.text + (start - name));
    }
}

void trace_heading_read(struct trace_heading *heading, const char *text)
{
    *heading = (struct trace_heading){0};
    snprintf(heading->whole.text, sizeof heading->whole.text, "%s", text);
    heading->name = heading->whole;
    if (!read_bracketed_unit(heading)) {
        read_trailing_unit(heading);
    }
    if (heading->unit.size != 0) {
        move_factor_to_unit(heading);
    }
}

static struct cell without(const char *text, const char *characters)
{
    struct cell cell;
    size_t length = 0;

    for (; *text && length + 1 < sizeof cell.text; text++) {
        if (!strchr(characters, *text)) {
            cell.text[length++] = *text;
        }
    }
    cell.text[length] = '\0';
    return cell;
}

static bool matches_loosely(const char *name, const char *wanted)
{
    const struct cell plain = without(name, " \"");
    const size_t length = strlen(plain.text);
    const size_t tail = strlen(wanted);

    return tail > 0 && tail <= length && strcasecmp(plain.text + length - tail, wanted) == 0 &&
           (tail == length || strchr("./:", plain.text[length - tail - 1]));
}

enum heading_match trace_heading_match(const struct trace_heading *heading, const char *wanted)
{
    const char *name = heading->name.text;
    const size_t length = strlen(wanted);
    const struct cell plain = without(wanted, " \"");

    if (length == 0) {
        return MATCH_NONE;
    }
    if (strcasecmp(heading->whole.text, wanted) == 0) {
        return MATCH_WHOLE;
    }
    if (strcasecmp(name, wanted) == 0 || strcasecmp(heading->alias.text, wanted) == 0) {
        return MATCH_NAME;
    }
    return matches_loosely(heading->whole.text, plain.text) || matches_loosely(name, plain.text) ||
                   matches_loosely(heading->alias.text, plain.text) ||
                   (strncasecmp(name, wanted, length) == 0 && strcmp(name + length, " in") == 0)
               ? MATCH_LOOSE
               : MATCH_NONE;
}

static struct cell letters_of(const struct trace_heading *heading)
{
    return without(heading->name.text, "0123456789 _-.%#");
}

bool trace_heading_is(const struct trace_heading *heading, const char *const *words)
{
    return is_one_of(letters_of(heading).text, words);
}

bool trace_heading_contains(const struct trace_heading *heading, const char *const *words)
{
    while (*words && !strcasestr(heading->name.text, *words)) {
        words++;
    }
    return *words != NULL;
}

bool trace_headings_are_alike(const struct trace_heading *one, const struct trace_heading *other)
{
    return strcasecmp(letters_of(one).text, letters_of(other).text) == 0;
}

bool trace_heading_is_time(const struct trace_heading *heading)
{
    static const char *const names[] = {"t",     "time",    "timestamp",   "stamp",
                                        "zeit",  "uhrzeit", "zeitstempel", "elapsed",
                                        "temps", "timein",  NULL};

    return trace_heading_is(heading, names);
}

bool trace_heading_mentions_time(const struct trace_heading *heading)
{
    static const char *const words[] = {"time", "zeit", "stamp", "elapsed", NULL};

    return trace_heading_is_time(heading) || trace_heading_contains(heading, words) ||
           strncasecmp(heading->name.text, "t_", 2) == 0;
}
