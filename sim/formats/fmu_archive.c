#include "sim/formats/fmu_archive.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>

enum entry_kind {
    ENTRY_FOLDER,
    ENTRY_FILE,
    ENTRY_LINK
};

struct link_target {
    size_t length;
    char text[FMU_NAME_SIZE];
};

/* Archives from Windows may have backslashes. */
#define SEPARATORS "/\\"

static const char *stored_name(const struct fmu_archive *archive, size_t entry)
{
    const char *name = zip_get_name(archive->zip, entry, ZIP_FL_ENC_GUESS);

    return name ? name : "";
}

static uint64_t stated_size(const struct fmu_archive *archive, size_t entry)
{
    zip_stat_t status;

    return zip_stat_index(archive->zip, entry, 0, &status) == 0 ? status.size : 0;
}

static enum entry_kind kind_of(const struct fmu_archive *archive, size_t entry)
{
    const char *name = stored_name(archive, entry);
    zip_uint8_t system = 0;
    zip_uint32_t attributes = 0;

    zip_file_get_external_attributes(archive->zip, entry, 0, &system, &attributes);

    const mode_t mode = system == ZIP_OPSYS_UNIX ? attributes >> 16 : 0;

    if (!*name || strchr(SEPARATORS, name[strlen(name) - 1]) || S_ISDIR(mode)) {
        return ENTRY_FOLDER;
    }
    return S_ISLNK(mode) ? ENTRY_LINK : ENTRY_FILE;
}

const char *fmu_archive_name(const struct fmu_archive *archive, size_t entry,
                             char name[FMU_NAME_SIZE])
{
    size_t length = 0;

    *name = '\0';
    for (const char *at = stored_name(archive, entry); *at && length < FMU_NAME_SIZE;
         at += strspn(at, SEPARATORS)) {
        const size_t part = strcspn(at, SEPARATORS);

        if (part > 1 || (part == 1 && *at != '.')) {
            length += (size_t)snprintf(name + length, FMU_NAME_SIZE - length, "%s%.*s",
                                       length ? "/" : "", (int)part, at);
        }
        at += part;
    }
    return name;
}

size_t fmu_archive_find(const struct fmu_archive *archive, const char *path)
{
    char name[FMU_NAME_SIZE];
    size_t entry = 0;

    while (entry < archive->count && strcmp(fmu_archive_name(archive, entry, name), path) != 0) {
        entry++;
    }
    return entry;
}

bool fmu_archive_read(const struct fmu_archive *archive, size_t entry, fmu_chunk_reader *take,
                      void *context, struct problem *problem)
{
    const char *name = stored_name(archive, entry);
    zip_file_t *file = zip_fopen_index(archive->zip, entry, 0);
    uint64_t left = stated_size(archive, entry);
    char chunk[16384];

    if (!file) {
        return fail_usage(problem, "cannot read its entry '%.200s': %s", name,
                          zip_strerror(archive->zip));
    }

    bool ok = true;

    for (int64_t size = 0; ok && (size = zip_fread(file, chunk, sizeof chunk)) != 0;
         left -= (uint64_t)size) {
        if (size < 0) {
            ok = fail_usage(problem, "its entry '%.200s' is damaged: %s", name,
                            zip_file_strerror(file));
        } else if ((uint64_t)size > left) {
            ok = fail_usage(problem, "its entry '%.200s' unpacks beyond the size that it states",
                            name);
        } else {
            ok = take(context, chunk, (size_t)size, problem);
        }
    }
    zip_fclose(file);
    return ok;
}

static bool add_to_target(void *context, const char *bytes, size_t size, struct problem *problem)
{
    struct link_target *target = context;

    if (target->length + size >= sizeof target->text) {
        return fail_usage(problem, "a link's target has at most %d bytes", FMU_NAME_SIZE - 1);
    }
    memcpy(target->text + target->length, bytes, size);
    target->length += size;
    return true;
}

static size_t depth_of(const char *name)
{
    size_t depth = 0;

    for (; (name = strchr(name, '/')); name++) {
        depth++;
    }
    return depth;
}

static bool goes_up(const char *path)
{
    const size_t length = strlen(path);

    return strcmp(path, "..") == 0 || strncmp(path, "../", 3) == 0 || strstr(path, "/../") ||
           (length > 3 && strcmp(path + length - 3, "/..") == 0);
}

/* A target may go up only at its start. There it passes real folders; later it could have passed
 * another link. */
static bool read_link(const struct fmu_archive *archive, size_t entry, const char *name,
                      struct link_target *target, struct problem *problem)
{
    *target = (struct link_target){0};
    if (!fmu_archive_read(archive, entry, add_to_target, target, problem)) {
        return false;
    }

    const char *rest = target->text;

    for (size_t depth = depth_of(name); depth > 0 && strncmp(rest, "../", 3) == 0; depth--) {
        rest += 3;
    }
    return (*rest != '/' && !goes_up(rest)) ||
           fail_usage(problem, "its link '%.200s' to '%.200s' can leave the FMU's folder", name,
                      target->text);
}

