# What is installed besides the program, its docs and its scenarios; and the Debian package.
set(packaging ${PROJECT_SOURCE_DIR}/packaging)

# The program may hold capabilities, so its table of library calls is read-only.
target_link_options(encsim PRIVATE LINKER:-z,relro,-z,now)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT encsim.1.gz
    COMMAND ${packaging}/make-man-page $<TARGET_FILE:encsim> encsim.1
    COMMAND gzip -9nf encsim.1
    DEPENDS encsim ${packaging}/make-man-page ${packaging}/help-to-man.awk
    VERBATIM)
  add_custom_target(man_page ALL DEPENDS encsim.1.gz)
  install(FILES ${PROJECT_BINARY_DIR}/encsim.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1
          OPTIONAL) # after a build of the program alone
endif()

install(FILES docs/scenario.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/encsim)
install(FILES ${packaging}/completion.bash RENAME encsim
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${packaging}/sysusers.conf RENAME encsim.conf DESTINATION lib/sysusers.d)

# The unit names paths, and the prefix is certain only at the time of the install.
configure_file(${packaging}/install-service.cmake.in install-service.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install-service.cmake)

set(CPACK_PACKAGE_CONTACT "The encsim authors <encsim@example.invalid>"
    CACHE STRING "The maintainer that the Debian package names")
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "simulator of rotary encoders on EtherCAT and CANopen")
set(CPACK_PACKAGE_DESCRIPTION
    "encsim stands in for the encoders of a PLC test bench. A physics model drives
EtherCAT and CANopen Safety devices that follow the manuals of real encoders.
Scenarios inject faults, and judge how the master reacts.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libcap2-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, can-utils, iproute2, python3-venv")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${packaging}/debian/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_PRE_BUILD_SCRIPTS ${packaging}/debian/finish.cmake)
include(CPack)
