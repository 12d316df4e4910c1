/* An ESI's Dictionary. An Object has the defaults, and its DataType the sub-indexes. */
#include <stdlib.h>
#include <string.h>

#include "sim/formats/esi_description.h"

struct named_type {
    char name[XML_TEXT_SIZE];
    const xmlNode *node;
};

struct dictionary_reader {
    const struct slave_reader *slave;
    size_t type_count;
    struct named_type *types; /* by name */
};

/* One sub-index, in the elements that describe it. Any may be NULL. */
struct row_source {
    const xmlNode *name, *type, *flags, *object_flags, *info;
    unsigned bits;
};

static int compare_types(const void *one, const void *other)
{
    return strcmp(((const struct named_type *)one)->name, ((const struct named_type *)other)->name);
}

static const xmlNode *find_type(const struct dictionary_reader *reader, const xmlNode *name)
{
    struct named_type wanted;

    xml_text(name, wanted.name);

    const struct named_type *found =
        bsearch(&wanted, reader->types, reader->type_count, sizeof wanted, compare_types);

    return found ? found->node : NULL;
}

static unsigned bits_of(struct xml_file *file, const xmlNode *node)
{
    return (unsigned)xml_number(file, xml_child(node, "BitSize"), 0, INT32_MAX, 0);
}

static const xmlNode *flag_of(const struct row_source *source, const char *name)
{
    const xmlNode *own = xml_child(source->flags, name);

    return own ? own : xml_child(source->object_flags, name);
}

static enum od_access access_of(const xmlNode *access)
{
    char text[XML_TEXT_SIZE];
    char *rest = xml_text(xml_attribute(access, "WriteRestrictions"), text);
    unsigned states = 0;

    if (!xml_text_is(access, "rw") && !xml_text_is(access, "wo")) {
        return OD_RO;
    }
    while (rest) {
        const char *state = strsep(&rest, "_");

        states |= strcasecmp(state, "PreOP") == 0    ? OD_PREOP
                  : strcasecmp(state, "SafeOP") == 0 ? OD_SAFEOP
                  : strcasecmp(state, "OP") == 0     ? OD_OP
                                                     : 0;
    }
    return states ? OD_WRITE_IN(states) : OD_RW;
}

/* Vendors' files have many odd defaults. Such a value counts as none. */
static void read_default(const struct slave_reader *slave, const xmlNode *info,
                         struct described_object *object)
{
    struct xml_file quiet = {.failed = true, .format = slave->file->format};
    uint8_t bytes[OD_MAX_VALUE_SIZE] = {0};
    char text[XML_TEXT_SIZE];
    size_t size = xml_bytes(&quiet, xml_child(info, "DefaultData"), bytes, sizeof bytes);
    const xmlNode *value = xml_child(info, "DefaultValue");

    if (size == 0 && value && object->type == OD_REAL32) {
        const float real = strtof(xml_text(value, text), NULL);

        memcpy(bytes, &real, size = sizeof real);
    } else if (size == 0 && value && object->type == OD_REAL64) {
        const double real = strtod(xml_text(value, text), NULL);

        memcpy(bytes, &real, size = sizeof real);
    } else if (size == 0 && value) {
        size = sizeof(int64_t);
        put_le(bytes, (uint64_t)xml_number(&quiet, value, INT64_MIN, INT64_MAX, 0), size);
    } else if (size == 0) {
        size = strlen(xml_text(xml_child(info, "DefaultString"), text));
        memcpy(bytes, text, size);
    }
    object->initial_size = min_size(min_size(size, sizeof bytes), (object->bits + 7) / 8);
    object->initial = xml_allocated(
        slave->file, description_keep(slave->description, bytes, object->initial_size));
}

/* NULL after an error. */
static struct described_object *add_row(const struct dictionary_reader *reader, uint32_t address,
                                        const struct row_source *source)
{
    const struct slave_reader *slave = reader->slave;
    const xmlNode *base = xml_child(find_type(reader, source->type), "BaseType");
    char text[XML_TEXT_SIZE];

    if (slave->description->object_count == OD_MAX_ROWS) {
        xml_fail(slave->file, source->name, "a dictionary has at most %d sub-indexes in all",
                 OD_MAX_ROWS);
    }

    struct described_object *object =
        slave->file->failed
            ? NULL
            : xml_allocated(slave->file, description_add_object(slave->description));

    if (!object) {
        return NULL;
    }
    *object = (struct described_object){
        .index = (uint16_t)(address >> 8),
        .subindex = (uint8_t)address,
        .name = slave_keep_text(slave, source->name),
        .bits = (unsigned)min_size(source->bits, (size_t)8 * OD_MAX_VALUE_SIZE),
        .type = slave_data_type(xml_text(source->type, text), source->bits),
        .access = access_of(flag_of(source, "Access")),
        .is_mappable = *xml_text(flag_of(source, "PdoMapping"), text) != '\0'};
    /* An enumeration has the type of its base. */
    if (object->type == 0) {
        object->type = slave_data_type(xml_text(base, text), source->bits);
    }
    read_default(slave, source->info, object);
    return object;
}

