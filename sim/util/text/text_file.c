#include "sim/util/text/text_file.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/util/text/run_files.h"
#include "sim/util/text/unicode.h"

#define FIRST_ROOM 256

static const struct encoding {
    const char *mark;
    size_t mark_size, unit_size;
    bool big_endian;
} encodings[] = {
    {"\xFF\xFE\0\0", 4, 4, false}, {"\0\0\xFE\xFF", 4, 4, true},  {"\xFF\xFE", 2, 2, false},
    {"\xFE\xFF", 2, 2, true},      {"\xEF\xBB\xBF", 3, 1, false}, {"", 0, 1, false},
};

static struct encoding detect(FILE *file)
{
    uint8_t start[4] = {1, 1, 1, 1};
    const struct encoding *encoding = encodings;
    const bool long_enough = fread(start, 1, sizeof start, file) >= 2;

    while (memcmp(start, encoding->mark, encoding->mark_size) != 0) {
        encoding++;
    }
    /* UTF-16 without its mark shows by the zero in its first character. */
    if (encoding->mark_size == 0 && long_enough && (start[0] == 0) != (start[1] == 0)) {
        return (struct encoding){"", 0, 2, start[0] == 0};
    }
    return *encoding;
}

static bool grow_line(struct text_file *text)
{
    const size_t room = text->room > 0 ? 2 * text->room : FIRST_ROOM;
    char *line = realloc(text->line, UTF8_LONGEST * room + 1);

    if (!line) {
        return false;
    }
    text->line = line;
    text->room = room;
    return true;
}

bool text_file_open(struct text_file *text, const char *path, size_t max_line,
                    struct problem *problem)
{
    struct stat status = {0};

    *text = (struct text_file){.path = path, .max_line = max_line};
    run_files_note_input(path, FILE_READ);
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return fail_usage(problem, "cannot read %s: it is not a plain file", path);
    }
    text->file = fopen(path, "rbe");
    if (!text->file) {
        return fail_usage(problem, "cannot read %s: %s", path, strerror(errno));
    }

    const struct encoding encoding = detect(text->file);

    text->unit_size = encoding.unit_size;
    text->big_endian = encoding.big_endian;
    text->size = (size_t)status.st_size / encoding.unit_size;
    text->start.offset = (long)encoding.mark_size;
    text_file_rewind(text);
    return grow_line(text) || fail_bench(problem, "out of memory");
}

void text_file_close(struct text_file *text)
{
    if (text->file) {
        free(text->line);
        fclose(text->file);
        text->file = NULL;
    }
}

void text_file_mark_start(struct text_file *text)
{
    text->start.offset = ftell(text->file);
    text->start.line_number = text->line_number;
    text->start.after_return = text->after_return;
}

void text_file_rewind(struct text_file *text)
{
    fseek(text->file, text->start.offset, SEEK_SET);
    text->line_number = text->start.line_number;
    text->after_return = text->start.after_return;
}

/* The value of one code unit, or EOF. */
static int64_t read_unit(struct text_file *text)
{
    int64_t value = 0;

    for (size_t i = 0; i < text->unit_size; i++) {
        const int byte = getc_unlocked(text->file);

        if (byte == EOF) {
            return EOF;
        }
        value = text->big_endian ? value << 8 | byte : value | (int64_t)byte << (8 * i);
    }
    return value;
}

/* Appends the character that starts with this unit. Fails if there is no such character. */
static bool put_character(struct text_file *text, int64_t unit, size_t *size)
{
    if (text->unit_size == 1) {
        text->line[(*size)++] = (char)unit;
        return unit != 0;
    }

    const bool is_pair = text->unit_size == 2 && utf16_starts_pair(unit);
    const char *end =
        utf8_put(text->line + *size, is_pair ? utf16_join(unit, read_unit(text)) : unit);

    if (!end) {
        return false;
    }
    *size = (size_t)(end - text->line);
    return true;
}

enum text_result text_file_next(struct text_file *text, struct problem *problem)
{
    size_t size = 0;
    size_t count = 0;
    bool is_text = true;
    int64_t unit = read_unit(text);

    unit = unit == '\n' && text->after_return ? read_unit(text) : unit;
    if (unit == EOF && !ferror(text->file)) {
        return TEXT_END;
    }
    text->line_number++;
    while (is_text && unit != EOF && unit != '\n' && unit != '\r' && count < text->max_line) {
        if (count == text->room && !grow_line(text)) {
            fail_bench(problem, "out of memory");
            return TEXT_FAILED;
        }
        is_text = put_character(text, unit, &size);
        unit = read_unit(text);
        count++;
    }
    text->after_return = unit == '\r';
    text->line[size] = '\0';
    if (ferror(text->file)) {
        fail_usage(problem, "cannot read on: %s", strerror(errno));
    } else if (count == text->max_line) {
        fail_usage(problem, "the line has %zu characters or more", text->max_line);
    } else if (!is_text || (text->unit_size == 1 && !is_utf8(text->line) &&
                            !windows_1252_to_utf8(text->line))) {
        fail_usage(problem, "this is not text in UTF-8, UTF-16 or Windows-1252");
    } else {
        return TEXT_LINE;
    }
    fail_at_line(problem, text->path, text->line_number);
    return TEXT_FAILED;
}

/* The size is counted too, as a file can grow while it is read. */
static bool collect_lines(struct text_file *text, FILE *collector, struct problem *problem)
{
    const size_t max_size = text->max_line;
    size_t size = 0;

    while (text->size <= max_size && size <= max_size + 1) {
        const enum text_result result = text_file_next(text, problem);

        if (result != TEXT_LINE) {
            return result == TEXT_END;
        }
        size += strlen(text->line) + 1;
        if (fputs_unlocked(text->line, collector) < 0 || putc_unlocked('\n', collector) < 0) {
            return fail_bench(problem, "out of memory");
        }
    }
    fail_usage(problem, "the file is larger than %zu MiB", max_size >> 20);
    return fail_at_line(problem, text->path, max_i64(text->line_number, 1));
}

char *text_file_read_whole(const char *path, size_t max_size, struct problem *problem)
{
    struct text_file text;
    char *whole = NULL;
    size_t size = 0;
    FILE *collector = open_memstream(&whole, &size);

    if (!collector) {
        fail_bench(problem, "out of memory");
        return NULL;
    }

    const bool ok =
        text_file_open(&text, path, max_size, problem) && collect_lines(&text, collector, problem);

    text_file_close(&text);
    fclose(collector);
    if (!ok) {
        free(whole);
        return NULL;
    }
    return whole;
}

long text_line_at(const char *text, const char *place)
{
    long line = 1;

    for (; text < place; text++) {
        line += *text == '\n';
    }
    return line;
}

char *text_trim(char *text)
{
    size_t length = strlen(text);

    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        text[--length] = '\0';
    }
    while (isspace((unsigned char)*text)) {
        text++;
    }
    return text;
}
