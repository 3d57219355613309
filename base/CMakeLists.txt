find_package(fmt 9 REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

galaxy_library(galaxy_base Threads::Threads)
# Only their headers are used.
target_include_directories(galaxy_base SYSTEM PUBLIC $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(galaxy_base PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(program.cpp PROPERTIES COMPILE_DEFINITIONS GALAXY_VERSION="${PROJECT_VERSION}")
add_subdirectory(log)
