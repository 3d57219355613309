find_package(SQLite3 REQUIRED)

galaxy_library(galaxy_quasar galaxy_protocol galaxy_config galaxy_log SQLite::SQLite3)
