galaxy_program(galaxy-cards main.cpp galaxy_workers)
