#include "sim/formats/trace_cells.h"

#include <ctype.h>
#include <string.h>

#define FILLERS " \t,;|\"\x1A"

struct cell_cursor cells_of(const char *line, char delimiter)
{
    return (struct cell_cursor){.rest = line + (delimiter == ' ' ? strspn(line, " \t") : 0),
                                .delimiter = delimiter};
}

static bool ends_cell(const char *at, char delimiter)
{
    if (delimiter != ' ' || (*at != ' ' && *at != '\t')) {
        return *at == (delimiter == EACH_BLANK ? ' ' : delimiter);
    }
    return at[1] != '[' && at[1] != '('; /* "time [s]" is one heading */
}

static void skip_delimiter(struct cell_cursor *cursor, const char *at)
{
    if (cursor->delimiter == ' ') {
        at += strspn(at, " \t");
        cursor->rest = *at ? at : NULL;
    } else {
        cursor->rest = *at ? at + 1 : NULL;
    }
}

bool cell_next(struct cell_cursor *cursor, struct cell *cell)
{
    const size_t longest = sizeof cell->text - sizeof "...";
    const char *in = cursor->rest;
    size_t length = 0;
    bool is_cut = false;

    *cell->text = '\0';
    if (!in) {
        return false;
    }
    if (cursor->delimiter == EACH_BLANK && *in == ' ') {
        skip_delimiter(cursor, in + (in[1] == ' '));
        return true;
    }

    const bool has_quotes = in[strspn(in, " ")] == '"'; /* elsewhere it means inches */

    for (; *in && (cursor->has_open_quote || !ends_cell(in, cursor->delimiter)); in++) {
        const bool is_blank = isspace((unsigned char)*in);

        if (*in == '"' && has_quotes) {
            cursor->has_open_quote = !cursor->has_open_quote;
        } else if (length == longest) {
            is_cut |= !is_blank;
        } else if (length > 0 || !is_blank) {
            cell->text[length++] = *in;
        }
    }
    while (length > 0 && isspace((unsigned char)cell->text[length - 1])) {
        length--;
    }
    memcpy(cell->text + length, is_cut ? "..." : "", is_cut ? sizeof "..." : 1);
    skip_delimiter(cursor, in);
    return true;
}

struct cell cell_at(const char *line, char delimiter, size_t index)
{
    struct cell_cursor cursor = cells_of(line, delimiter);
    struct cell cell;

    while (cell_next(&cursor, &cell) && index > 0) {
        index--;
    }
    return cell;
}

size_t cell_count(const char *line, char delimiter)
{
    struct cell_cursor cursor = cells_of(line, delimiter);
    struct cell cell;
    size_t count = 0;

    for (size_t number = 1; cell_next(&cursor, &cell); number++) {
        count = *cell.text ? number : count;
    }
    return count;
}

bool line_is_empty(const char *line)
{
    return !line[strspn(line, FILLERS)] ||
           (!line[strspn(line, FILLERS "-=+")] && (strstr(line, "--") || strstr(line, "==")));
}

/* What starts with # is a comment, except a spreadsheet's error such as #DIV/0! or #N/A. */
bool line_is_comment(const char *line, char delimiter)
{
    const char *start = line + strspn(line, FILLERS);

    if (*start != '#') {
        return strncmp(line, "// ", 3) == 0 || strncmp(line, "% ", 2) == 0;
    }

    const size_t length = strcspn(start, " \t,;|\"abcdefghijklmnopqrstuvwxyz");

    return length < 3 || strchr("+-.0123456789", start[1]) ||
           (start[length] != delimiter && start[length] != '"');
}

bool line_is_message(const char *line, char delimiter)
{
    const char *start = line + strspn(line, " \"*<[");

    if (!isalpha((unsigned char)*start)) {
        return false;
    }
    return delimiter == ' ' ? !strpbrk(line, "0123456789") : cell_count(line, delimiter) == 1;
}
