include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS splitopt splitoptd)
install(TARGETS libsplitopt EXPORT splitopt)
install(FILES lib/include/splitopt.h TYPE INCLUDE)

# Both package files find the rest relative to themselves, so the prefix can be chosen at install time.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/splitopt)
install(EXPORT splitopt NAMESPACE splitopt:: FILE splitoptConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(splitoptConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_BINARY_DIR}/splitoptConfigVersion.cmake DESTINATION ${package_folder})
file(RELATIVE_PATH LIBDIR_TO_INCLUDEDIR ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/splitopt.pc.in splitopt.pc @ONLY)
install(FILES ${CMAKE_BINARY_DIR}/splitopt.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The program writes its own manual pages and completion, from its tables of commands and options.
foreach(name splitopt.1 splitoptd.1 splitopt.bash)
  add_custom_command(OUTPUT ${name} COMMAND splitopt help ${name} > ${name} DEPENDS splitopt)
endforeach()
add_custom_target(manual ALL DEPENDS splitopt.1 splitoptd.1 splitopt.bash)
install(FILES ${CMAKE_BINARY_DIR}/splitopt.1 ${CMAKE_BINARY_DIR}/splitoptd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_BINARY_DIR}/splitopt.bash RENAME splitopt
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

install(DIRECTORY configs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/splitopt)
install(CODE "set(bindir [[${CMAKE_INSTALL_BINDIR}]])
              set(datadir [[${CMAKE_INSTALL_DATADIR}]])
              set(template [[${PROJECT_SOURCE_DIR}/cmake/splitoptd.service.in]])
              set(unit [[${CMAKE_BINARY_DIR}/splitoptd.service]])")
install(SCRIPT cmake/unit.cmake)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The splitopt maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
# The package is staged under DESTDIR, so that the unit sees its true prefix.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
include(CPack)
