cmake_minimum_required(VERSION 3.18)
project(encsim VERSION 0.1.0 LANGUAGES C)

include(CTest)
include(CheckIPOSupported)
include(GNUInstallDirs)

option(ENCSIM_WERROR "Treat warnings as errors" OFF)
option(ENCSIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

# It makes a cycle faster, but each of the unit tests would take seconds to link.
if(NOT BUILD_TESTING)
  set(lto_default ON)
endif()
option(ENCSIM_LTO "Optimise at link time" ${lto_default})

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR "encsim needs a 64-bit Linux")
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wno-format-truncation
                    $<$<BOOL:${ENCSIM_WERROR}>:-Werror>)
set(STRICT_WARNINGS -Wpedantic -Wconversion -Wno-sign-conversion -Wstrict-prototypes
                    -Wmissing-prototypes -Wundef -Wvla)
if(ENCSIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

if(ENCSIM_LTO)
  check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
  # The optimiser then runs in the link, and so do its warnings.
  add_link_options(-Wall -Wextra -Warray-bounds -Wno-format-truncation
                   $<$<BOOL:${ENCSIM_WERROR}>:-Werror>)
endif()
set(SPEED_OPTIONS -fno-math-errno -fno-plt)
# For a short frame, the processor's own string instructions take far longer than a call to memcpy.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  list(APPEND SPEED_OPTIONS -mstringop-strategy=libcall)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET libpcap libmnl libxml-2.0 yaml-0.1 jansson
                  libmicrohttpd libpcre2-8 libmodbus zlib libzip)
find_library(EV_LIBRARY ev REQUIRED)

# A layer is a folder, and links only the layer below it.
function(add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE ${STRICT_WARNINGS}
                         "$<$<NOT:$<CONFIG:Debug>>:${SPEED_OPTIONS}>")
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

add_layer(protocols m)
add_layer(models protocols)
add_layer(sim models PkgConfig::LIBRARIES ${EV_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(sim PUBLIC ENCSIM_VERSION="${PROJECT_VERSION}")

add_executable(encsim sim/main.c)
target_compile_options(encsim PRIVATE ${STRICT_WARNINGS})
target_link_libraries(encsim PRIVATE sim)

file(GLOB parts CONFIGURE_DEPENDS cmake/*.cmake)
foreach(part ${parts})
  include(${part})
endforeach()

install(TARGETS encsim)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN __pycache__ EXCLUDE PATTERN .pytest_cache EXCLUDE)
install(DIRECTORY scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/encsim)

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
