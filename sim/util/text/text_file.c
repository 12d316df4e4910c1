#include "sim/util/text/text_file.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/util/text/run_files.h"
#include "sim/util/text/unicode.h"

#define NOT_TEXT "this is not text in UTF-8, UTF-16 or Windows-1252"

/* In a file of one-byte units, only the lines that are not valid UTF-8 are converted. */
static const struct encoding {
    const char *iconv_name, *mark;
    size_t mark_size, unit_size;
    bool big_endian;
} encodings[] =
    {
        {"UTF-32LE", "\xFF\xFE\0\0", 4, 4, false}, {"UTF-32BE", "\0\0\xFE\xFF", 4, 4, true},
        {"UTF-16LE", "\xFF\xFE", 2, 2, false},     {"UTF-16BE", "\xFE\xFF", 2, 2, true},
        {"CP1252", "\xEF\xBB\xBF", 3, 1, false},   {"CP1252", "", 0, 1, false},
},
  unmarked_utf16[] = {{"UTF-16LE", "", 0, 2, false}, {"UTF-16BE", "", 0, 2, true}};

static const struct encoding *detect_encoding(FILE *file)
{
    uint8_t start[4] = {1, 1, 1, 1};
    const struct encoding *encoding = encodings;
    const bool long_enough = fread(start, 1, sizeof start, file) >= 2;

    while (memcmp(start, encoding->mark, encoding->mark_size) != 0) {
        encoding++;
    }
    /* UTF-16 without a mark has a zero byte in its first character. */
    if (encoding->mark_size == 0 && long_enough && (start[0] == 0) != (start[1] == 0)) {
        return &unmarked_utf16[start[0] == 0];
    }
    return encoding;
}

static bool grow_line(struct text_file *text, struct problem *problem)
{
    const size_t capacity = 2 * text->capacity + 256;
    char *line = realloc(text->line, capacity);

    if (!line) {
        fail_bench(problem, "out of memory");
        return false;
    }
    text->line = line;
    text->capacity = capacity;
    return true;
}

void text_file_adopt(struct text_file *text, FILE *file, const char *path, size_t max_line)
{
    *text = (struct text_file){.path = path, .file = file, .max_line = max_line};
    text->encoding = detect_encoding(file);
    text->start.offset = (long)text->encoding->mark_size;
    text_file_rewind(text);
}

bool text_file_open(struct text_file *text, const char *path, size_t max_line,
                    struct problem *problem)
{
    struct stat status = {0};

    *text = (struct text_file){.path = path, .max_line = max_line};
    run_files_note_input(path, FILE_READ);
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        fail_usage(problem, "cannot read %s: it is not a plain file", path);
        return false;
    }
    text->file = fopen(path, "rbe");
    if (!text->file) {
        fail_usage(problem, "cannot read %s: %s", path, strerror(errno));
        return false;
    }
    text_file_adopt(text, text->file, path, max_line);
    text->size = (size_t)status.st_size / text->encoding->unit_size;
    return true;
}

void text_file_close(struct text_file *text)
{
    if (text->file) {
        free(text->line);
        fclose(text->file);
    }
    if (text->converter) {
        iconv_close(text->converter);
    }
    text->file = NULL;
    text->converter = NULL;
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

/* Reads one code unit into the line, at this offset. Returns its value, or EOF. */
static int64_t read_unit(struct text_file *text, size_t offset)
{
    int64_t value = 0;

    for (size_t i = 0; i < text->encoding->unit_size; i++) {
        const int byte = getc_unlocked(text->file);

        if (byte == EOF) {
            return EOF;
        }
        text->line[offset + i] = (char)byte;
        value = text->encoding->big_endian ? value << 8 | byte : value | (int64_t)byte << (8 * i);
    }
    return value;
}

/* Replaces the first `size` bytes of the line by their UTF-8 form. */
static bool convert_line(struct text_file *text, size_t size, struct problem *problem)
{
    const char *name = text->encoding->iconv_name;
    iconv_t converter = text->converter ? text->converter : iconv_open("UTF-8", name);

    if ((intptr_t)converter == -1) {
        return fail_usage(
            problem,
            "this is not UTF-8, and the system has no converter from %s; save the file as UTF-8",
            name);
    }
    text->converter = converter;

    size_t space = 3 * size; /* one byte of Windows-1252 can become three */
    char *converted = calloc(space + 1, 1);
    char *in = text->line;
    char *out = converted;

    if (!converted) {
        return fail_bench(problem, "out of memory");
    }
    text->capacity = space + 1;

    const bool ok = iconv(converter, &in, &size, &out, &space) != (size_t)-1;

    free(text->line);
    text->line = converted;
    return ok || fail_usage(problem, NOT_TEXT);
}

enum text_result text_file_next(struct text_file *text, struct problem *problem)
{
    const size_t unit_size = text->encoding->unit_size;
    size_t size = 0;
    size_t characters = 0;
    bool in_surrogate_pair = false;

    if ((!text->line || text->capacity < unit_size) && !grow_line(text, problem)) {
        return TEXT_FAILED;
    }

    int64_t unit = read_unit(text, 0);

    unit = unit == '\n' && text->after_return ? read_unit(text, 0) : unit;
    if (unit == EOF && !ferror(text->file)) {
        return TEXT_END;
    }
    text->line_number++;
    while (unit > 0 && unit != '\n' && unit != '\r' && characters < text->max_line) {
        in_surrogate_pair = !in_surrogate_pair && unit >> 10 == 0xD800 >> 10;
        characters += !in_surrogate_pair;
        size += unit_size;
        if (text->capacity < size + unit_size && !grow_line(text, problem)) {
            return TEXT_FAILED;
        }
        unit = read_unit(text, size);
    }
    text->after_return = unit == '\r';
    text->has_line_end = unit != EOF;
    text->line[size] = '\0';
    if (ferror(text->file)) {
        fail_usage(problem, "cannot read the line: %s", strerror(errno));
    } else if (characters == text->max_line) {
        fail_usage(problem, "the line has %zu characters or more", text->max_line);
    } else if (unit == 0) {
        fail_usage(problem, NOT_TEXT);
    } else if ((unit_size == 1 && is_utf8(text->line)) || convert_line(text, size, problem)) {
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
