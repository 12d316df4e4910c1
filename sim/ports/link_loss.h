/* What a NIC does while the slave at its end of the line has no link or no power. */
#pragma once

enum link_loss {
    LINK_LOSS_SILENT,  /* it keeps its carrier, and frames are lost */
    LINK_LOSS_REFLECT, /* it keeps its carrier, and sends frames back */
    LINK_LOSS_CARRIER  /* it goes down */
};
