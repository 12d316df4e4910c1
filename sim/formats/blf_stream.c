#include "sim/formats/blf_stream.h"

#include <inttypes.h>
#include <string.h>

#include "sim/formats/gzip_stream.h"

enum {
    FILE_HEADER_SIZE_AT = 4,
    FILE_SIZE_AT = 16,
    SHORTEST_FILE_HEADER = 24,
    CONTAINER = 10,
    CONTAINER_HEADER = 16,
    METHOD_PLAIN = 0,
    METHOD_ZLIB = 2
};

static size_t read_file(struct blf_stream *stream, uint8_t *bytes, size_t size)
{
    const size_t count = fread(bytes, 1, size, stream->file);

    stream->offset += count;
    return count;
}

static bool fail_cut_off(struct blf_stream *stream)
{
    return fail_usage(&stream->failure, "%s is cut off after %" PRIu64 " bytes", stream->path,
                      stream->offset);
}

static bool fail_damaged(struct blf_stream *stream, const char *cause)
{
    return fail_usage(&stream->failure, "%s is damaged at byte %" PRIu64 ": %s", stream->path,
                      stream->container_offset, cause);
}

static bool read_whole(struct blf_stream *stream, uint8_t *bytes, size_t size)
{
    return read_file(stream, bytes, size) == size || fail_cut_off(stream);
}

bool blf_stream_open(struct blf_stream *stream, FILE *file, const char *path, uint64_t limit)
{
    uint8_t header[SHORTEST_FILE_HEADER];

    *stream = (struct blf_stream){.file = file, .path = path, .limit = limit};
    if (inflateInit(&stream->inflater) != Z_OK) {
        return fail_bench(&stream->failure, "out of memory");
    }
    if (!read_whole(stream, header, sizeof header)) {
        return false;
    }
    stream->declared_size = get_le(header + FILE_SIZE_AT, sizeof stream->declared_size);

    const uint32_t size = get_le32(header + FILE_HEADER_SIZE_AT);

    return size >= sizeof header && size <= sizeof stream->in
               ? read_whole(stream, stream->in, size - sizeof header)
               : fail_damaged(stream, "the size of its header is wrong");
}

void blf_stream_close(struct blf_stream *stream)
{
    if (stream->file) {
        inflateEnd(&stream->inflater);
        fclose(stream->file);
        stream->file = NULL;
    }
}

/* Puts the base header of the file's next object into `out`. Returns false at the end, too. */
static bool read_outer_header(struct blf_stream *stream)
{
    uint8_t *header = stream->out;
    size_t padding = 0;

    do {
        stream->container_offset = stream->offset;
        if (read_file(stream, header, 1) == 0) {
            /* Writers disagree on whether the last padding counts. */
            return stream->offset + BLF_MAX_PADDING < stream->declared_size && fail_cut_off(stream);
        }
    } while (*header != *BLF_OBJECT_MARK && padding++ < BLF_MAX_PADDING);
    return read_whole(stream, header + 1, BLF_BASE_HEADER - 1) &&
           (memcmp(header, BLF_OBJECT_MARK, strlen(BLF_OBJECT_MARK)) == 0 ||
            fail_damaged(stream, "no object starts there"));
}

/* An object outside any container is passed on like the content of a plain one. */
static bool enter_container(struct blf_stream *stream)
{
    uint8_t header[CONTAINER_HEADER];

    if (!read_outer_header(stream)) {
        return false;
    }

    const bool is_container = get_le32(stream->out + BLF_TYPE_AT) == CONTAINER;
    const uint32_t headers = BLF_BASE_HEADER + (is_container ? CONTAINER_HEADER : 0);
    const uint32_t size = get_le32(stream->out + BLF_OBJECT_SIZE_AT);

    if (size < headers) {
        return fail_damaged(stream, "the object there is shorter than its header");
    }
    stream->left = size - headers;
    if (!is_container) {
        stream->size = BLF_BASE_HEADER;
        return true;
    }
    if (!read_whole(stream, header, sizeof header)) {
        return false;
    }
    stream->is_inflating = get_le16(header) == METHOD_ZLIB;
    stream->inflater.avail_in = 0;
    inflateReset(&stream->inflater);
    return stream->is_inflating || get_le16(header) == METHOD_PLAIN ||
           fail_damaged(stream, "the container there is neither plain nor packed with zlib");
}

/* Of the present container; 0 if the file is cut off. */
static size_t read_content(struct blf_stream *stream, uint8_t *bytes, size_t most)
{
    const size_t count = read_file(stream, bytes, min_size(most, stream->left));

    stream->left -= (uint32_t)count;
    if (count == 0) {
        fail_cut_off(stream);
    }
    return count;
}

static void inflate_content(struct blf_stream *stream)
{
    z_stream *inflater = &stream->inflater;

    if (inflater->avail_in == 0 && stream->left > 0) {
        inflater->next_in = stream->in;
        inflater->avail_in = (uInt)read_content(stream, stream->in, sizeof stream->in);
    }
    inflater->next_out = stream->out;
    inflater->avail_out = sizeof stream->out;

    const int result = inflate(inflater, Z_NO_FLUSH);

    stream->size = sizeof stream->out - inflater->avail_out;
    if (result == Z_STREAM_END) {
        stream->is_inflating = false;
        while (stream->left > 0 && read_content(stream, stream->in, sizeof stream->in) > 0) {
        }
    } else if (result != Z_OK && !stream->failure.status) {
        stream->size = 0;
        fail_damaged(stream, "the container there cannot be unpacked");
    }
}

/* May leave `out` empty. Returns false at the end, or after a failure. */
static bool refill(struct blf_stream *stream)
{
    stream->taken = stream->size = 0;
    if (stream->failure.status) {
        return false;
    }
    if (stream->unpacked > stream->limit) {
        return fail_unpacked_limit(&stream->failure, stream->path, stream->limit);
    }
    if (stream->is_inflating) {
        inflate_content(stream);
        stream->unpacked += stream->size;
    } else if (stream->left > 0) {
        stream->size = read_content(stream, stream->out, sizeof stream->out);
    } else {
        return enter_container(stream);
    }
    return true;
}

size_t blf_stream_read(struct blf_stream *stream, uint8_t *bytes, size_t size)
{
    size_t done = 0;

    while (done < size && (stream->taken < stream->size || refill(stream))) {
        const size_t count = min_size(size - done, stream->size - stream->taken);

        if (bytes) {
            memcpy(bytes + done, stream->out + stream->taken, count);
        }
        stream->taken += count;
        done += count;
    }
    return done;
}
