find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)

galaxy_library(galaxy_storage galaxy_protocol SQLite::SQLite3 ZLIB::ZLIB)
