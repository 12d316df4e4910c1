/* Compares what a project asks of a slave with the encoder that stands there. A difference is only
 * a warning: the model answers as the real unit would, and that may be the test. */
#include <stdarg.h>

#include "sim/plan/project_line.h"

enum {
    MISFITS_SHOWN = 3
};

struct comparison {
    const struct planned_device *planned;
    const struct slave_description *description;
    const struct od *od;
    size_t count;
    FILE *out;
};

PRINTF_LIKE(2) static void note(struct comparison *comparison, const char *format, ...)
{
    va_list arguments;

    if (comparison->count == 0) {
        fprintf(
            comparison->out,
            "warning: slave %ld: the project does not fit %s, so the master may not start it:\n",
            comparison->planned->slave, comparison->planned->config.model->name);
    }
    if (comparison->count++ < MISFITS_SHOWN) {
        va_start(arguments, format);
        fputs("  ", comparison->out);
        vfprintf(comparison->out, format, arguments);
        fputc('\n', comparison->out);
        va_end(arguments);
    }
}

static bool is_downloaded(const struct slave_description *description, unsigned index)
{
    for (size_t i = 0; i < description->download_count; i++) {
        if (description->downloads[i].index == index) {
            return true;
        }
    }
    return false;
}

static void compare_pdo(struct comparison *comparison, const struct described_pdo *pdo)
{
    const struct od *od = comparison->od;

    if (!od_find(od, pdo->index, 0)) {
        note(comparison, "it assigns PDO %04Xh, which the model lacks", pdo->index);
        return;
    }

    const bool is_remapped = is_downloaded(comparison->description, pdo->index);
    bool is_same = od_number(od, pdo->index, 0) == (int64_t)pdo->entry_count;

    for (size_t i = 0; i < pdo->entry_count; i++) {
        const struct described_entry *entry = &pdo->entries[i];
        const struct od_row *row = od_find(od, entry->index, entry->subindex);

        if (entry->index != 0 && (!row || !(row->flags & OD_MAPPABLE))) {
            note(comparison, "it maps %04Xh:%02X, which the model cannot map", entry->index,
                 entry->subindex);
            return;
        }
        is_same = is_same && od_number(od, pdo->index, (unsigned)i + 1) ==
                                 (OD_ADDRESS(entry->index, entry->subindex) << 8 | entry->bits);
    }
    if (!is_same && !is_remapped) {
        note(comparison, "it expects other entries in PDO %04Xh than the model has", pdo->index);
    }
}

/* With complete access, some sub-indexes may be read-only. */
static void compare_download(struct comparison *comparison,
                             const struct described_download *download)
{
    const struct od_row *row = od_find(comparison->od, download->index, download->subindex);
    const bool is_single = !download->is_complete_access;

    if (!row || (is_single && !od_is_writable(row))) {
        note(comparison, "its start-up list writes %04Xh:%02X, which the model %s", download->index,
             download->subindex, row ? "has read-only" : "lacks");
    } else if (is_single && od_is_number(row) && od_size(comparison->od, row) != download->size) {
        note(comparison, "its start-up list writes %zu bytes to %04Xh:%02X, which has %zu",
             download->size, download->index, download->subindex, od_size(comparison->od, row));
    }
}

void line_print_misfits(const struct planned_device *planned, const struct eni_slave *slave,
                        FILE *out)
{
    const struct slave_description *description = slave->description;
    struct shaft shaft;

    shaft_init(&shaft, 0, 0, NULL);

    struct device *device = planned_device_create(planned, &shaft, NULL, &(struct problem){0});

    if (!device) {
        return;
    }

    struct comparison comparison = {planned, description, &device->od, 0, out};

    for (size_t i = 0; i < description->pdo_count; i++) {
        if (description->pdos[i].sm != DESCRIPTION_NOT_ASSIGNED) {
            compare_pdo(&comparison, &description->pdos[i]);
        }
    }
    for (size_t i = 0; i < description->download_count; i++) {
        compare_download(&comparison, &description->downloads[i]);
    }
    if (comparison.count > MISFITS_SHOWN) {
        fprintf(out, "  and %zu more\n", comparison.count - MISFITS_SHOWN);
    }
    if (comparison.count > 0) {
        fprintf(
            out,
            "  The models cia406 and generic follow the file, as in --device generic,slave=%ld\n",
            planned->slave);
    }
    device_destroy(device);
}
