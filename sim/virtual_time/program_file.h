/* What a program's file says about whether it can run in virtual time. */
#pragma once

/* Why it cannot, as in "is statically linked"; or NULL. A name without a slash is looked up in
 * PATH. A script, or a file that cannot be read, shows no reason. */
const char *program_obstacle(const char *name);
