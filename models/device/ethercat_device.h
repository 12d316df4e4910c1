/* What the EtherCAT devices have in common. A model's state starts with this. */
#pragma once

#include "models/device/device.h"
#include "protocols/ethercat/slave/slave.h"

struct ethercat_device {
    struct device device;
    struct ec_slave slave;
};

/* The defaults of the keys that every EtherCAT device takes. */
void ethercat_device_set_defaults(struct device_config *config, uint16_t mailbox_size);

/* Joins the device and its slave, and adds the rows of the process data. */
void ethercat_device_build(struct ethercat_device *base, const struct ec_application *application,
                           const char *name, const char *group);

/* Call after a state change. Returns whether it has loaded the stored parameters. */
bool ethercat_load_in_init(struct ethercat_device *base);

/* The hook of 1010h:01. */
enum od_abort ethercat_store_written(void *owner, const struct od_write *write);

enum led_pattern ethercat_run_led(const struct ec_slave *slave);
enum led_pattern ethercat_link_led(const struct ec_slave *slave, enum ec_port port, int64_t now_ns);
