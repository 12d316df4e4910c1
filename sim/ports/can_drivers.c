#include "sim/ports/can_drivers.h"

#include <linux/can/netlink.h>
#include <string.h>

bool can_driver_can_restart(const struct link *link)
{
    /* gs_usb, slcan and can327 have no restart, and that of mcba_usb does nothing. */
    static const char *const controllers[] = {"ES581.4",
                                              "ES582.1/ES584.1",
                                              "at91_can",
                                              "c_can",
                                              "cc770",
                                              "ctu_can_fd",
                                              "ems_usb",
                                              "esd_usb2",
                                              "flexcan",
                                              "grcan",
                                              "hi3110",
                                              "ifi_canfd",
                                              "janz-ican3",
                                              "kvaser_pciefd",
                                              "kvaser_usb_flex",
                                              "kvaser_usb_kcan",
                                              "kvaser_usb_leaf",
                                              "kvaser_usb_rt",
                                              "kvaser_usb_ucii",
                                              "m_can",
                                              "mcp251x",
                                              "mcp251xfd",
                                              "mscan",
                                              "pcan_chip_usb",
                                              "pcan_usb",
                                              "pcan_usb_fd",
                                              "pcan_usb_pro",
                                              "pcan_usb_pro_fd",
                                              "pcan_usb_x6",
                                              "peak_canfd",
                                              "rcar_can",
                                              "rcar_canfd",
                                              "sja1000",
                                              "softing",
                                              "sun4i_can",
                                              "ti_hecc",
                                              "ucan",
                                              "usb_8dev",
                                              "xilinx_can"};

    for (size_t i = 0; i < COUNT_OF(controllers); i++) {
        if (strcmp(link->controller, controllers[i]) == 0) {
            return true;
        }
    }
    return false;
}

bool can_driver_confirms_frames(const struct link *link)
{
    return link->echoes && !(link->can_mode & CAN_CTRLMODE_ONE_SHOT);
}
