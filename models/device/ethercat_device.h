/* What the EtherCAT devices have in common. A model's state starts with this. */
#pragma once

#include "models/device/device.h"
#include "protocols/ethercat/slave/slave.h"
#include "protocols/od/pdo_map.h"

/* Word 0 of the SII: a microcontroller on the PDI, and both clock units on. */
#define ETHERCAT_PDI_OF_FIRMWARE 0x0C08

struct ethercat_device {
    struct device device;
    struct ec_slave slave;
    struct ec_field fields[PDO_MAX_ENTRIES]; /* room for one PDO */
};

/* The hook `prefetch` of an encoder. */
void ethercat_encoder_prefetch(const void *owner, enum prefetch_step step);

/* The defaults of the keys that every EtherCAT device takes. */
void ethercat_device_set_defaults(struct device_config *config, uint16_t mailbox_size);

/* Joins the device and its slave. The caller completes the layout and the controller's variant. */
void ethercat_device_join(struct ethercat_device *base, const struct ec_application *application);

/* The same for an encoder: two ports, CoE, and one input PDO. Adds the rows of the process data. */
void ethercat_device_build(struct ethercat_device *base, const struct ec_application *application,
                           const char *name, const char *group);

/* Call after a state change. Returns whether it has loaded the stored parameters. */
bool ethercat_load_in_init(struct ethercat_device *base);

/* The hook of 1010h:01. */
enum od_abort ethercat_store_written(void *owner, const struct od_write *write);

enum led_pattern ethercat_run_led(const struct ec_slave *slave);
enum led_pattern ethercat_link_led(const struct ec_slave *slave, enum ec_port port, int64_t now_ns);
