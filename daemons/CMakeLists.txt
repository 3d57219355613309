galaxy_find(zmq HEADER zmq.hpp LIBRARIES zmq REQUIRED)

galaxy_library(galaxy_daemons galaxy_protocol galaxy_config galaxy_log found::zmq)

galaxy_program(quasar quasar_main.cpp galaxy_quasar galaxy_daemons)
galaxy_program(batcon batcon_main.cpp galaxy_streams galaxy_daemons)
galaxy_program(galaxyd galaxyd_main.cpp galaxy_daemons galaxy_batcon)
galaxy_program(galaxy-runner runner_main.cpp galaxy_runner)
galaxy_quick_start(galaxy-runner)
galaxy_program(lptspl lptspl_main.cpp galaxy_lptspl galaxy_daemons)
galaxy_program(sprint sprint_main.cpp galaxy_sprint galaxy_daemons)
galaxy_program(galaxy-deck deck_main.cpp galaxy_sprint galaxy_batcon)
