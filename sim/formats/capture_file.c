#include "sim/formats/capture_file.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/util/text/run_files.h"

#define GZIP_MARK "\x1F\x8B"
#define BLF_MARK "LOGG"

/* The first bytes of a file. */
struct file_start {
    size_t size;
    uint8_t bytes[8];
};

static struct file_start read_start(FILE *stream)
{
    struct file_start start = {0};

    start.size = fread(start.bytes, 1, sizeof start.bytes, stream);
    rewind(stream);
    return start;
}

static bool has_mark(const struct file_start *start, const char *mark)
{
    return memcmp(start->bytes, mark, strlen(mark)) == 0;
}

static enum capture_format format_of(const struct file_start *start)
{
    static const uint32_t magics[] = {0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34, 0x0A0D0D0A};
    const uint32_t magic = get_le32(start->bytes);

    for (size_t i = 0; i < COUNT_OF(magics); i++) {
        if (magic == magics[i] || magic == __builtin_bswap32(magics[i])) {
            return CAPTURE_PCAP;
        }
    }
    /* The size of the header follows the mark. Its high byte tells it from a title, "LOGGED". */
    return has_mark(start, BLF_MARK) && start->bytes[7] == 0 ? CAPTURE_BLF : CAPTURE_TEXT;
}

static bool check_content(const char *path, const struct file_start *start, struct problem *problem)
{
    static const char *const packers[][2] = {
        {"PK\x03\x04", "zip"},    {"\3757zXZ", "xz"},      {"\x28\xB5\x2F\xFD", "zstd"},
        {"BZh", "bzip2"},         {"7z\xBC\xAF", "7-Zip"}, {"\x04\x22\x4D\x18", "lz4"},
        {GZIP_MARK, "gzip twice"}};

    for (size_t i = 0; i < COUNT_OF(packers); i++) {
        if (has_mark(start, packers[i][0])) {
            return fail_usage(problem, "%s is compressed with %s; unpack it first", path,
                              packers[i][1]);
        }
    }
    return start->size > 0 || fail_usage(problem, "%s is empty", path);
}

static FILE *open_plain_file(const char *path, uint64_t *size, struct problem *problem)
{
    struct stat status = {0};

    run_files_note_input(path, FILE_READ);
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        fail_usage(problem, "cannot read %s: it is %s", path,
                   S_ISDIR(status.st_mode)
                       ? "a folder; name one capture in it"
                       : "not a plain file, and is read twice; name the file, also if it is a .gz");
        return NULL;
    }

    FILE *stream = fopen(path, "rbe");

    if (!stream) {
        fail_usage(problem, "cannot read %s: %s", path, strerror(errno));
    }
    *size = (uint64_t)status.st_size;
    return stream;
}

/* A reader sees only that its stream has failed. */
static bool check_gzip(const struct capture_file *file, struct problem *problem)
{
    if (file->gzip.failure.status) {
        *problem = file->gzip.failure;
    }
    return !file->gzip.failure.status;
}

/* Takes over the stream. */
static bool open_reader(struct capture_file *file, FILE *stream, uint64_t limit,
                        struct problem *problem)
{
    const struct file_start start = read_start(stream);

    if (!check_content(file->path, &start, problem)) {
        fclose(stream);
        return false;
    }
    file->format = format_of(&start);
    if (file->format == CAPTURE_PCAP) {
        return pcap_reader_open(&file->pcap, stream, file->path, file->wanted_bus, problem);
    }
    if (file->format == CAPTURE_TEXT) {
        text_file_adopt(&file->log.text, stream, file->path, MAX_LOG_LINE);
    } else if (!blf_stream_open(&file->blf.stream, stream, file->path, limit)) {
        *problem = file->blf.stream.failure;
        return false;
    }
    return true;
}

bool capture_file_open(struct capture_file *file, const char *path, const char *interface,
                       struct problem *problem)
{
    uint64_t size = 0;

    *file = (struct capture_file){.path = path, .wanted_bus = interface};

    FILE *stream = open_plain_file(path, &size, problem);

    if (!stream) {
        return false;
    }

    const struct file_start start = read_start(stream);

    if (has_mark(&start, GZIP_MARK)) {
        stream = gzip_stream_open(&file->gzip, stream, path, unpacked_limit(size));
    }
    if (!stream) {
        return fail_bench(problem, "cannot unpack %s: %s", path, strerror(errno));
    }

    const bool ok = open_reader(file, stream, unpacked_limit(size), problem);

    return check_gzip(file, problem) && ok;
}

void capture_file_close(struct capture_file *file)
{
    text_file_close(&file->log.text);
    pcap_reader_close(&file->pcap);
    blf_stream_close(&file->blf.stream);
}

static bool choose_bus(struct capture_file *file, struct recorded_frame *frame,
                       struct problem *problem)
{
    if (!*file->first_bus) {
        memcpy(file->first_bus, frame->bus, sizeof file->first_bus);
    }
    if (file->wanted_bus) {
        frame->kind = strcmp(frame->bus, file->wanted_bus) == 0 ? frame->kind : RECORDED_OTHER;
        return true;
    }
    if (strcmp(frame->bus, file->first_bus) == 0) {
        return true;
    }
    fail_usage(problem, "the log holds both %s%s and %s; choose one with --interface",
               isdigit((unsigned char)*frame->bus) ? "the channels " : "", file->first_bus,
               frame->bus);
    return file->format == CAPTURE_TEXT
               ? fail_at_line(problem, file->path, frame->number)
               : fail_within(problem, "%s, frame %ld", file->path, frame->number);
}

enum read_result capture_file_next(struct capture_file *file, struct recorded_frame *frame,
                                   struct problem *problem)
{
    frame->may_be_delta = false;

    const enum read_result result =
        file->format == CAPTURE_PCAP  ? pcap_reader_next(&file->pcap, frame, problem)
        : file->format == CAPTURE_BLF ? vector_blf_next(&file->blf, frame, problem)
                                      : text_log_next(&file->log, frame, problem);

    if (result != READ_FRAME) {
        return check_gzip(file, problem) ? result : READ_FAILED;
    }
    return file->format == CAPTURE_PCAP || frame->kind != RECORDED_CAN ||
                   choose_bus(file, frame, problem)
               ? READ_FRAME
               : READ_FAILED;
}
