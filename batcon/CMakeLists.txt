galaxy_library(galaxy_batcon galaxy_protocol)
add_subdirectory(runner)
add_subdirectory(streams)
