/* Reads a gzip file through stdio, and unpacks it on the way. */
#pragma once

#include <stdio.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

struct gzip_stream {
    struct gzFile_s *packed;
    const char *path;
    uint64_t limit;
    struct problem failure; /* why a read has failed; its status is 0 until then */
};

/* How many bytes a file of that size may unpack to. It bounds the time that a small file takes. */
uint64_t unpacked_limit(uint64_t file_size);

/* Says that the file exceeds that limit, and returns false. */
bool fail_unpacked_limit(struct problem *problem, const char *path, uint64_t limit);

/* Closes `packed`. Returns a stream that can seek from its start, or NULL without memory. `gzip`
 * must stay in place until that stream is closed. */
FILE *gzip_stream_open(struct gzip_stream *gzip, FILE *packed, const char *path, uint64_t limit);
