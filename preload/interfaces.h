/* The network interfaces that exist only for the master. */
#pragma once

#include "preload/shared/state.h"

extern const uint8_t master_address[ETH_ALEN];

/* Far above those of the host. */
static inline int interface_index(enum interface_kind kind)
{
    return 30001 + (int)kind;
}

/* INTERFACE_KINDS if it is none of ours. */
enum interface_kind interface_with_index(int index);
enum interface_kind interface_with_name(const char *name);

unsigned interface_flags(enum interface_kind kind);
unsigned short interface_hardware_type(enum interface_kind kind);
int interface_mtu(enum interface_kind kind);

/* Returns false if the request is for the kernel. Otherwise `error` is an errno value or 0. A
 * stand-in socket sees no interface of the host. */
bool interface_ioctl(unsigned long request, void *argument, bool is_stand_in, int *error);
