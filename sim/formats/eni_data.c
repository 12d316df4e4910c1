/* A slave's Mailbox and ProcessData, checked against its register commands. */
#include "sim/formats/eni_parts.h"

enum {
    FIRST_DATA_ADDRESS = 0x0F00, /* digital outputs; below them are registers */
    MAILBOX_OUT_CONTROL = 0x26,
    MAILBOX_IN_CONTROL = 0x22
};

static struct ec_sm_layout read_mailbox_half(struct xml_file *file, const xmlNode *mailbox,
                                             unsigned number)
{
    const bool is_out = number == EC_SM_MAILBOX_OUT;
    /* The sample that comes with SOEM spells it out. */
    const char *input = xml_child(mailbox, "Receive") ? "Receive" : "Recv";
    const xmlNode *node = xml_require(file, mailbox, is_out ? "Send" : input);

    return (struct ec_sm_layout){
        .start = (uint16_t)xml_required_number(file, node, "Start", UINT16_MAX),
        .length = (uint16_t)xml_required_number(file, node, "Length", UINT16_MAX),
        .control = is_out ? MAILBOX_OUT_CONTROL : MAILBOX_IN_CONTROL,
        .role = is_out ? EC_ROLE_MAILBOX_OUT : EC_ROLE_MAILBOX_IN};
}

static void read_mailbox(const struct slave_reader *reader, const xmlNode *mailbox,
                         const struct eni_registers *registers)
{
    struct xml_file *file = reader->file;
    struct slave_description *description = reader->description;
    const xmlNode *boot = xml_child(mailbox, "BootStrap");
    char text[XML_TEXT_SIZE];

    for (unsigned number = EC_SM_MAILBOX_OUT; number <= EC_SM_MAILBOX_IN; number++) {
        const struct ec_sm_layout *set = &registers->sms[number];
        const xmlNode *command = registers->sm_commands[number];
        struct ec_sm_layout *sm = &description->sms[number];

        *sm = read_mailbox_half(file, mailbox, number);
        if (command && (set->start != sm->start || set->length != sm->length)) {
            xml_fail(file, command, "this sets %u bytes at %04Xh, but Mailbox has %u at %04Xh",
                     set->length, set->start, sm->length, sm->start);
        }
        sm->control = command ? set->control : sm->control;
        if (xml_child(boot, "Send")) {
            description->boot_mailbox[number] = read_mailbox_half(file, boot, number);
        }
    }
    XML_EACH (protocol, mailbox, "Protocol") {
        description->protocols |= slave_protocol(xml_text(protocol, text));
    }
    description->protocols |= xml_child(mailbox, "CoE") ? EC_PROTOCOL_COE : 0;
    description->has_firmware = true;
    description->device_type = slave_read_profile(file, xml_child(mailbox, "CoE/Profile"));
    XML_EACH (download, mailbox, "CoE/InitCmds/InitCmd") {
        slave_read_download(reader, download);
    }
}

static const xmlNode *declared_sm(const xmlNode *data, unsigned number)
{
    char name[16];

    snprintf(name, sizeof name, "Sm%u", number);
    return xml_child(data, name);
}

static void read_sync_manager(const struct slave_reader *reader, const xmlNode *declared,
                              const struct eni_registers *registers, unsigned number)
{
    struct xml_file *file = reader->file;
    struct ec_sm_layout *sm = &reader->description->sms[number];
    const xmlNode *type = xml_child(declared, "Type");

    if (registers->sm_commands[number]) {
        *sm = registers->sms[number];
    } else if (declared) {
        sm->start = (uint16_t)xml_required_number(file, declared, "StartAddress", UINT16_MAX);
        sm->control = (uint8_t)xml_number(file, xml_child(declared, "ControlByte"), 0, 255, 0);
    }
    /* Some terminals map their registers, through a SyncManager that exists only in the file. */
    if (sm->start < FIRST_DATA_ADDRESS ||
        (!registers->sm_commands[number] && xml_is_true(xml_child(declared, "Virtual")))) {
        *sm = (struct ec_sm_layout){0};
        return;
    }
    sm->role = sm->control & EC_SM_MASTER_WRITES ? EC_ROLE_OUTPUTS : EC_ROLE_INPUTS;
    if (sm->length == 0 && (xml_text_is(type, "Outputs") || xml_text_is(type, "Inputs"))) {
        sm->role = xml_text_is(type, "Outputs") ? EC_ROLE_OUTPUTS : EC_ROLE_INPUTS;
    }
}

struct listed_pdo {
    const xmlNode *node;
    unsigned index;
    int sm; /* by its attribute */
};

struct pdo_list {
    size_t count;
    struct listed_pdo pdos[MAX_SLAVE_PDOS];
};

