/* PreviousPort: the tree, which must agree with the order of the slaves. */
#include <string.h>

#include "sim/formats/eni_parts.h"

/* A frame enters at port 0, and leaves through these in turn. */
static const enum ec_port frame_order[] = {EC_PORT_3, EC_PORT_OUT, EC_PORT_2};

static size_t turn_of(enum ec_port port)
{
    size_t turn = 0;

    while (turn + 1 < COUNT_OF(frame_order) && frame_order[turn] != port) {
        turn++;
    }
    return turn;
}

/* Whether a frame that has passed all slaves before the last one has yet to reach that port. */
static bool is_ahead(const struct eni *eni, size_t parent, enum ec_port port)
{
    size_t place = eni->count - 1;
    size_t next_turn = 0;

    while (place > parent) {
        next_turn = turn_of(eni->slaves[place - 1].parent_port) + 1;
        place = eni->slaves[place - 1].parent;
    }
    return place == parent && turn_of(port) >= next_turn;
}

static bool is_ebus(const struct eni_slave *slave, enum ec_port port)
{
    return slave->description->physics[port] == 'K';
}

/* For a file without PreviousPort: the next free port of the right kind. */
static bool connect_to_next_port(struct eni *eni, struct eni_slave *slave)
{
    for (size_t place = eni->count - 1; place > 0; place = eni->slaves[place - 1].parent) {
        const struct eni_slave *parent = &eni->slaves[place - 1];

        for (size_t turn = 0; turn < COUNT_OF(frame_order); turn++) {
            const enum ec_port port = frame_order[turn];

            if (description_has_port(parent->description, port) && is_ahead(eni, place, port) &&
                is_ebus(parent, port) == is_ebus(slave, EC_PORT_IN)) {
                slave->parent = place;
                slave->parent_port = port;
                return true;
            }
        }
    }
    return false;
}

/* The others are ports at which the slave could be as well. */
static const xmlNode *selected_port(const xmlNode *node)
{
    XML_EACH (previous, node, "PreviousPort") {
        if (xml_is_true(xml_attribute(previous, "Selected"))) {
            return previous;
        }
    }
    return xml_child(node, "PreviousPort");
}

/* Without an address, it is the preceding slave. 0 if there is none. */
static size_t find_parent(struct xml_file *file, const xmlNode *address, const struct eni *eni)
{
    const uint16_t wanted = (uint16_t)xml_number(file, address, INT16_MIN, UINT16_MAX, 0);
    size_t place = eni->count - 1;

    while (address && place > 0 && eni->slaves[place - 1].address != wanted) {
        place--;
    }
    if (place == 0) {
        xml_fail(file, address, "no slave before this one has the address %u", wanted);
    }
    return place;
}

static void check_port(struct xml_file *file, const xmlNode *previous, const struct eni *eni)
{
    const struct eni_slave *slave = &eni->slaves[eni->count - 1];
    const struct slave_description *parent = eni->slaves[slave->parent - 1].description;
    const char letter = eni_port_letter(slave->parent_port);

    if (!description_has_port(parent, slave->parent_port)) {
        xml_fail(file, previous, "slave %zu has no port %c; its Physics is '%s'", slave->parent,
                 letter, parent->physics);
    }
    for (const struct eni_slave *other = eni->slaves; other < slave; other++) {
        if (other->parent == slave->parent && other->parent_port == slave->parent_port) {
            xml_fail(file, previous, "slave %td is at port %c of slave %zu already",
                     other - eni->slaves + 1, letter, slave->parent);
        }
    }
    if (!is_ahead(eni, slave->parent, slave->parent_port)) {
        xml_fail(file, previous,
                 "a frame passes port %c of slave %zu before it meets slave %zu, so the slaves "
                 "are not in the order of the tree",
                 letter, slave->parent, eni->count - 1);
    }
}

void eni_read_connection(struct xml_file *file, const xmlNode *node, struct eni *eni)
{
    struct eni_slave *slave = &eni->slaves[eni->count - 1];
    const xmlNode *previous = selected_port(node);
    char letter[XML_TEXT_SIZE];

    if (eni->count == 1) {
        return;
    }
    if (!previous) {
        if (!connect_to_next_port(eni, slave)) {
            xml_fail(file, node, "PreviousPort is missing, and no earlier slave has a free port");
        }
        return;
    }

    const xmlNode *port = xml_require(file, previous, "Port");

    if (strlen(xml_text(port, letter)) != 1 || !strchr("BCD", *letter)) {
        xml_fail(file, port, "'%s' is no port that leads to a slave; those are B, C and D", letter);
    }
    slave->parent = find_parent(file, xml_child(previous, "PhysAddr"), eni);
    if (file->failed) {
        return;
    }
    slave->parent_port = (enum ec_port)(*letter - 'A');

    /* Physics is optional. Without it, a slave has the ports that the tree needs. */
    char *physics = eni->slaves[slave->parent - 1].description->physics;
    const xmlNode *parent = xml_child(node->parent, "Slave");

    for (size_t place = 1; place < slave->parent; place++) {
        parent = xml_next(parent);
    }
    if (!xml_child(parent, "Info/Physics") && slave->parent_port >= strlen(physics)) {
        memset(physics, 'Y', slave->parent_port + 1);
    }
    check_port(file, previous, eni);
}
