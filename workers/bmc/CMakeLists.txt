galaxy_library(galaxy_bmc galaxy_workers)
galaxy_program(galaxy-bmc main.cpp galaxy_bmc)
