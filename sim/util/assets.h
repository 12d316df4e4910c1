/* The files that cmake/web.cmake builds into the program. */
#pragma once

#include <string.h>

struct asset {
    const char *name;
    const char *text; /* followed by a zero */
    size_t size;
};

/* Ends with one that has no name. */
extern const struct asset assets[];

static inline const struct asset *asset_find(const char *name)
{
    for (const struct asset *asset = assets; asset->name; asset++) {
        if (strcmp(asset->name, name) == 0) {
            return asset;
        }
    }
    return NULL;
}
