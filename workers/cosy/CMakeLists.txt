galaxy_library(galaxy_cosy galaxy_workers)
galaxy_program(galaxy-cosy main.cpp galaxy_cosy)
