/* The whole dictionary of an EDS or DCF file. */
#include <stdlib.h>
#include <string.h>

#include "sim/formats/eds.h"
#include "sim/formats/eds_value.h"

#define MAX_OBJECTS 8192

/* The values of ObjectType. */
enum {
    DOMAIN_OBJECT = 2,
    VAR = 7,
    ARRAY = 8,
    RECORD = 9
};

enum {
    DOMAIN_TYPE = 0x0F,
    MAX_NAME = 128,
    SECTION_SIZE = 16
};

struct reader {
    struct eds_file file;
    struct slave_description *description;
    const struct eds_commissioning *commissioning;
    struct problem *problem;
};

/* A section that describes an object, or one of its sub-indexes. */
struct place {
    const struct eds_entry *start;
    uint16_t index;
    int subindex; /* -1 for the object */
};

static const struct eds_entry *find(const struct reader *reader, const struct place *place,
                                    const char *key)
{
    return eds_find(&reader->file, place->start->section, key);
}

static bool find_number(const struct reader *reader, const struct place *place, const char *key,
                        int64_t max, int64_t *value)
{
    return eds_find_number(&reader->file, place->start->section, key, max, value, reader->problem);
}

static const char *keep_name(const struct reader *reader, const struct eds_entry *entry)
{
    size_t size = entry ? strnlen(entry->value, MAX_NAME) : 0;

    while (size > 0 && (entry->value[size] & 0xC0) == 0x80) { /* not within a character */
        size--;
    }

    const char *name = entry ? description_keep(reader->description, entry->value, size) : NULL;

    return name ? name : "Unnamed";
}

static struct described_object *add(const struct reader *reader, const struct place *place,
                                    int64_t subindex, const char *name)
{
    const bool is_full = reader->description->object_count == MAX_OBJECTS;
    struct described_object *object = is_full ? NULL : description_add_object(reader->description);

    if (is_full) {
        fail_usage(reader->problem, "a dictionary holds at most %d entries", MAX_OBJECTS);
        eds_fail_at(&reader->file, place->start, reader->problem);
    } else if (!object) {
        fail_bench(reader->problem, "out of memory");
    } else {
        *object = (struct described_object){
            .index = place->index, .subindex = (uint8_t)subindex, .name = name, .access = OD_RO};
    }
    return object;
}

static bool read_access(const struct reader *reader, const struct place *place,
                        struct described_object *object)
{
    static const char *const names[] = {"ro", "const", "rw", "rwr", "rww", "wo", NULL};
    const struct eds_entry *entry = find(reader, place, "AccessType");

    for (size_t i = 0; entry && names[i]; i++) {
        if (strcasecmp(entry->value, names[i]) == 0) {
            object->access = i < 2 ? OD_RO : OD_RW;
            return true;
        }
    }
    if (!entry) {
        return true;
    }
    fail_usage(reader->problem, "'%.40s' is none of ro, const, rw, rwr, rww and wo", entry->value);
    return eds_fail_at(&reader->file, entry, reader->problem);
}

/* Limits that cannot be read, or that exclude the default, are left out: files are careless. */
static void read_limits(const struct reader *reader, const struct place *place,
                        struct described_object *object)
{
    const struct od_row row = {.type = object->type};
    const struct eds_entry *entries[] = {find(reader, place, "LowLimit"),
                                         find(reader, place, "HighLimit")};
    int64_t limits[2];
    struct problem ignored;

    if (!od_is_number(&row) || od_is_real(&row) || object->bits == 64 || object->adds_node_id) {
        return;
    }
    od_limits(&row, &limits[0], &limits[1]);
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        bool adds_node_id = false;

        if (entries[i] &&
            (!eds_parse_value(object, entries[i]->value, &limits[i], &adds_node_id, &ignored) ||
             adds_node_id)) {
            return;
        }
    }

    const int64_t initial = object->initial ? (int64_t)get_le(object->initial, 8) : limits[0];

    if ((entries[0] || entries[1]) && limits[0] <= initial && initial <= limits[1]) {
        object->min = limits[0];
        object->max = limits[1];
    }
}

static bool read_value(const struct reader *reader, const struct place *place,
                       struct described_object *object, const struct eds_entry *configured)
{
    const struct eds_entry *entry = configured ? configured : find(reader, place, "DefaultValue");

