find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

galaxy_library(galaxy_base)
set_source_files_properties(program.cpp PROPERTIES COMPILE_DEFINITIONS GALAXY_VERSION="${PROJECT_VERSION}")
add_subdirectory(log)
