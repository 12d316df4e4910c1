/* The password of a PLC's user, from a file or from the environment. */
#pragma once

#include "sim/plc/url.h"

#define PLC_PASSWORD_VARIABLE "ENCSIM_PLC_PASSWORD"
#define PLC_PASSWORD_SIZE 256

/* Call first in main(): after it, no program that we start can inherit the password. */
void plc_password_take_from_environment(void);

/* Empty if the URL has no user. */
bool plc_password_get(const struct plc_url *url, char password[PLC_PASSWORD_SIZE],
                      struct problem *problem);
