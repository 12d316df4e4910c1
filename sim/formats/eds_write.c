#include <inttypes.h>

#include "protocols/canopen/node/node.h"
#include "sim/formats/eds.h"

enum list {
    MANDATORY,
    OPTIONAL,
    MANUFACTURER,
    LIST_COUNT
};

static enum list list_of(unsigned index)
{
    if (index == 0x1000 || index == 0x1001 || index == 0x1018) {
        return MANDATORY;
    }
    return index >= 0x2000 && index < 0x6000 ? MANUFACTURER : OPTIONAL;
}

static void write_device(const struct device *device, FILE *out)
{
    const struct model *model = device->config.model;
    const struct co_profile *profile = device->node->profile;
    const struct od *od = &device->od;

    fprintf(out,
            "[FileInfo]\nFileName=%s.eds\nFileVersion=1\nFileRevision=0\nEDSVersion=4.0\n"
            "Description=A simulated encoder; this is not the vendor's file\n"
            "CreationTime=12:00PM\nCreationDate=01-01-2026\nCreatedBy=encsim " ENCSIM_VERSION
            "\n\n",
            model->name);
    fprintf(out,
            "[DeviceInfo]\nVendorName=%s\nVendorNumber=0x%08X\nProductName=%s\n"
            "ProductNumber=0x%08X\nRevisionNumber=0x%08X\nOrderCode=%s\n",
            model->vendor, identity_get(od, IDENTITY_VENDOR), od_find(od, 0x1008, 0)->text,
            identity_get(od, IDENTITY_PRODUCT), identity_get(od, IDENTITY_REVISION), model->name);
    for (unsigned code = 0; co_standard_bitrate(code) != 0; code++) {
        if (co_standard_bitrate(code) != 100000) { /* CiA 306 has no key for it */
            fprintf(out, "BaudRate_%u=%d\n", co_standard_bitrate(code) / 1000,
                    co_standard_bitrate(code) >= profile->min_bitrate);
        }
    }
    fprintf(out,
            "SimpleBootUpMaster=0\nSimpleBootUpSlave=1\nGranularity=8\nDynamicChannelsSupported=0\n"
            "GroupMessaging=0\nNrOfRXPDO=0\nNrOfTXPDO=%zu\nLSS_Supported=1\n\n[DummyUsage]\n",
            profile->tpdo_count);
    for (int type = 1; type <= 7; type++) {
        fprintf(out, "Dummy%04d=0\n", type);
    }
    fprintf(out, "\n[Comments]\nLines=0\n");
}

static void write_number(const char *key, const struct od_row *row, int64_t value, FILE *out)
{
    if (od_is_signed(row)) {
        fprintf(out, "%s=%" PRId64 "\n", key, value);
    } else {
        fprintf(out, "%s=0x%" PRIX64 "\n", key, (uint64_t)value);
    }
}

static const char *name_of(const struct od_row *row)
{
    if (row->shape == OD_VAR) {
        return row->name;
    }
    return od_is_writable(row) ? "Number of entries" : "Highest sub-index supported";
}

static void write_entry(const struct device *device, const struct od_row *row, FILE *out)
{
    const struct od_row *holder = od_resolve_link(&device->od, row);

    fprintf(out, "ParameterName=%s\nObjectType=0x7\nDataType=0x%04X\nAccessType=%s\n", name_of(row),
            row->type, od_is_writable(row) ? "rw" : "ro");
    if (row->type == OD_TEXT) {
        fprintf(out, "DefaultValue=%s\n", holder->text);
    } else if ((row->flags & (OD_BY_NODE | OD_USER_SET)) == OD_BY_NODE) {
        fprintf(out, "DefaultValue=$NODEID+0x%" PRIX64 "\n",
                (uint64_t)(row->initial - device->node->factory_id));
    } else if (!od_is_live(holder) &&
               OD_ADDRESS(holder->index, holder->subindex) != OD_ADDRESS(0x1018, IDENTITY_SERIAL)) {
        /* A master would demand the serial number of every unit. */
        write_number("DefaultValue", row, holder->initial, out);
    }
    if (od_is_writable(row) && holder->max != 0) {
        write_number("LowLimit", row, holder->min, out);
        write_number("HighLimit", row, holder->max, out);
    }
    fprintf(out, "PDOMapping=%d\n", (row->flags & OD_MAPPABLE) != 0);
}

static void write_object(const struct device *device, const struct od_row *head, FILE *out)
{
    const size_t count = od_object_rows(&device->od, head);

    fprintf(out, "\n[%04X]\n", head->index);
    if (head->shape == OD_VAR) {
        write_entry(device, head, out);
        return;
    }
    fprintf(out, "ParameterName=%s\nObjectType=0x%d\nSubNumber=%zu\n", head->name,
            head->shape == OD_ARRAY ? 8 : 9, count);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "\n[%04Xsub%X]\n", head->index, head[i].subindex);
        write_entry(device, &head[i], out);
    }
}

static bool is_listed(const struct od_row *row, enum list list)
{
    return row->subindex == 0 && list_of(row->index) == list;
}

static void write_list(const struct device *device, enum list list, FILE *out)
{
    static const char *const names[] = {"Mandatory", "Optional", "Manufacturer"};
    const struct od *od = &device->od;
    size_t count = 0;

    for (size_t i = 0; i < od->count; i++) {
        count += is_listed(&od->rows[i], list);
    }
    fprintf(out, "\n[%sObjects]\nSupportedObjects=%zu\n", names[list], count);
    for (size_t i = 0, number = 1; i < od->count; i++) {
        if (is_listed(&od->rows[i], list)) {
            fprintf(out, "%zu=0x%04X\n", number++, od->rows[i].index);
        }
    }
    for (size_t i = 0; i < od->count; i++) {
        if (is_listed(&od->rows[i], list)) {
            write_object(device, &od->rows[i], out);
        }
    }
}

void eds_write(const struct device *device, FILE *out)
{
    write_device(device, out);
    for (enum list list = MANDATORY; list < LIST_COUNT; list++) {
        write_list(device, list, out);
    }
}