static bool check_entry(const struct fmu_archive *archive, size_t entry, struct problem *problem)
{
    const char *stored = stored_name(archive, entry);
    const bool is_absolute =
        strspn(stored, SEPARATORS) > 0 || (isalpha((unsigned char)*stored) && stored[1] == ':');
    char name[FMU_NAME_SIZE];
    struct link_target target;

    fmu_archive_name(archive, entry, name);
    if (strlen(stored) >= FMU_NAME_SIZE || depth_of(name) > FMU_MAX_DEPTH) {
        return fail_usage(problem,
                          "the name of its entry '%.60s...' has more than %d bytes or %d folders",
                          stored, FMU_NAME_SIZE - 1, FMU_MAX_DEPTH);
    }
    if (is_absolute || goes_up(name)) {
        return fail_usage(problem, "the name of its entry '%.200s' leaves the FMU's folder",
                          stored);
    }
    return kind_of(archive, entry) != ENTRY_LINK ||
           read_link(archive, entry, name, &target, problem);
}

static bool check_entries(const struct fmu_archive *archive, struct problem *problem)
{
    uint64_t left = FMU_MAX_UNPACKED_SIZE;

    if (archive->count > FMU_MAX_ENTRIES) {
        return fail_usage(problem, "it has %zu entries, and an FMU may have at most %d",
                          archive->count, FMU_MAX_ENTRIES);
    }
    for (size_t entry = 0; entry < archive->count; entry++) {
        if (stated_size(archive, entry) > left) {
            return fail_usage(problem, "it unpacks to more than %d GiB, which is the limit",
                              (int)(FMU_MAX_UNPACKED_SIZE >> 30));
        }
        left -= stated_size(archive, entry);
        if (!check_entry(archive, entry, problem)) {
            return false;
        }
    }
    return true;
}

static zip_t *open_zip(FILE *file, struct problem *problem)
{
    zip_error_t error;

    zip_error_init(&error);

    zip_source_t *source = zip_source_filep_create(file, 0, -1, &error);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;

    if (!zip) {
        fail_usage(problem, "an FMU is a ZIP archive, and this is none or a damaged one (%s)",
                   zip_error_strerror(&error));
        zip_source_free(source); /* it closes the file */
    }
    if (!source) {
        fclose(file);
    }
    zip_error_fini(&error);
    return zip;
}

bool fmu_archive_open(struct fmu_archive *archive, const char *path, struct problem *problem)
{
    struct stat status;

    *archive = (struct fmu_archive){0};
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return fail_usage(problem, "cannot read it: it is not a plain file");
    }

    FILE *file = fopen(path, "rbe");

    if (!file) {
        return fail_usage(problem, "cannot read it: %s", strerror(errno));
    }
    archive->zip = open_zip(file, problem);
    archive->count = archive->zip ? (size_t)zip_get_num_entries(archive->zip, 0) : 0;
    return archive->zip && check_entries(archive, problem);
}

void fmu_archive_close(struct fmu_archive *archive)
{
    if (archive->zip) {
        zip_discard(archive->zip);
    }
    archive->zip = NULL;
}

static bool fail_to_unpack(const char *name, struct problem *problem)
{
    if (errno == EEXIST || errno == ENOTDIR) {
        return fail_usage(problem, "its entry '%.200s' conflicts with another of that name", name);
    }
    return fail_bench(problem, "cannot unpack '%.200s': %s", name, strerror(errno));
}

/* Those above the entry, and the entry itself if it is one. */
static bool make_folders_of(int root, char *name, enum entry_kind kind, struct problem *problem)
{
    const size_t length = strlen(name);

    for (size_t end = 1; end <= length; end++) {
        const char separator = name[end];

        if (separator == '/' || (end == length && kind == ENTRY_FOLDER)) {
            name[end] = '\0';
            if (mkdirat(root, name, S_IRWXU) != 0 && errno != EEXIST) {
                return fail_to_unpack(name, problem);
            }
            name[end] = separator;
        }
    }
    return true;
}

static bool write_chunk(void *context, const char *bytes, size_t size, struct problem *problem)
{
    for (ssize_t written = 0; size > 0; bytes += written, size -= (size_t)written) {
        written = write(*(const int *)context, bytes, size);
        if (written < 0) {
            return fail_bench(problem, "cannot unpack it: %s", strerror(errno));
        }
    }
    return true;
}

static bool make_entry(const struct fmu_archive *archive, size_t entry, int root, const char *name,
                       struct problem *problem)
{
    if (kind_of(archive, entry) == ENTRY_LINK) {
        struct link_target target;

        return read_link(archive, entry, name, &target, problem) &&
               (symlinkat(target.text, root, name) == 0 || fail_to_unpack(name, problem));
    }

    /* A model may run a program among its resources. */
    int fd = openat(root, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRWXU);

    if (fd < 0) {
        return fail_to_unpack(name, problem);
    }

    const bool ok = fmu_archive_read(archive, entry, write_chunk, &fd, problem);

    close(fd);
    return ok;
}

bool fmu_archive_unpack(const struct fmu_archive *archive, const char *folder,
                        struct problem *problem)
{
    const int root = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    char name[FMU_NAME_SIZE] = "";
    bool ok = true;

    if (root < 0) {
        return fail_to_unpack(folder, problem);
    }
    /* All folders come first, so that no entry's path can pass through a link. */
    for (size_t entry = 0; ok && entry < archive->count; entry++) {
        fmu_archive_name(archive, entry, name);
        ok = make_folders_of(root, name, kind_of(archive, entry), problem);
    }
    for (size_t entry = 0; ok && entry < archive->count; entry++) {
        ok = kind_of(archive, entry) == ENTRY_FOLDER ||
             make_entry(archive, entry, root, fmu_archive_name(archive, entry, name), problem);
    }
    close(root);
    return ok;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void fmu_folder_remove(const char *folder)
{
    nftw(folder, remove_entry, FMU_MAX_DEPTH, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
