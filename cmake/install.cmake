# What is installed beside the programs. All of it can be moved with the tree, except that the units name
# the programs by their absolute paths.

foreach(name galaxy SUBMIT PRINT QUEUE OPR)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/links)
  file(CREATE_LINK ../${GALAXY_INSTALL_DIR}/${name} ${PROJECT_BINARY_DIR}/links/${name} SYMBOLIC)
  install(FILES ${PROJECT_BINARY_DIR}/links/${name} DESTINATION bin)
endforeach()

install(FILES etc/completion/galaxy.bash DESTINATION share/bash-completion/completions RENAME galaxy)
install(FILES etc/completion/_galaxy DESTINATION share/zsh/vendor-completions)
install(FILES README.md etc/galaxy.yaml DESTINATION share/doc/galaxy-batch)
install(DIRECTORY docs examples DESTINATION share/doc/galaxy-batch USE_SOURCE_PERMISSIONS)
install(FILES systemd/galaxy.target DESTINATION lib/systemd/system)
install(FILES systemd/galaxy.sysusers DESTINATION lib/sysusers.d RENAME galaxy.conf)
install(FILES systemd/galaxy.tmpfiles DESTINATION lib/tmpfiles.d RENAME galaxy.conf)

string(CONFIGURE [[
  set(root "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}")
  set(GALAXY_PROGRAMS "${CMAKE_INSTALL_PREFIX}/@GALAXY_INSTALL_DIR@")
  string(REPLACE "%" "%%" GALAXY_PROGRAMS "${GALAXY_PROGRAMS}")
  string(REPLACE " " "\\x20" GALAXY_PROGRAMS "${GALAXY_PROGRAMS}")
  foreach(unit system/galaxy-quasar system/galaxy-batcon system/galaxy-lptspl system/galaxy-sprint user/galaxy)
    get_filename_component(name ${unit} NAME)
    configure_file("@PROJECT_SOURCE_DIR@/systemd/${name}.service.in" "${root}/lib/systemd/${unit}.service" @ONLY
                   NO_SOURCE_PERMISSIONS)
  endforeach()
  execute_process(COMMAND "@PROJECT_SOURCE_DIR@/scripts/man-pages" "@GALAXY_PROGRAM_DIR@" "${root}/share/man/man1"
                  COMMAND_ERROR_IS_FATAL ANY)
]] generate @ONLY)
install(CODE "${generate}")
