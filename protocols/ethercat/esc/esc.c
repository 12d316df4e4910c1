#include "protocols/ethercat/esc/esc.h"

enum {
    PDI_WATCHDOG_IS_FINE = 0x02,
    DEVICE_EMULATION = 0x0100
};

static bool has_pdi(const struct esc *esc)
{
    return (get_le16(esc->memory + EC_REG_PDI_CONTROL) & (DEVICE_EMULATION | 0xFF)) !=
           DEVICE_EMULATION;
}

void esc_update_ports(struct esc *esc)
{
    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        const unsigned mode = esc_loop_mode(esc, port);

        if (mode == ESC_LOOP_AUTO || mode == ESC_LOOP_AUTO_CLOSE) {
            esc->open[port] = esc->link[port] && (mode == ESC_LOOP_AUTO || esc->open[port]);
        } else {
            esc->open[port] =
                mode == ESC_LOOP_OPEN && esc_port_physics(esc, port) != EC_PHYSICS_NONE;
        }
    }
    /* Port 0 opens if all other ports are closed, so that the ESC stays reachable. */
    esc->open[EC_PORT_IN] |=
        !esc->open[EC_PORT_OUT] && !esc->open[EC_PORT_2] && !esc->open[EC_PORT_3];
    esc->changes |= ESC_CHANGED_PORTS;
    esc_update_dl_status(esc);
}

void esc_update_dl_status(struct esc *esc)
{
    unsigned status = (has_pdi(esc) ? PDI_WATCHDOG_IS_FINE : 0U) | esc_sii_is_loaded(esc);

    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        status |= esc->link[port] ? 0x10U << port | 0x200U << (2 * port) : 0;
        status |= esc->open[port] ? 0 : 0x100U << (2 * port);
    }
    if (status != get_le16(esc->memory + EC_REG_DL_STATUS)) {
        put_le(esc->memory + EC_REG_DL_STATUS, status, 2);
        esc->memory[EC_REG_EVENTS] |= EC_EVENT_DL_STATUS;
    }
}

void esc_set_link(struct esc *esc, enum ec_port port, bool up)
{
    if (esc->link[port] && !up && esc->open[port]) {
        esc_count_error(esc, EC_REG_LOST_LINKS + port);
    }
    esc->link[port] = up;
    esc_update_ports(esc);
}

void esc_count_error(struct esc *esc, unsigned address)
{
    if (esc->memory[address] < UINT8_MAX) {
        esc->memory[address]++;
    }
}

void esc_set_al_status(struct esc *esc, unsigned status, uint16_t code)
{
    put_le(esc->memory + EC_REG_AL_STATUS, status, 2);
    put_le(esc->memory + EC_REG_AL_CODE, code, 2);
    esc->memory[EC_REG_EVENTS] |= EC_EVENT_AL_STATUS;
}
