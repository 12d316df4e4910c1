# Builds the page, its plotting library, the report's style and the OPC UA bridge into the program.
# Run as a script, this file writes the C source that holds them.
if(CMAKE_SCRIPT_MODE_FILE)
  string(REPEAT "[0-9a-f]" 64 line)
  set(arrays "")
  set(rows "")
  foreach(path ${FILES})
    get_filename_component(name ${path} NAME)
    string(MAKE_C_IDENTIFIER "file_${name}" array)
    file(READ ${path} hex HEX)
    string(REGEX REPLACE "${line}" "\\0\n" hex "${hex}")
    string(REGEX REPLACE "[0-9a-f][0-9a-f]" "0x\\0," bytes "${hex}")
    string(APPEND arrays "static const unsigned char ${array}[] = {\n${bytes}0};\n")
    string(APPEND rows "    {\"${name}\", (const char *)${array}, sizeof ${array} - 1},\n")
  endforeach()
  file(WRITE ${OUTPUT} "#include \"sim/util/assets.h\"\n${arrays}"
                       "const struct asset assets[] = {\n${rows}    {0}};\n")
  return()
endif()

find_file(ENCSIM_DYGRAPHS dygraph.min.js PATH_SUFFIXES share/javascript/dygraphs
          DOC "dygraph.min.js of dygraphs 2")
if(NOT ENCSIM_DYGRAPHS)
  message(FATAL_ERROR "The web page needs dygraphs: install libjs-dygraphs, or set "
                      "ENCSIM_DYGRAPHS to the path of dygraph.min.js")
endif()

file(GLOB embedded CONFIGURE_DEPENDS sim/services/web/page/*.html sim/services/web/page/*.css
     sim/services/web/page/*.js sim/services/web/page/*.svg sim/commands/report/*.css sim/plc/*.py)
list(APPEND embedded ${ENCSIM_DYGRAPHS})
add_custom_command(
  OUTPUT assets.c
  COMMAND ${CMAKE_COMMAND} "-DFILES=${embedded}" -DOUTPUT=assets.c -P ${CMAKE_CURRENT_LIST_FILE}
  DEPENDS ${embedded} ${CMAKE_CURRENT_LIST_FILE}
  VERBATIM)
target_sources(sim PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets.c)
