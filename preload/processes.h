#pragma once

/* In the child of a fork that is under way, waits for its first turn; otherwise does nothing. The
 * fork handlers of other libraries may call a wrapper before ours has run. */
void begin_forked_child(void);
