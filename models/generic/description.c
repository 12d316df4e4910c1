#include "models/generic/description.h"

#include <stdlib.h>
#include <string.h>

struct kept_block {
    struct kept_block *next;
    uint8_t bytes[];
};

struct slave_description *description_create(void)
{
    return calloc(1, sizeof(struct slave_description));
}

void description_free(struct slave_description *description)
{
    if (!description) {
        return;
    }
    for (size_t i = 0; i < description->pdo_count; i++) {
        free(description->pdos[i].entries);
    }
    while (description->kept) {
        struct kept_block *block = description->kept;

        description->kept = block->next;
        free(block);
    }
    free(description->pdos);
    free(description->objects);
    free(description->downloads);
    free(description);
}

/* `array` is the address of the pointer to the elements. Their capacity is a power of two. */
static void *append(void *array, size_t *count, size_t size)
{
    uint8_t *elements = NULL;

    memcpy((void *)&elements, array, sizeof elements);
    if ((*count & (*count - 1)) == 0) {
        elements = realloc(elements, (*count ? 2 * *count : 1) * size);
        if (!elements) {
            return NULL;
        }
        memcpy(array, (void *)&elements, sizeof elements);
    }
    return memset(elements + (*count)++ * size, 0, size);
}

struct described_pdo *description_add_pdo(struct slave_description *description)
{
    return append((void *)&description->pdos, &description->pdo_count, sizeof *description->pdos);
}

struct described_entry *description_add_entry(struct described_pdo *pdo)
{
    return append((void *)&pdo->entries, &pdo->entry_count, sizeof *pdo->entries);
}

struct described_object *description_add_object(struct slave_description *description)
{
    return append((void *)&description->objects, &description->object_count,
                  sizeof *description->objects);
}

struct described_download *description_add_download(struct slave_description *description)
{
    return append((void *)&description->downloads, &description->download_count,
                  sizeof *description->downloads);
}

void *description_keep(struct slave_description *description, const void *data, size_t size)
{
    struct kept_block *block = calloc(1, sizeof *block + size + 1);

    if (!block) {
        return NULL;
    }
    block->next = description->kept;
    description->kept = block;
    return size > 0 ? memcpy(block->bytes, data, size) : block->bytes;
}

bool description_maps(const struct slave_description *description, unsigned index)
{
    for (size_t i = 0; i < description->pdo_count; i++) {
        const struct described_pdo *pdo = &description->pdos[i];

        for (size_t j = 0; pdo->sm != DESCRIPTION_NOT_ASSIGNED && j < pdo->entry_count; j++) {
            if (pdo->entries[j].index == index) {
                return true;
            }
        }
    }
    return false;
}

bool description_has_port(const struct slave_description *description, unsigned port)
{
    const char *physics = description->physics[0] ? description->physics : "YY";

    return port < strnlen(physics, EC_PORT_COUNT) && strchr("YK", physics[port]);
}
