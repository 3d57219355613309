find_package(spdlog REQUIRED)

galaxy_library(galaxy_log galaxy_base)
target_link_libraries(galaxy_log PRIVATE spdlog::spdlog)
