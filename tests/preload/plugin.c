/* A library that only the RUNPATH of wrapped_calls leads to. */
const int plugin_version = 1;
