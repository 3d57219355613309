find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
galaxy_find(lzma HEADER lzma.h LIBRARIES lzma REQUIRED)
galaxy_find(zstd HEADER zstd.h LIBRARIES zstd REQUIRED)

galaxy_library(galaxy_media galaxy_base ZLIB::ZLIB BZip2::BZip2 found::lzma found::zstd)
galaxy_program(galaxy-unpack unpack_main.cpp galaxy_media)
