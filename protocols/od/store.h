/* Saves and loads parameters in non-volatile memory (CiA 301, 1010h and 1011h). */
#pragma once

#include "protocols/base/nvm.h"
#include "protocols/od/dictionary.h"

#define OD_SIGNATURE_SAVE 0x65766173
#define OD_SIGNATURE_LOAD 0x64616F6C

/* The values are the sub-indexes of 1010h and 1011h. */
enum od_group {
    OD_GROUP_ALL = 1,
    OD_GROUP_COMMUNICATION,
    OD_GROUP_APPLICATION,
    OD_GROUP_MANUFACTURER,
    OD_GROUP_LSS,
};

enum od_abort od_save(const struct od *od, struct nvm *nvm, enum od_group group);
enum od_abort od_save_row(const struct od *od, struct nvm *nvm, const struct od_row *row);

/* Whether the memory is intact and holds the present value of every stored number. */
bool od_is_saved(const struct od *od, const struct nvm *nvm);

/* Erases a group, so that the next od_load leaves it at its defaults. */
void od_erase_stored(const struct od *od, struct nvm *nvm, enum od_group group);

/* Sets every row to its default, then to its stored value. */
void od_load(const struct od *od, const struct nvm *nvm);

/* The same for the stored rows of one group only. */
void od_load_group(const struct od *od, const struct nvm *nvm, enum od_group group);
