# The tests link a hundred programs and start them thousands of times. At a fixed address the
# sanitizers' tables need no relocation, and linked statically the two share one runtime.
if(ENCSIM_SANITIZE AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
  target_link_options(sim INTERFACE -no-pie -static-libasan -static-libubsan LINKER:--build-id=none)
endif()
