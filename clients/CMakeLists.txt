pkg_check_modules(libedit REQUIRED IMPORTED_TARGET libedit)
find_package(Threads REQUIRED)

add_subdirectory(printing)
add_subdirectory(verbs)

galaxy_library(galaxy_clients galaxy_batcon galaxy_print_options galaxy_sprint)
galaxy_program(galaxy main.cpp galaxy_clients)
galaxy_quick_start(galaxy)
galaxy_program(galaxy-console console_main.cpp galaxy_clients PkgConfig::libedit Threads::Threads)

foreach(name SUBMIT PRINT QUEUE OPR)
  galaxy_link(${name} galaxy)
endforeach()
foreach(name galaxy SUBMIT PRINT QUEUE OPR)
  galaxy_link(commands/${name} ../galaxy)
endforeach()
