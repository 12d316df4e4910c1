# One program holds all fuzz targets. scripts/fuzz builds it with clang and libFuzzer; otherwise it
# has a driver of its own, whose short seeded passes are tests.
option(ENCSIM_LIBFUZZER "Link the fuzz targets with libFuzzer" OFF)

if(BUILD_TESTING)
  file(GLOB fuzz_sources CONFIGURE_DEPENDS tests/fuzz/*.c)
  add_executable(encsim_fuzz ${fuzz_sources})
  target_link_libraries(encsim_fuzz PRIVATE test_support)
  foreach(fenced fopen stat socket posix_spawnp port_bind text_stream_open)
    target_link_options(encsim_fuzz PRIVATE LINKER:--wrap=${fenced})
  endforeach()

  if(ENCSIM_LIBFUZZER)
    set_source_files_properties(tests/fuzz/driver.c PROPERTIES HEADER_FILE_ONLY ON)
    target_link_options(encsim_fuzz PRIVATE -fsanitize=fuzzer)
  else()
    add_test(NAME fuzz_briefly COMMAND encsim_fuzz)
    set_tests_properties(fuzz_briefly PROPERTIES TIMEOUT 120)
  endif()
endif()
