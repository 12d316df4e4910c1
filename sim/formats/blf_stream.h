/* The bytes of the objects in a Vector .blf file, with its containers unpacked. An object may run
 * on from one container into the next. */
#pragma once

#include <stdio.h>
#include <zlib.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

#define BLF_OBJECT_MARK "LOBJ"

/* The header that every object starts with. */
enum {
    BLF_HEADER_SIZE_AT = 4,
    BLF_OBJECT_SIZE_AT = 8,
    BLF_TYPE_AT = 12,
    BLF_BASE_HEADER = 16,
    BLF_MAX_PADDING = 7
};

struct blf_stream {
    FILE *file;
    const char *path;
    uint64_t offset;           /* in the file */
    uint64_t declared_size;    /* of the file, by its header */
    uint64_t unpacked, limit;  /* in bytes */
    uint64_t container_offset; /* of the present container */
    uint32_t left;             /* of that container, in the file */
    bool is_inflating;
    z_stream inflater;
    size_t taken, size; /* of `out` */
    uint8_t in[4096], out[16384];
    struct problem failure; /* its status is 0 until a read fails */
};

/* Takes over the file, which is at its start. Close the stream whatever the result. */
bool blf_stream_open(struct blf_stream *stream, FILE *file, const char *path, uint64_t limit);
void blf_stream_close(struct blf_stream *stream);

/* Returns how many bytes there were: fewer at the end or after a failure. NULL skips them. */
size_t blf_stream_read(struct blf_stream *stream, uint8_t *bytes, size_t size);
