find_package(Lua 5.4 EXACT REQUIRED)

galaxy_library(galaxy_merge galaxy_workers ${LUA_LIBRARIES})
target_include_directories(galaxy_merge SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
galaxy_program(galaxy-merge main.cpp galaxy_merge)
