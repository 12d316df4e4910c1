/* What an encoder's model takes from an ESI file. */
#include "sim/formats/esi.h"
#include "sim/formats/esi_file.h"
#include "sim/util/log.h"

static void read_sync_manager(struct xml_file *file, const xmlNode *node, unsigned number,
                              struct ec_sm_layout *sm)
{
    sm->start = (uint16_t)xml_number(file, xml_attribute(node, "StartAddress"),
                                     number == EC_SM_OUTPUTS ? 0 : EC_RAM_START, EC_MEMORY_SIZE - 1,
                                     sm->start);
    sm->control =
        (uint8_t)xml_number(file, xml_attribute(node, "ControlByte"), 0, UINT8_MAX, sm->control);
    if (number <= EC_SM_MAILBOX_IN) {
        sm->length = (uint16_t)xml_number(file, xml_attribute(node, "DefaultSize"), EC_MIN_MAILBOX,
                                          EC_MAX_MAILBOX, sm->length);
    }
}

/* A file that does not mention a service says nothing certain about the firmware. */
static bool denies(const xmlNode *node, const char *attribute)
{
    const xmlNode *value = xml_attribute(node, attribute);

    return xml_text_is(value, "false") || xml_text_is(value, "0");
}

static void warn_unless_encoder(const struct esi_device *device, const struct device_config *config)
{
    const uint32_t profile = esi_profile(device);
    const xmlNode *name = xml_child(device->node, "Name");
    char reason[64];
    char shown[XML_TEXT_SIZE];

    if (profile == ENCODER_PROFILE_NUMBER) {
        return;
    }
    if (profile != 0) {
        snprintf(reason, sizeof reason, "has the profile %u, not %d", profile,
                 ENCODER_PROFILE_NUMBER);
    } else if (!xml_child(device->node, "Sm")) {
        snprintf(reason, sizeof reason, "has no SyncManagers");
    } else if (xml_child(device->node, "RxPdo")) {
        snprintf(reason, sizeof reason, "has outputs");
    } else {
        return;
    }
    log_note("warning: %s:%ld: '%s' %s; %s takes its identity, but still behaves as an encoder",
             device->file.path, xmlGetLineNo(device->node),
             xml_text(name ? name : xml_child(device->node, "Type"), shown), reason,
             config->model->name);
}

static void read_device(struct esi_device *device, struct device_config *config)
{
    const xmlNode *coe = xml_child(device->node, "Mailbox/CoE");
    unsigned number = 0;

    XML_EACH (sm, device->node, "Sm") {
        if (number >= EC_SM_COUNT || !xml_text_is(sm, esi_sm_name(number))) {
            xml_fail(&device->file, sm,
                     "these encoders have the SyncManagers MBoxOut, MBoxIn, Outputs and Inputs, in "
                     "that order");
            return;
        }
        read_sync_manager(&device->file, sm, number, &config->sms[number]);
        number++;
    }
    config->identity = (struct identity){device->vendor, device->product, device->revision,
                                         config->identity.serial};
    config->lacks_sdo_info = denies(coe, "SdoInfo");
    config->lacks_complete_access = denies(coe, "CompleteAccess");
    config->device_type = esi_device_type(device);
}

bool esi_read(const char *path, struct device_config *config, struct problem *problem)
{
    const struct esi_choice choice = {
        .has_product = true, .product = config->identity.product_code, .takes_only_product = true};
    struct esi_device device;

    if (esi_open_device(&device, path, &choice, problem)) {
        read_device(&device, config);
    }
    if (!device.file.failed) {
        warn_unless_encoder(&device, config);
    }
    xml_close(&device.file);
    return !device.file.failed;
}