    return eds_set_value(reader->description, object, entry, reader->problem) ||
           eds_fail_at(&reader->file, entry ? entry : place->start, reader->problem);
}

/* A DCF spells out the COB-IDs of its node. They must still follow another node-ID. */
static const struct eds_entry *configured_value(const struct reader *reader,
                                                const struct place *place,
                                                const struct described_object *object)
{
    const struct eds_entry *configured = find(reader, place, "ParameterValue");
    const struct eds_entry *initial = find(reader, place, "DefaultValue");
    int64_t values[2];
    bool adds[2];
    struct problem ignored;

    if (configured && initial && object->bits > 0 &&
        eds_parse_value(object, initial->value, &values[0], &adds[0], &ignored) && adds[0] &&
        eds_parse_value(object, configured->value, &values[1], &adds[1], &ignored) && !adds[1] &&
        (uint64_t)values[1] - (uint64_t)values[0] == (uint64_t)reader->commissioning->node) {
        return NULL;
    }
    return configured;
}

/* All but the value. `data_type` applies if the section names none. */
static bool read_kind(const struct reader *reader, const struct place *place, int64_t data_type,
                      struct described_object *object)
{
    int64_t is_mappable = 0;

    if (!object || !find_number(reader, place, "DataType", UINT16_MAX, &data_type) ||
        !find_number(reader, place, "PDOMapping", UINT8_MAX, &is_mappable) ||
        !read_access(reader, place, object)) {
        return false;
    }
    if (data_type == 0) {
        fail_usage(reader->problem, "[%s] has no DataType", place->start->section);
        return eds_fail_at(&reader->file, place->start, reader->problem);
    }
    eds_set_type(object, data_type);
    object->is_mappable = is_mappable != 0;
    return true;
}

static bool read_variable(const struct reader *reader, const struct place *place, int64_t data_type,
                          const char *name, enum od_shape shape)
{
    struct described_object *object = add(reader, place, max_i64(place->subindex, 0), name);

    if (!read_kind(reader, place, data_type, object) ||
        !read_value(reader, place, object, configured_value(reader, place, object))) {
        return false;
    }
    object->shape = shape;
    read_limits(reader, place, object);
    return true;
}

static bool add_head(const struct reader *reader, const struct place *place, enum od_shape shape,
                     int64_t highest)
{
    struct described_object *head =
        add(reader, place, 0, keep_name(reader, find(reader, place, "ParameterName")));

    if (head) {
        eds_set_type(head, OD_U8);
        head->shape = shape;
        head->initial_size = sizeof highest;
        head->initial = description_keep(reader->description, &highest, sizeof highest);
    }
    return head && (head->initial || fail_bench(reader->problem, "out of memory"));
}

/* An array with CompactSubObj: its names and values are in sections of their own. */
static bool read_compact_array(const struct reader *reader, const struct place *place,
                               int64_t count)
{
    char names[SECTION_SIZE];
    char values[SECTION_SIZE];
    bool ok = add_head(reader, place, OD_ARRAY, count);

    snprintf(names, sizeof names, "%04XName", place->index);
    snprintf(values, sizeof values, "%04XValue", place->index);
    for (uint8_t i = 1; ok && i <= count; i++) {
        char key[4];

        snprintf(key, sizeof key, "%u", i);

        const struct eds_entry *name = eds_find(&reader->file, names, key);
        struct described_object *object =
            add(reader, place, i,
                keep_name(reader, name ? name : find(reader, place, "ParameterName")));

        ok = read_kind(reader, place, 0, object) &&
             read_value(reader, place, object, eds_find(&reader->file, values, key));
    }
    return ok;
}

