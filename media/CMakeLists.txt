find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)

galaxy_library(galaxy_media galaxy_base ZLIB::ZLIB BZip2::BZip2)
