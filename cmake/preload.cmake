# The library that encsim preloads into a master for virtual time. It runs in the user's program, so
# it has no sanitizer and needs nothing but libc.
file(GLOB preload_sources CONFIGURE_DEPENDS preload/*.c)
add_library(encsim-preload MODULE ${preload_sources})
target_include_directories(encsim-preload PRIVATE ${PROJECT_SOURCE_DIR})
# ISO C has no pointer to a function from dlsym.
target_compile_options(encsim-preload PRIVATE ${STRICT_WARNINGS} -Wno-pedantic -fvisibility=hidden
                       -fno-sanitize=all -U_FORTIFY_SOURCE)
target_link_options(encsim-preload PRIVATE -fno-sanitize=all LINKER:-z,relro,-z,now,-z,defs)
set_target_properties(encsim-preload PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
target_link_libraries(encsim-preload PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
set_source_files_properties(preload/loading.c PROPERTIES COMPILE_OPTIONS -O2)
add_dependencies(encsim encsim-preload)

# encsim looks beside itself, as in the build tree, and then at this path from its own folder.
file(RELATIVE_PATH preload_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/lib/encsim)
set_source_files_properties(sim/virtual_time/preloading.c PROPERTIES
                            COMPILE_DEFINITIONS PRELOAD_FOLDER="${preload_folder}")
install(TARGETS encsim-preload DESTINATION lib/encsim)

# The masters of tests/interop/test_virtual_*.py.
function(add_test_master name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE -Wno-unused-result
                         -Wno-missing-field-initializers -Wno-deprecated-declarations)
  target_link_options(${name} PRIVATE -fno-sanitize=all)
  target_link_libraries(${name} PRIVATE Threads::Threads)
endfunction()

if(BUILD_TESTING)
  file(GLOB call_tests CONFIGURE_DEPENDS tests/preload/calls/*.c)
  add_test_master(wrapped_calls ${call_tests})
  set_target_properties(wrapped_calls PROPERTIES BUILD_RPATH "$ORIGIN")
  target_link_options(wrapped_calls PRIVATE LINKER:--enable-new-dtags)
  add_library(test-plugin MODULE tests/preload/plugin.c)
  target_compile_options(test-plugin PRIVATE -fno-sanitize=all)
  target_link_options(test-plugin PRIVATE -fno-sanitize=all)
  add_dependencies(wrapped_calls test-plugin)
  add_test_master(escaping_master tests/preload/escaping_master.c)
  add_test_master(static_master tests/preload/escaping_master.c)
  target_link_options(static_master PRIVATE -static)
  target_compile_definitions(static_master PRIVATE IS_STATIC)
endif()