/* `places` has the object, and then its sub-indexes in order. */
static bool read_object(const struct reader *reader, const struct place *places, size_t count)
{
    const char *name = keep_name(reader, find(reader, places, "ParameterName"));
    int64_t type = VAR;
    int64_t compact = 0;

    if (places->subindex >= 0) {
        fail_usage(reader->problem, "there is no section [%04X] for this sub-index", places->index);
        return eds_fail_at(&reader->file, places->start, reader->problem);
    }
    if (!find_number(reader, places, "ObjectType", RECORD, &type) ||
        !find_number(reader, places, "CompactSubObj", UINT8_MAX - 1, &compact)) {
        return false;
    }
    if (count == 1 && compact > 0) {
        return read_compact_array(reader, places, compact);
    }
    if (count == 1 && type != ARRAY && type != RECORD) {
        return read_variable(reader, places, type == DOMAIN_OBJECT ? DOMAIN_TYPE : 0, name, OD_VAR);
    }

    const enum od_shape shape = type == ARRAY ? OD_ARRAY : OD_RECORD;
    const bool has_head = count > 1 && places[1].subindex == 0;
    bool ok = has_head ? read_variable(reader, &places[1], OD_U8, name, shape)
                       : add_head(reader, places, shape, max_i64(places[count - 1].subindex, 0));

    for (size_t i = 1 + has_head; ok && i < count; i++) {
        ok = read_variable(reader, &places[i], 0,
                           keep_name(reader, find(reader, &places[i], "ParameterName")), OD_VAR);
    }
    return ok;
}

static int compare_places(const void *a, const void *b)
{
    const struct place *first = a;
    const struct place *second = b;

    return first->index != second->index ? first->index - second->index
                                         : first->subindex - second->subindex;
}

/* Returns how many. A section that occurs twice counts once. */
static size_t list_places(const struct eds_file *file, struct place *places)
{
    size_t found = 0;
    size_t count = 0;

    for (size_t i = 0; i < file->count; i++) {
        struct place *place = &places[found];

        place->start = &file->entries[i];
        found += !*place->start->key &&
                 eds_parse_section(place->start->section, &place->index, &place->subindex);
    }
    qsort(places, found, sizeof *places, compare_places);
    for (size_t i = 0; i < found; i++) {
        if (count == 0 || compare_places(&places[count - 1], &places[i]) != 0) {
            places[count++] = places[i];
        }
    }
    return count;
}

static bool read_dictionary(const struct reader *reader)
{
    struct place *places = calloc(reader->file.count + 1, sizeof *places);
    const size_t count = places ? list_places(&reader->file, places) : 0;
    bool ok = places || fail_bench(reader->problem, "out of memory");

    for (size_t first = 0, end = 0; ok && first < count; first = end) {
        while (end < count && places[end].index == places[first].index) {
            end++;
        }
        ok = read_object(reader, places + first, end - first);
    }
    free(places);
    return ok;
}

static bool read_device(const struct reader *reader)
{
    const struct eds_file *file = &reader->file;
    struct slave_description *description = reader->description;
    int64_t parts[4] = {0};
    int64_t device_type = 0;

    if (!eds_find(file, "1000", "") || !eds_find(file, "6004", "")) {
        fail_usage(reader->problem, "there is no section %s; is this the EDS file of an encoder?",
                   eds_find(file, "1000", "") ? "[6004], the position value" : "[1000]");
        return fail_at_line(reader->problem, file->path, 1);
    }
    if (!eds_find_identity(file, parts, reader->problem) ||
        !eds_find_number(file, "1000", "DefaultValue", UINT32_MAX, &device_type, reader->problem)) {
        return false;
    }
    description->identity = (struct identity){(uint32_t)parts[0], (uint32_t)parts[1],
                                              (uint32_t)parts[2], (uint32_t)parts[3]};
    description->device_type = (uint32_t)device_type;
    description->name = keep_name(reader, eds_find(file, "DeviceInfo", "ProductName"));
    description->vendor = keep_name(reader, eds_find(file, "DeviceInfo", "VendorName"));
    return true;
}

struct slave_description *eds_describe(const char *path, struct eds_commissioning *commissioning,
                                       struct problem *problem)
{
    struct reader reader = {
        .description = description_create(), .commissioning = commissioning, .problem = problem};

    if (!reader.description) {
        fail_bench(problem, "out of memory");
        return NULL;
    }

    const bool ok = eds_file_open(&reader.file, path, problem) && read_device(&reader) &&
                    eds_find_commissioning(&reader.file, commissioning, problem) &&
                    read_dictionary(&reader);

    eds_file_close(&reader.file);
    if (!ok) {
        description_free(reader.description);
    }
    return ok ? reader.description : NULL;
}
