galaxy_find(yaml HEADER yaml-cpp/yaml.h LIBRARIES yaml-cpp REQUIRED)

galaxy_library(galaxy_config galaxy_base found::yaml)
set_source_files_properties(printers.cpp PROPERTIES COMPILE_DEFINITIONS GALAXY_HAS_CUPS=$<TARGET_EXISTS:found::cups>)
