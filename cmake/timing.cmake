if(BUILD_TESTING)
  # The program, with a watch on its bus thread.
  add_executable(encsim_probed sim/main.c tests/interop/probe.c)
  target_link_libraries(encsim_probed PRIVATE sim)
  target_link_options(encsim_probed PRIVATE LINKER:--wrap=send,--wrap=setsockopt)

  file(GLOB table_sources CONFIGURE_DEPENDS tests/bench/table/*.c)
  add_executable(timing_table ${table_sources} tests/unit/support/ec_plain_master.c)
  target_link_libraries(timing_table PRIVATE sim)

  add_executable(threaded_master tests/bench/threaded_master.c tests/unit/support/ec_plain_master.c)
  target_link_libraries(threaded_master PRIVATE protocols)
endif()
