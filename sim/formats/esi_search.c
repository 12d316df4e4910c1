#include "sim/formats/esi_search.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/formats/esi_description.h"
#include "sim/util/text/run_files.h"
#include "sim/util/text/text_file.h"

enum {
    MAX_ENTRIES = 20000, /* files and folders */
    HEAD_SIZE = 16384    /* holds the vendor's ID, which comes first */
};

struct known_device {
    struct known_device *next;
    uint32_t product, revision;
    struct slave_description *description; /* NULL until it is needed */
};

struct known_file {
    struct known_file *next;
    uint32_t vendor;
    bool is_scanned; /* only files of a vendor that is looked for are */
    struct known_device *devices;
    char path[];
};

struct known_place {
    struct known_place *next;
    struct known_file *files; /* in the order of their paths */
    char path[];
};

static struct known_place *places;

/* The start of a file, for the caller to free; or NULL. Bytes will do, unless it is UTF-16. */
static char *read_start(const char *path, size_t most)
{
    FILE *file = fopen(path, "re");
    char *text = file ? malloc(most + 1) : NULL;
    const size_t size = text ? fread(text, 1, most, file) : 0;

    if (file) {
        fclose(file);
    }
    if (text && memchr(text, '\0', min_size(size, 8))) {
        free(text);
        return text_file_read_whole(path, MAX_ESI_SIZE, &(struct problem){0});
    }
    if (text) {
        text[size] = '\0';
    }
    return text;
}

/* Returns the link for the next file. Other XML files are passed over. */
static struct known_file **add_file(struct known_file **link, const char *path)
{
    char *head = read_start(path, HEAD_SIZE);
    uint32_t vendor = 0;
    const bool is_esi = head && esi_scan_vendor(head, &vendor);

    free(head);
    *link = is_esi ? calloc(1, sizeof **link + strlen(path) + 1) : NULL;
    if (!*link) {
        return link;
    }
    (*link)->vendor = vendor;
    memcpy((*link)->path, path, strlen(path) + 1);
    return &(*link)->next;
}

static int by_name(const FTSENT **one, const FTSENT **other)
{
    return strcmp((*one)->fts_name, (*other)->fts_name);
}

static bool list_files(struct known_place *place, struct problem *problem)
{
    FTS *tree = fts_open((char *[]){place->path, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    struct known_file **link = &place->files;
    size_t count = 0;

    for (FTSENT *entry = NULL; tree && count <= MAX_ENTRIES && (entry = fts_read(tree)); count++) {
        const char *ending = strrchr(entry->fts_name, '.');

        if (entry->fts_level > 0 && *entry->fts_name == '.') {
            fts_set(tree, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_F &&
                   (entry->fts_level == 0 || (ending && strcasecmp(ending, ".xml") == 0))) {
            link = add_file(link, entry->fts_path);
        }
    }
    if (tree) {
        fts_close(tree);
    }
    if (count > MAX_ENTRIES) {
        return fail_usage(problem, "%s holds over %d files; name the folder of the ESI files",
                          place->path, MAX_ENTRIES);
    }
    return place->files || fail_usage(problem,
                                      "%s is no ESI file, nor a folder with one; they start with "
                                      "EtherCATInfo and the Vendor's Id",
                                      place->path);
}

static struct known_place *find_place(const char *path, struct problem *problem)
{
    struct known_place *place = places;
    struct stat status;

    while (place && strcmp(place->path, path) != 0) {
        place = place->next;
    }
    if (place) {
        return place;
    }
    if (stat(path, &status) != 0) {
        fail_usage(problem, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    place = calloc(1, sizeof *place + strlen(path) + 1);
    if (!place) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    memcpy(place->path, path, strlen(path) + 1);
    if (!list_files(place, problem)) {
        while (place->files) {
            struct known_file *file = place->files;

            place->files = file->next;
            free(file);
        }
        free(place);
        return NULL;
    }
    place->next = places;
    places = place;
    /* No output may replace any of them, even one that this line does not need. */
    for (const struct known_file *file = place->files; file; file = file->next) {
        run_files_note_input(file->path, FILE_READ);
    }
    return place;
}

static bool scan_file(struct known_file *file, struct problem *problem)
{
    struct esi_span span = {.end = read_start(file->path, MAX_ESI_SIZE)};
    char *text = span.end;
    bool ok = text != NULL;

    while (ok && esi_scan_device(&span)) {
        struct known_device *device = malloc(sizeof *device);

        ok = device != NULL;
        if (ok) {
            *device = (struct known_device){file->devices, span.product, span.revision, NULL};
            file->devices = device;
        }
    }
    free(text);
    file->is_scanned = ok;
    return ok || fail_usage(problem, "cannot read %s", file->path);
}

bool esi_search(const char *path, const struct identity *identity, struct esi_match *match,
                struct problem *problem)
{
    const struct esi_choice choice = {true, true, identity->product_code, identity->revision,
                                      false};
    const struct known_place *place = find_place(path, problem);

    for (struct known_file *file = place ? place->files : NULL; file; file = file->next) {
        if (file->vendor != identity->vendor_id) {
            continue;
        }
        if (!file->is_scanned && !scan_file(file, problem)) {
            return false;
        }
        for (struct known_device *device = file->devices; device; device = device->next) {
            match->has_other_revision |= device->product == choice.product;
            if (device->product == choice.product && device->revision == choice.revision) {
                if (!device->description) {
                    device->description = esi_describe(file->path, &choice, problem);
                }
                *match = (struct esi_match){.description = device->description};
                return device->description != NULL;
            }
        }
    }
    return place != NULL;
}
