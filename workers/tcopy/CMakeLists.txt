galaxy_library(galaxy_tcopy galaxy_workers)
galaxy_program(galaxy-tcopy main.cpp galaxy_tcopy)
