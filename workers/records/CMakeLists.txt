galaxy_library(galaxy_records galaxy_archives)
galaxy_program(galaxy-records main.cpp galaxy_records)
