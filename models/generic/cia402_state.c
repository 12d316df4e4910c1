#include "models/generic/cia402_state.h"

/* The numbers in the comments are those of the standard's transitions. */
enum cia402_state cia402_next_state(enum cia402_state state, unsigned controlword, bool resumes)
{
    const bool switches_on = controlword & CIA402_SWITCH_ON;
    const bool enables = switches_on && controlword & CIA402_ENABLE_OPERATION;

    if (cia402_is_faulty(state)) {
        return state;
    }
    if (!(controlword & CIA402_ENABLE_VOLTAGE)) { /* 7, 9, 10, 12 */
        return CIA402_SWITCH_ON_DISABLED;
    }
    if (!(controlword & CIA402_NO_QUICK_STOP)) { /* 11; 7, 10 */
        return state == CIA402_OPERATION_ENABLED || state == CIA402_QUICK_STOP_ACTIVE
                   ? CIA402_QUICK_STOP_ACTIVE
                   : CIA402_SWITCH_ON_DISABLED;
    }
    if (state == CIA402_QUICK_STOP_ACTIVE) { /* 16 */
        return enables && resumes ? CIA402_OPERATION_ENABLED : state;
    }
    if (!switches_on) { /* 2, 6, 8 */
        return CIA402_READY_TO_SWITCH_ON;
    }
    if (state == CIA402_SWITCH_ON_DISABLED) {
        return state;
    }
    return enables ? CIA402_OPERATION_ENABLED : CIA402_SWITCHED_ON; /* 3, 4, 5 */
}