static void list_pdos(const struct slave_reader *reader, const xmlNode *data, const char *name,
                      struct pdo_list *list)
{
    XML_EACH (node, data, name) {
        if (list->count == MAX_SLAVE_PDOS) {
            xml_fail(reader->file, node, "a slave has at most %d PDOs", MAX_SLAVE_PDOS);
            return;
        }
        list->pdos[list->count++] =
            (struct listed_pdo){node, slave_read_index(reader, node, 0),
                                (int)xml_number(reader->file, xml_attribute(node, "Sm"), 0,
                                                EC_MAX_SMS - 1, DESCRIPTION_NOT_ASSIGNED)};
    }
}

static void assign(const struct slave_reader *reader, const struct listed_pdo *pdo, int number)
{
    const enum ec_sm_role role = reader->description->sms[number].role;

    if (role == EC_ROLE_UNUSED) {
        return;
    }
    if (role != (xml_is(pdo->node, "RxPdo") ? EC_ROLE_OUTPUTS : EC_ROLE_INPUTS)) {
        xml_fail(reader->file, pdo->node, "PDO %04Xh is assigned to SM%d, which is not for %s",
                 pdo->index, number, xml_is(pdo->node, "RxPdo") ? "outputs" : "inputs");
    }
    slave_read_pdo(reader, pdo->node, number);
}

/* The SyncManager's own list has the order. */
static void assign_listed(const struct slave_reader *reader, const xmlNode *declared, int number,
                          const struct pdo_list *list)
{
    for (const xmlNode *node = xml_child(declared, "Pdo"); node && !reader->file->failed;
         node = xml_next(node)) {
        const int64_t index = xml_number(reader->file, node, 0, UINT16_MAX, 0);
        const struct listed_pdo *found = NULL;

        for (const struct listed_pdo *pdo = list->pdos; pdo < list->pdos + list->count; pdo++) {
            found = pdo->index == index && (!found || pdo->sm == number) ? pdo : found;
        }
        if (!found) {
            xml_fail(reader->file, node, "there is no RxPdo or TxPdo %04Xh", (unsigned)index);
        } else if (slave_find_pdo(reader->description, found->index)) {
            xml_fail(reader->file, node, "PDO %04Xh is assigned twice", found->index);
        } else {
            assign(reader, found, number);
        }
    }
}

static void read_pdos(const struct slave_reader *reader, const xmlNode *data)
{
    struct pdo_list list = {0};

    list_pdos(reader, data, "RxPdo", &list);
    list_pdos(reader, data, "TxPdo", &list);
    for (int number = 0; number < EC_MAX_SMS; number++) {
        assign_listed(reader, declared_sm(data, (unsigned)number), number, &list);
    }
    for (const struct listed_pdo *pdo = list.pdos; pdo < list.pdos + list.count; pdo++) {
        if (pdo->sm != DESCRIPTION_NOT_ASSIGNED &&
            !xml_child(declared_sm(data, (unsigned)pdo->sm), "Pdo")) {
            assign(reader, pdo, pdo->sm);
        }
        slave_read_pdo(reader, pdo->node, DESCRIPTION_NOT_ASSIGNED);
    }
}

static void check_sync_manager(const struct slave_reader *reader, const xmlNode *node,
                               const struct eni_registers *registers, unsigned number)
{
    const struct ec_sm_layout *sms = reader->description->sms;
    const struct ec_sm_layout *sm = &sms[number];
    const unsigned needed = (slave_assigned_bits(reader->description, (int)number) + 7) / 8;
    const xmlNode *declared = declared_sm(xml_child(node, "ProcessData"), number);
    const xmlNode *place = registers->sm_commands[number] ? registers->sm_commands[number]
                           : declared                     ? declared
                                                          : xml_child(node, "Mailbox");

    if (registers->has_commands && sm->length < needed) {
        xml_fail(reader->file, place,
                 "the register commands give SM%u %u bytes, but its PDOs have %u", number,
                 sm->length, needed);
    }
    if (sm->start + sm->length > UINT16_MAX + 1) {
        xml_fail(reader->file, place, "SM%u ends beyond FFFFh", number);
    }
    for (const struct ec_sm_layout *other = sms; other < sm && sm->length > 0; other++) {
        if (other->length > 0 && other->start < sm->start + sm->length &&
            sm->start < other->start + other->length) {
            xml_fail(reader->file, place, "SM%u at %04Xh overlaps SM%td at %04Xh", number,
                     sm->start, other - sms, other->start);
        }
    }
}

void eni_read_data(const struct slave_reader *reader, const xmlNode *node,
                   const struct eni_registers *registers)
{
    const xmlNode *mailbox = xml_child(node, "Mailbox");
    const xmlNode *data = xml_child(node, "ProcessData");

    if (mailbox) {
        read_mailbox(reader, mailbox, registers);
    }
    for (unsigned number = mailbox ? EC_SM_OUTPUTS : 0; number < EC_MAX_SMS; number++) {
        read_sync_manager(reader, declared_sm(data, number), registers, number);
    }
    read_pdos(reader, data);
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        check_sync_manager(reader, node, registers, number);
    }
}
