galaxy_library(galaxy_tape galaxy_workers)
galaxy_program(galaxy-tape main.cpp galaxy_tape)
