pkg_check_modules(LUA REQUIRED IMPORTED_TARGET GLOBAL lua5.4)

galaxy_library(galaxy_merge galaxy_workers PkgConfig::LUA)
galaxy_program(galaxy-merge main.cpp galaxy_merge)
