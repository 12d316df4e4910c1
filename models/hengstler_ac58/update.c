/* Firmware update by FoE. The image is checked and its CRC is stored; it is never run. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "models/hengstler_ac58/acuro.h"
#include "protocols/base/crc.h"

#define MAX_IMAGE_SIZE ((size_t)4 << 20)
#define EXTENSION ".nxf"
#define MAGIC ".NXF"

static enum ec_foe_error open_image(void *owner, const uint8_t *name, size_t name_size)
{
    struct acuro_update *update = &((struct acuro *)owner)->update;
    const size_t length = strnlen((const char *)name, name_size);

    update->size = 0;
    update->crc = 0;
    if (length <= strlen(EXTENSION) || strncasecmp((const char *)name + length - strlen(EXTENSION),
                                                   EXTENSION, strlen(EXTENSION)) != 0) {
        return EC_FOE_ILLEGAL;
    }
    return EC_FOE_OK;
}

static enum ec_foe_error append_to_image(void *owner, const uint8_t *data, size_t size)
{
    struct acuro_update *update = &((struct acuro *)owner)->update;

    if (update->size == 0) {
        memcpy(update->magic, data, min_size(size, sizeof update->magic));
    }
    update->size += size;
    update->crc = crc32_ieee(update->crc, data, size);
    return update->size > MAX_IMAGE_SIZE ? EC_FOE_FULL : EC_FOE_OK;
}

static enum ec_foe_error close_image(void *owner, int64_t *done_ns)
{
    struct acuro *acuro = owner;
    struct device *device = &acuro->base.device;
    const struct acuro_update *update = &acuro->update;

    if (update->size <= sizeof update->magic ||
        memcmp(update->magic, MAGIC, sizeof update->magic) != 0 ||
        !nvm_put_number(&device->nvm, NVM_FIRMWARE_CRC, update->crc)) {
        return EC_FOE_PROGRAMMING_FAILED;
    }
    event_report(&acuro->base.slave.context.events, *done_ns, EVENT_FIRMWARE_ACCEPTED,
                 (uint32_t)update->size, update->crc);
    *done_ns += device->config.flash_ns;
    return EC_FOE_OK;
}

const struct ec_file_handler acuro_firmware_files = {open_image, append_to_image, close_image};

void acuro_update_activate(struct acuro *acuro)
{
    struct device *device = &acuro->base.device;
    const int64_t crc = nvm_get_number(&device->nvm, NVM_FIRMWARE_CRC, -1);

    if (crc >= 0) {
        snprintf(acuro->update.version, sizeof acuro->update.version, "FW-%08X", (uint32_t)crc);
        od_edit(&device->od, 0x100A, 0)->text = acuro->update.version;
    }
}
