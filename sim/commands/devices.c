/* encsim devices */
#include <inttypes.h>

#include "models/catalogue.h"
#include "protocols/od/real.h"
#include "sim/commands/commands.h"
#include "sim/plan/device_keys.h"
#include "sim/plan/physical_keys.h"
#include "sim/plan/single_device.h"

static const char *bus_name(const struct model *model)
{
    return model->bus == BUS_ETHERCAT ? "EtherCAT" : "CANopen";
}

static const char *access_name(enum od_access access)
{
    return access == OD_RO         ? "ro"
           : access == OD_RW       ? "rw"
           : access == OD_RW_PREOP ? "rw P"
                                   : "rw PO";
}

static void format_default(const struct od_row *row, char *text, size_t size)
{
    if (row->type == OD_TEXT) {
        snprintf(text, size, "\"%.*s\"", row->field_size ? row->field_size : OD_MAX_VALUE_SIZE,
                 row->text ? row->text : "");
    } else if (od_is_live(row) || row->type == OD_OCTETS) {
        *text = '\0';
    } else if (od_is_real(row)) {
        snprintf(text, size, "%.*g", od_real_digits(row->type),
                 od_real_from_bits(row->type, row->initial));
    } else if (od_is_signed(row) || row->initial < 10) {
        snprintf(text, size, "%" PRId64, row->initial);
    } else {
        snprintf(text, size, "%" PRIX64 "h", (uint64_t)row->initial);
    }
}

static void print_notes(const struct od_row *row)
{
    static const struct {
        unsigned flag;
        const char *word;
    } words[] = {
        {OD_MAPPABLE | OD_RX_MAPPABLE, "mappable"}, {OD_STORED, "stored"}, {OD_ASSUMED, "assumed"}};
    const char *separator = " ";

    if (row->link) {
        printf(" is %04Xh:%02X", row->link >> 8, row->link & 0xFF);
        separator = ", ";
    } else if (row->max != 0) {
        printf(" %" PRId64 " to %" PRId64, row->min, row->max);
        separator = ", ";
    }
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (row->flags & words[i].flag) {
            printf("%s%s", separator, words[i].word);
            separator = ", ";
        }
    }
}

static void print_objects(const struct od *od)
{
    printf("| Object   | %-40s | Type  | Access | %-10s | Notes |\n", "Name", "Default");
    printf("|----------|------------------------------------------|-------|--------|------------|"
           "---|\n");
    for (const struct od_row *row = od->rows; row < od->rows + od->count; row++) {
        char initial[OD_MAX_VALUE_SIZE + 3];

        format_default(od_resolve_link(od, row), initial, sizeof initial);
        printf("| %04Xh:%02X | %*s%-*s | %-5s | %-6s | %-10s |", row->index, row->subindex,
               row->subindex ? 2 : 0, "", row->subindex ? 38 : 40, row->name,
               od_type_name(row->type), access_name(row->access), initial);
        print_notes(row);
        printf(" |\n");
    }
}

static void print_fault_key(const struct fault_key *key)
{
    printf("`%s`: %s", key->name, key->meaning);
    for (size_t i = 0; key->choices && key->choices[i]; i++) {
        printf("%s%s", i == 0 ? "; one of " : ", ", key->choices[i]);
    }
    if (!key->default_text || *key->default_text) {
        printf(" (%s)", key->default_text ? key->default_text : "needed");
    }
    printf(". ");
}

static void print_fault(const struct fault_kind *kind)
{
    printf("| `%s` | %s | %s | ", kind->name, fault_stage_name(kind->stage), kind->summary);
    for (size_t i = 0; i < fault_key_count(kind); i++) {
        print_fault_key(&kind->keys[i]);
    }
    printf("| %s |\n", kind->mode == FAULT_PER_EVENT    ? kind->event_name
                       : kind->mode == FAULT_CONTINUOUS ? "repeats"
                                                        : "repeats; it takes no time");
}

static void print_faults(const struct device_config *config)
{
    const struct fault_kind *kind = NULL;

    printf("| Kind | Stage | What happens | Keys | `count` counts |\n|---|---|---|---|---|\n");
    for (enum fault_stage stage = 0; stage < STAGE_COUNT; stage++) {
        for (size_t i = 0; (kind = fault_kind_of(config, i)); i++) {
            if (kind->stage == stage) {
                print_fault(kind);
            }
        }
    }
}

static void print_keys_and_faults(const struct device_config *config)
{
    const struct model *model = config->model;

    printf("# %s\n\n%s, on %s.\n\n## Keys\n\n", model->name, model->summary, bus_name(model));
    device_keys_print(model, stdout);
    if (is_encoder(config)) {
        printf("\n## Physical values\n\n");
        physical_keys_print(model, stdout);
    }
    printf("\n## Faults\n\nA key's default is in brackets.\n\n");
    print_faults(config);
}

static int describe(const char *spec)
{
    const struct model *named = catalogue_find(spec);
    struct single_device single;
    struct problem problem;

    if (named && named->traits & TRAIT_DESCRIBED) {
        const struct device_config config = catalogue_default_config(named);

        print_keys_and_faults(&config);
        printf("\nThe objects come from a file; 'encsim devices %s,%s=FILE' lists them.\n",
               named->name, named->bus == BUS_ETHERCAT ? "esi" : "eds");
        return EXIT_DONE;
    }
    if (!single_device_create(&single, spec, NULL, 0, &problem)) {
        return problem_report(&problem);
    }
    print_keys_and_faults(&single.device->config);
    printf("\n## Objects\n\nSub-indexes are hexadecimal. `rw P` can be written in pre-operational "
           "only, `rw PO` in operational too.\nA value without a default is measured. No source "
           "gives a default that is marked as assumed.\n\n");
    print_objects(&single.device->od);
    single_device_destroy(&single);
    return EXIT_DONE;
}

static int run(int count, char **words)
{
    struct problem problem;

    if (count > 2) {
        fail_usage(&problem, "give one model at the most; see 'encsim devices --help'");
        return problem_report(&problem);
    }
    if (count == 2) {
        return describe(words[1]);
    }
    for (size_t i = 0; catalogue_any_model(i); i++) {
        const struct model *model = catalogue_any_model(i);

        printf("%-19s %-9s %s\n", model->name, bus_name(model), model->summary);
    }
    return EXIT_DONE;
}

const struct command command_devices = {
    "devices", "[MODEL]", "List the models, or one model's keys, faults and objects",
    "MODEL may have keys, as in hengstler-ac58,st-bits=13.\n", .run = run};
