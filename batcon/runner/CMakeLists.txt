galaxy_library(galaxy_runner galaxy_batcon rt pthread)
