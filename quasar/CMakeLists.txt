add_subdirectory(storage)

galaxy_library(galaxy_quasar galaxy_storage galaxy_config galaxy_log)