/* The defaults of a record name their sub-indexes, and may leave some out. */
static const xmlNode *default_named(const xmlNode *from, const xmlNode *name)
{
    char wanted[XML_TEXT_SIZE];

    xml_text(name, wanted);
    while (from && !xml_text_is(xml_child(from, "Name"), wanted)) {
        from = xml_next(from);
    }
    return from;
}

/* Returns the defaults that follow those of the array. */
static const xmlNode *read_elements(const struct dictionary_reader *reader, uint16_t index,
                                    struct row_source source, const xmlNode *defaults)
{
    struct xml_file *file = reader->slave->file;
    const xmlNode *array = find_type(reader, source.type);
    const int64_t first = xml_number(file, xml_child(array, "ArrayInfo/LBound"), 0, UINT16_MAX, 1);
    const int64_t count = xml_number(file, xml_child(array, "ArrayInfo/Elements"), 0, INT32_MAX, 0);

    source.type = xml_child(array, "BaseType");
    source.bits = count > 0 ? (unsigned)(bits_of(file, array) / count) : 0;
    for (int64_t sub = max_i64(first, 1); sub < min_i64(first + count, UINT8_MAX + 1); sub++) {
        source.name = xml_child(defaults, "Name");
        source.info = xml_child(defaults, "Info");
        add_row(reader, OD_ADDRESS(index, sub), &source);
        defaults = defaults ? xml_next(defaults) : NULL;
    }
    return defaults;
}

static void read_sub_items(const struct dictionary_reader *reader, const xmlNode *node,
                           const xmlNode *type, uint16_t index)
{
    struct xml_file *file = reader->slave->file;
    const xmlNode *defaults = xml_child(node, "Info/SubItem");
    const xmlNode *item = xml_child(type, "SubItem");
    const xmlNode *second = xml_next(item);
    const enum od_shape shape = second && !xml_child(second, "SubIdx") ? OD_ARRAY : OD_RECORD;

    for (unsigned count = 0; item && count <= UINT8_MAX; item = xml_next(item), count++) {
        const int64_t subindex = xml_number(file, xml_child(item, "SubIdx"), 0, UINT16_MAX, -1);
        const xmlNode *own =
            subindex == 0 ? defaults : default_named(defaults, xml_child(item, "Name"));
        const struct row_source source = {xml_child(subindex == 0 ? node : item, "Name"),
                                          xml_child(item, "Type"),
                                          xml_child(item, "Flags"),
                                          xml_child(node, "Flags"),
                                          xml_child(own, "Info"),
                                          bits_of(file, item)};

        if (subindex < 0) {
            defaults = read_elements(reader, index, source, defaults);
        } else if (subindex <= UINT8_MAX) {
            struct described_object *object = add_row(reader, OD_ADDRESS(index, subindex), &source);

            if (object && subindex == 0) {
                object->shape = shape;
            }
            defaults = own ? xml_next(own) : defaults;
        }
    }
}

static void read_object(const struct dictionary_reader *reader, const xmlNode *node)
{
    const struct slave_reader *slave = reader->slave;
    const xmlNode *index_node = xml_child(node, "Index");
    const uint32_t plain = xml_u32(slave->file, index_node);
    const bool is_pdo = plain >= 0x1400 && plain < 0x1C00;
    const uint16_t index =
        slave_read_index(slave, node, is_pdo ? slave->slot.pdo : slave->slot.object);
    const xmlNode *type = find_type(reader, xml_child(node, "Type"));

    if (xml_child(type, "SubItem")) {
        read_sub_items(reader, node, type, index);
    } else {
        add_row(reader, OD_ADDRESS(index, 0),
                &(struct row_source){xml_child(node, "Name"), xml_child(node, "Type"),
                                     xml_child(node, "Flags"), NULL, xml_child(node, "Info"),
                                     bits_of(slave->file, node)});
    }
}

void esi_read_dictionary(const struct slave_reader *slave, const xmlNode *dictionary)
{
    struct dictionary_reader reader = {.slave = slave};
    size_t count = 1;

    /* A dictionary of SoE holds IDNs, which are no objects. */
    if (!dictionary || !(slave->description->protocols & EC_PROTOCOL_COE)) {
        return;
    }
    XML_EACH (type, dictionary, "DataTypes/DataType") {
        count++;
    }
    reader.types = xml_allocated(slave->file, calloc(count, sizeof *reader.types));
    if (!reader.types) {
        return;
    }
    XML_EACH (type, dictionary, "DataTypes/DataType") {
        xml_text(xml_child(type, "Name"), reader.types[reader.type_count].name);
        reader.types[reader.type_count++].node = type;
    }
    qsort(reader.types, reader.type_count, sizeof *reader.types, compare_types);
    for (const xmlNode *node = xml_child(dictionary, "Objects/Object");
         node && !slave->file->failed; node = xml_next(node)) {
        read_object(&reader, node);
    }
    free(reader.types);
}
