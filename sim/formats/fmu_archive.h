/* The ZIP archive of an FMU. Nothing in it is trusted. */
#pragma once

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

#define FMU_MAX_UNPACKED_SIZE (UINT64_C(1) << 30)

enum {
    FMU_MAX_ENTRIES = 20000,
    FMU_MAX_DEPTH = 32,
    FMU_NAME_SIZE = 1024
};

struct fmu_archive {
    struct zip *zip;
    size_t count;
};

/* Checks the names, links and sizes of all entries. Close it in either case. A problem's text
 * does not name the archive. */
bool fmu_archive_open(struct fmu_archive *archive, const char *path, struct problem *problem);
void fmu_archive_close(struct fmu_archive *archive);

/* The entry's path within the folder, with single slashes and without "." parts. */
const char *fmu_archive_name(const struct fmu_archive *archive, size_t entry,
                             char name[FMU_NAME_SIZE]);

/* The number of the entry with that path; `count` if there is none. */
size_t fmu_archive_find(const struct fmu_archive *archive, const char *path);

/* Returns false to stop the reading, and then sets the problem. */
typedef bool fmu_chunk_reader(void *context, const char *bytes, size_t size,
                              struct problem *problem);

/* Passes on the entry's content in chunks, and never more than its stated size. */
bool fmu_archive_read(const struct fmu_archive *archive, size_t entry, fmu_chunk_reader *take,
                      void *context, struct problem *problem);

/* Into an empty folder. After a failure, a part may have been written. */
bool fmu_archive_unpack(const struct fmu_archive *archive, const char *folder,
                        struct problem *problem);

/* Removes the folder with all that is in it, and follows no link. */
void fmu_folder_remove(const char *folder);
