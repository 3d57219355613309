galaxy_find(sqlite HEADER sqlite3.h LIBRARIES sqlite3 REQUIRED)
find_package(ZLIB REQUIRED)

galaxy_library(galaxy_storage galaxy_protocol found::sqlite ZLIB::ZLIB)
