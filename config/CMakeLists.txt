find_package(yaml-cpp REQUIRED)
galaxy_library(galaxy_config galaxy_base yaml-cpp)
