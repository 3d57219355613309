galaxy_library(galaxy_tape galaxy_archives)
galaxy_program(galaxy-tape main.cpp galaxy_tape)
galaxy_program(galaxy-members members_main.cpp galaxy_tape)
